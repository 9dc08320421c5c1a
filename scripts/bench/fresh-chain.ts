import { createSimulator } from '../../chain/index.js'
import { outcomeOf } from './audit.js'
import { type Client, inProcess, mineAlone } from './client.js'
import { type Run, race } from './measure.js'
import { withNode } from './nodes.js'
import { type Benchmark, comparisonTable } from './table.js'
import { hardfork, signTransfer } from './transfers.js'

/** As many chains as a small test file makes. */
const warmUpChains = 20

async function withSimulator(work: (client: Client) => Promise<Run>): Promise<Run> {
  const simulator = await createSimulator({ hardfork, mining: 'manual' })
  return work(inProcess(simulator)).finally(() => simulator.close())
}

async function firstReceipt(withChain: typeof withSimulator, index: number): Promise<Run> {
  const { raw } = signTransfer(index)
  const start = performance.now()
  return withChain(async (client) => {
    const receipt = await mineAlone(client, raw)
    return { milliseconds: performance.now() - start, result: outcomeOf(receipt) }
  })
}

export const freshChain: Benchmark = {
  name: 'fresh-chain',
  async run(rounds) {
    for (let index = 0; index < warmUpChains; index++) await firstReceipt(withSimulator, index)
    const medians = await race(5 * rounds, {
      ours: (round) => firstReceipt(withSimulator, warmUpChains + round),
      theirs: (round) => firstReceipt((work) => withNode('anvil', work), warmUpChains + round),
    })
    const work = 'A fresh chain to its first receipt, in a warm process'
    return comparisonTable({ work, peer: 'starting anvil', target: 20, ...medians })
  },
}
