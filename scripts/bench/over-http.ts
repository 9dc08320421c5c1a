import { auditTransfers } from './audit.js'
import { type HttpClient, mineAlone } from './client.js'
import { type Run, race, timed } from './measure.js'
import { type NodeKind, withNode } from './nodes.js'
import { type Benchmark, comparisonTable } from './table.js'
import { inBlocks, signTransfers, type Transfer } from './transfers.js'

type Blocks = readonly (readonly Transfer[])[]

interface Workload {
  readonly name: string
  readonly work: string
  readonly target?: number
  readonly kind?: NodeKind
  /** Signs the transfers, and returns what a node is to do with them. */
  prepare(): (client: HttpClient) => Promise<Run>
}

function againstAnvil({ name, work, target, kind = 'ours', prepare }: Workload): Benchmark {
  return {
    name,
    async run(rounds) {
      const drive = prepare()
      const medians = await race(rounds, {
        ours: () => withNode(kind, drive),
        theirs: () => withNode('anvil', drive),
      })
      return comparisonTable({ work, peer: 'anvil', target, ...medians })
    },
  }
}

async function mineBatches(client: HttpClient, blocks: Blocks): Promise<void> {
  for (const transfers of blocks) {
    const lists = transfers.map(({ raw }) => [raw])
    await client.batch('eth_sendRawTransaction', lists)
    await client.call('evm_mine')
  }
}

function fullBlocks(transferCount: number): ReturnType<Workload['prepare']> {
  const blocks = inBlocks(signTransfers(transferCount))
  return async (client) => {
    const { milliseconds } = await timed(() => mineBatches(client, blocks))
    return { milliseconds, result: await auditTransfers(client, blocks) }
  }
}

function blocksOfOne(blockCount: number, holderCount = 0): ReturnType<Workload['prepare']> {
  const earlier = inBlocks(signTransfers(holderCount))
  const transfers = signTransfers(blockCount, holderCount)
  return async (client) => {
    await mineBatches(client, earlier)
    const { milliseconds } = await timed(async () => {
      for (const { raw } of transfers) await mineAlone(client, raw)
    })
    const blocks = [...earlier, ...transfers.map((transfer) => [transfer])]
    return { milliseconds, result: await auditTransfers(client, blocks) }
  }
}

export const httpBenchmarks: readonly Benchmark[] = [
  againstAnvil({
    name: 'payments',
    work: 'Payments: 20 blocks of 500 transfers, sent in batches',
    target: 1.5,
    prepare: () => fullBlocks(10_000),
  }),
  againstAnvil({
    name: 'small-blocks',
    work: 'Small blocks: 500 transfers, each sent, mined and its receipt read',
    target: 2,
    prepare: () => blocksOfOne(500),
  }),
  againstAnvil({
    name: 'large-state',
    work: 'Large state: 100 such blocks after 15,000 transfers to new holders',
    target: 30,
    prepare: () => blocksOfOne(100, 15_000),
  }),
  againstAnvil({
    name: 'portable',
    work: 'Without native addons: 4 blocks of 500 transfers',
    kind: 'portable',
    prepare: () => fullBlocks(2000),
  }),
]
