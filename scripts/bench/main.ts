import { availableParallelism, cpus, loadavg } from 'node:os'
import { Command } from 'commander'
import { InputError } from '../../protocol/errors.js'
import { secp256k1Backend } from '../../protocol/signature/secp256k1-backend.js'
import { runProgram } from '../cli/exit.js'
import { positiveInteger } from '../cli/options.js'
import { print } from '../cli/terminal.js'
import { bytecode } from './bytecode.js'
import { diskBenchmark } from './disk.js'
import { paymentFloor } from './floor.js'
import { freshChain } from './fresh-chain.js'
import { growthBenchmarks } from './growth.js'
import { latencyBenchmarks } from './latency.js'
import { httpBenchmarks } from './over-http.js'
import { stateRoot } from './state-root.js'
import { type Benchmark, type Table, tableLines } from './table.js'

const benchmarks: readonly Benchmark[] = [
  ...httpBenchmarks,
  freshChain,
  stateRoot,
  bytecode,
  paymentFloor,
  ...latencyBenchmarks,
  ...growthBenchmarks,
  diskBenchmark,
]
const names = benchmarks.map(({ name }) => name).join(', ')

function select(prefixes: readonly string[]): readonly Benchmark[] {
  const unknown = prefixes.find((prefix) => !benchmarks.some(({ name }) => name.startsWith(prefix)))
  if (unknown !== undefined) throw new InputError(`there is no benchmark ${unknown}: use ${names}`)
  if (prefixes.length === 0) return benchmarks
  return benchmarks.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)))
}

async function run(prefixes: readonly string[], { rounds }: { rounds: number }): Promise<void> {
  const selected = select(prefixes)
  const machine = `${cpus()[0]?.model}, ${availableParallelism()} cores, load ${loadavg()[0]?.toFixed(1)}`
  const software = `Node ${process.versions.node}, ${secp256k1Backend().name} secp256k1`
  print(`${machine}; ${software}; rounds: ${rounds}.`)
  let previous: Table | undefined
  for (const benchmark of selected) {
    const table = await benchmark.run(rounds)
    print(...tableLines(table, previous))
    previous = table
  }
}

const program = new Command('npm run bench --')
  .description('Times tempo-sim beside its peers, and prints Markdown tables')
  .argument('[names...]', `benchmarks to run, or the start of their names: ${names}`)
  .option('--rounds <n>', 'how often to repeat each costly measurement', positiveInteger, 5)
  .exitOverride()
  .action(run)

await runProgram(() => program.parseAsync())
