import assert from 'node:assert/strict'
import { createSimulator, type Simulator } from '../../chain/index.js'
import { readFixture } from '../../chain/replay/read-fixture.js'
import { replayFixture } from '../../chain/replay/replay-fixture.js'
import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { readJson } from '../../protocol/input/reader.js'
import { inProcess, mineAlone, type RpcReceipt } from './client.js'
import { balanceSlot, genesisWithHolders } from './holders.js'
import { hardfork, holder, inBlocks, signTransfers, type Transfer, token } from './transfers.js'

export interface GrowthCase {
  readonly label: string
  /** The smaller of the two sizes. */
  readonly size: number
  /** Makes the input. The work that it returns is timed, and what that returns is weighed. */
  prepare(size: number): Promise<() => Promise<unknown>>
}

const options = { hardfork, mining: 'manual' } as const

async function offer(simulator: Simulator, transfers: readonly Transfer[]): Promise<void> {
  const client = inProcess(simulator)
  for (const { raw } of transfers) await client.call('eth_sendRawTransaction', raw)
}

export async function mineInFullBlocks(transfers: readonly Transfer[]): Promise<Simulator> {
  const simulator = await createSimulator(options)
  for (const block of inBlocks(transfers)) {
    await offer(simulator, block)
    await simulator.mine()
    const hash = block.at(-1)?.hash
    const receipt = await inProcess(simulator).call<RpcReceipt>('eth_getTransactionReceipt', hash)
    assert.equal(receipt.status, '0x1')
  }
  return simulator
}

export const growthCases: Readonly<Record<string, GrowthCase>> = {
  transactions: {
    label: 'Transfers, in blocks of 500',
    size: 3000,
    async prepare(size) {
      const transfers = signTransfers(size)
      return () => mineInFullBlocks(transfers)
    },
  },
  blocks: {
    label: 'Blocks of one transfer',
    size: 1000,
    async prepare(size) {
      const transfers = signTransfers(size)
      return async () => {
        const simulator = await createSimulator(options)
        for (const { raw } of transfers) await mineAlone(inProcess(simulator), raw)
        return simulator
      }
    },
  },
  holders: {
    label: 'Holders in a genesis file',
    size: 20_000,
    async prepare(size) {
      const genesis = Buffer.from(JSON.stringify(genesisWithHolders(size)))
      const slot = bigIntToHex(balanceSlot(holder(size - 1)), 32)
      return async () => {
        const simulator = await createSimulator({ ...options, genesis })
        const balance = await inProcess(simulator).call<Hex>('eth_getStorageAt', token, slot)
        assert.equal(BigInt(balance), 1n)
        return simulator
      }
    },
  },
  pool: {
    label: 'Pool entries, all admitted and then mined',
    size: 3000,
    async prepare(size) {
      const transfers = signTransfers(size)
      return async () => {
        const simulator = await createSimulator(options)
        const client = inProcess(simulator)
        await offer(simulator, transfers)
        let mined = 0
        while (mined < size) {
          await simulator.mine()
          const count = await client.call<Hex>('eth_getBlockTransactionCountByNumber', 'latest')
          // At this fork a system transaction closes each block.
          assert(Number(count) > 1, `only ${mined} of ${size} transfers were mined`)
          mined += Number(count) - 1
        }
        return simulator
      }
    },
  },
  fixture: {
    label: 'Transfers in a fixture, read and replayed',
    size: 1500,
    async prepare(size) {
      const recorded = await mineInFullBlocks(signTransfers(size))
      const file = Buffer.from(JSON.stringify(await recorded.exportFixture()))
      return async () => {
        const fixture = readFixture(readJson(file, 'fixture'))
        assert.deepEqual(await replayFixture(fixture), { status: 'passed' })
        return fixture
      }
    },
  },
}
