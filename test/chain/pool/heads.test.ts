import { expect, test, vi } from 'vitest'
import { BlockBuilder } from '../../../chain/block-builder.js'
import { alice, bob as idle, rpc, steppedSimulator } from '../explain/scene.js'
import { gwei, PoolHost, start, tx } from './pool-host.js'

const roomFor = (gas: bigint) => ({
  id: String(gas),
  holds: vi.fn(({ transaction }) => transaction.gasLimit <= gas),
})

test.each([
  ['its time', { validAfter: start + 9n }, [12n * gwei, start + 9n, roomFor(1_000_000n)]],
  ['a lower base fee', { maxFeePerGas: 11n * gwei }, [11n * gwei, start, roomFor(1_000_000n)]],
  ['a wider lane', { gasLimit: 2_000_000n }, [12n * gwei, start, roomFor(2_000_000n)]],
] as const)(
  'what waits for %s is looked at once, and offered when that comes',
  (_, fields, due) => {
    const host = new PoolHost()
    const room = roomFor(1_000_000n)
    const waiting = Array.from({ length: 50 }, (_, key) =>
      tx({ ...fields, nonceKey: BigInt(key + 1) }),
    )
    for (const signed of waiting) {
      host.add(signed)
      expect([...host.pool.best(12n * gwei, start, room)]).toEqual([])
    }
    host.pool.drop(waiting[0].hash)

    expect(room.holds).toHaveBeenCalledTimes(50)
    expect([...host.pool.best(...due)]).toEqual(waiting.slice(1))
    expect([...host.pool.best(12n * gwei, start, room)]).toEqual([])
  },
)

test('auto mining does not try what no block has room for, and mines the rest', async ({
  onTestFinished,
}) => {
  const add = vi.spyOn(BlockBuilder.prototype, 'add')
  onTestFinished(() => add.mockRestore())
  const sim = await steppedSimulator({ hardfork: 'T3', gasLimit: 30_000_000 })
  const send = (nonceKey: number, gas: number) =>
    rpc(sim, 'eth_sendTransaction', { from: alice, to: idle, nonceKey, gas })

  // A tenth of the block is kept for subblocks.
  for (let key = 1; key <= 5; key++) await send(key, 27_000_001)
  await send(6, 27_000_000)

  expect(add).toHaveBeenCalledTimes(1)
  expect(await rpc(sim, 'eth_blockNumber')).toBe('0x1')
  expect(await rpc(sim, 'txpool_status')).toEqual({ pending: '0x5', queued: '0x0' })
})
