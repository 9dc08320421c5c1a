import { describeStatus } from '../chain/replay/compare-transaction.js'
import { positionOf } from '../chain/replay/fixture.js'
import type { BlockRun } from '../chain/replay/fixture-chain.js'
import { readFixture } from '../chain/replay/read-fixture.js'
import { replayFixture } from '../chain/replay/replay-fixture.js'
import { AbiDescriber } from '../precompiles/describe/abi-describer.js'
import { PrecompileRegistry } from '../precompiles/registry.js'
import { callsOf } from '../protocol/transaction/transaction.js'
import { exitCodes, runProgram } from './cli/exit.js'
import { readJsonFile } from './cli/files.js'
import { packagePath } from './cli/package.js'
import { print } from './cli/terminal.js'
import { formatDifference } from './replay-report.js'

const fixturePath = 'test/vectors/validators/migration-mainnet.t3.json.gz'
const registry = new PrecompileRegistry()
const describer = new AbiDescriber(registry)

function shorten(text: string): string {
  return text.replace(/(0x[0-9a-f]{6})[0-9a-f]{26,}([0-9a-f]{4})/g, '$1…$2')
}

function showBlock({ block, transactions, state }: BlockRun): void {
  const lines = [`Block ${positionOf(block).number}`]
  for (const { signed, outcome } of transactions) {
    const [call] = signed ? callsOf(signed.transaction) : []
    if (!outcome || !call?.to) continue
    const { to, data } = call
    const method = describer.call(to, data)
    const validators = describer.result(to, data, outcome.output)?.args.validators
    const events = outcome.logs.filter(({ address }) => address === to)
    if (!Array.isArray(validators) && events.length === 0) continue

    const status = describeStatus(outcome, describer)
    lines.push(`  ${registry.at(to)?.name}.${method?.name}: ${status}, ${outcome.gasUsed} gas`)
    for (const log of events) lines.push(`    ${describer.log(log)?.text}`)
    for (const { index, publicKey, ingress, inboundAddress } of Array.isArray(validators)
      ? validators
      : []) {
      lines.push(`    validator ${index}: key ${publicKey} at ${ingress ?? inboundAddress}`)
    }
  }
  print(...[...lines, `  state root ${state.root}`, ''].map(shorten))
}

await runProgram(async () => {
  const fixture = readFixture(readJsonFile(packagePath(fixturePath)))
  print(`Replaying ${fixturePath}`, fixture.description ?? '', '')
  const result = await replayFixture(fixture, { onBlock: showBlock })
  if (result.status === 'passed') {
    print("Gas, output, logs, storage and roots all equal those recorded from Tempo's own EVM.")
    return
  }
  print(...(result.status === 'failed' ? formatDifference(result.difference) : [result.reason]))
  process.exitCode = exitCodes.checkFailed
})
