import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { createSimulator } from '../../chain/index.js'
import { HttpClient, inProcess, mineAlone } from './client.js'
import { genesisWithHolders } from './holders.js'
import { median, medianTime, timed } from './measure.js'
import { commandPath, startNode } from './nodes.js'
import { type Benchmark, count, type Latency, latencyTable } from './table.js'
import { chainId, hardfork, signTransfers } from './transfers.js'

const samples = 100

function timeCommand(rounds: number, args: readonly string[]): Promise<number> {
  return medianTime(rounds, () => timed(() => execFileSync(process.execPath, args)))
}

const startUp: Benchmark = {
  name: 'start-up',
  async run(rounds) {
    const bare = await timeCommand(3 * rounds, ['--eval', ''])
    const help = await timeCommand(3 * rounds, [commandPath, '--help'])
    const listening = await medianTime(3 * rounds, async () => {
      const run = await timed(() => startNode('ours'))
      const client = new HttpClient(run.result.url)
      assert.equal(BigInt(await client.call<string>('eth_chainId')), chainId)
      client.close()
      await run.result.stop()
      return run
    })
    return latencyTable(
      { work: 'Node.js with an empty program', milliseconds: bare },
      { work: '`tempo-sim --help`', milliseconds: help, limit: 150 },
      { work: '`tempo-sim node`, until it listens', milliseconds: listening, limit: 600 },
    )
  },
}

const creation: Benchmark = {
  name: 'create',
  async run() {
    const milliseconds = await medianTime(samples, async () => {
      const run = await timed(() => createSimulator())
      await run.result.close()
      return run
    })
    return latencyTable({ work: 'A warm `createSimulator()`', milliseconds, limit: 5 })
  },
}

async function snapshotLatencies(holders: number): Promise<Latency[]> {
  const genesis = genesisWithHolders(holders)
  const simulator = await createSimulator({ genesis, hardfork, mining: 'manual' })
  const client = inProcess(simulator)
  const [snapshots, reverts]: [number[], number[]] = [[], []]
  for (const { raw } of signTransfers(samples)) {
    const snapshot = await timed(() => simulator.snapshot())
    await mineAlone(client, raw)
    const revert = await timed(() => simulator.revert(snapshot.result))
    assert.equal(await client.call('eth_blockNumber'), '0x0')
    snapshots.push(snapshot.milliseconds)
    reverts.push(revert.milliseconds)
  }
  await simulator.close()
  const size = `with ${count(holders)} holders`
  return [
    { work: `A snapshot, ${size}`, milliseconds: median(snapshots), limit: 1 },
    { work: `A revert of one block, ${size}`, milliseconds: median(reverts), limit: 1 },
  ]
}

const snapshots: Benchmark = {
  name: 'snapshots',
  run: async () =>
    latencyTable(...(await snapshotLatencies(100)), ...(await snapshotLatencies(200_000))),
}

const epochs: Benchmark = {
  name: 'epochs',
  async run(rounds) {
    const latencies: Latency[] = []
    for (const validators of [4, 20, 62]) {
      const simulator = await createSimulator({ epochs: { validators } })
      const blocks = simulator.epochs.length
      const milliseconds = await medianTime(rounds, () => timed(() => simulator.mine({ blocks })))
      const results = simulator.epochs.history().map(({ ceremony }) => ceremony.result)
      assert.deepEqual(results, Array(rounds).fill('succeeded'))
      await simulator.close()
      const work = `An epoch of ${blocks} blocks with the key ceremony of ${validators} validators`
      latencies.push({ work, milliseconds })
    }
    return latencyTable(...latencies)
  },
}

export const latencyBenchmarks: readonly Benchmark[] = [startUp, creation, snapshots, epochs]
