import { expect, test } from 'vitest'
import { devGenesis } from '../../../chain/dev/genesis.js'
import { Filters } from '../../../chain/rpc/filters.js'
import { Simulator } from '../../../chain/simulator.js'
import { genesisToJson } from '../../../protocol/genesis.js'
import { pathUsd, start, stranger, word } from './support.js'

const times = <T>(count: number, item: T) => Array<T>(count).fill(item)

test('a log query may reach 100,000 blocks past its first', async () => {
  const { failure } = await start({ genesis: genesisToJson({ ...devGenesis(), number: 100_001n }) })

  expect(await failure('eth_getLogs', { fromBlock: 0 })).toEqual({
    code: -32602,
    message: 'query exceeds max block range 100000',
  })
  // This one gets as far as the blocks, which a chain that starts late does not have.
  expect(await failure('eth_getLogs', { fromBlock: 1 })).toMatchObject({ code: 4444 })
})

test('a filter holds 100,000 changes between polls, and is dropped at one more', async () => {
  const { sim, rpc, failure } = await start()
  const { node } = Simulator.runtimeOf(sim)
  const listeners = node.listeners.size
  let emit: any
  const id = Filters.of(node).install((given) => {
    emit = given
    return {}
  })
  const change = (count: number) => times(count, 0).forEach(emit)

  change(100_000)
  expect((await rpc('eth_getFilterChanges', id)).length).toBe(100_000)
  change(100_001)
  expect(await failure('eth_getFilterChanges', id)).toMatchObject({ message: 'filter not found' })
  expect(node.listeners.size).toBe(listeners)
})

test('a connection holds 1,024 subscriptions, and ending one makes room', async () => {
  const { rpc, failure } = await start()
  const ids = await Promise.all(times(1_024, 'newHeads').map((kind) => rpc('eth_subscribe', kind)))

  expect(await failure('eth_subscribe', 'newHeads')).toEqual({
    code: -32005,
    message: 'a connection may hold 1024 subscriptions',
  })
  await rpc('eth_unsubscribe', ids[0])
  expect(new Set([...ids, await rpc('eth_subscribe', 'newHeads')]).size).toBe(1_025)
})

test('a proof covers up to 1,024 slots', async () => {
  const { rpc, failure } = await start()
  const slots = Array.from({ length: 1_025 }, (_, slot) => word(slot))

  expect((await rpc('eth_getProof', pathUsd, slots.slice(1))).storageProof).toHaveLength(1_024)
  expect(await failure('eth_getProof', pathUsd, slots)).toEqual({
    code: -32602,
    message: expect.stringContaining('may list up to 1024 slots'),
  })
})

test('a simulation takes 5,000 calls over all its blocks', async () => {
  const { failure } = await start()
  // A value is refused when the first call runs, which spares running the others.
  const call = { to: stranger, value: 1 }
  const simulate = (...counts: number[]) =>
    failure('eth_simulateV1', {
      blockStateCalls: counts.map((count) => ({ calls: times(count, call) })),
    })

  expect((await simulate(2_500, 2_500)).message).toContain('value transfer')
  expect(await simulate(2_500, 2_501)).toEqual({
    code: -38026,
    message: 'a simulation may hold 5000 calls',
  })
})

test('a fee history is cut to the latest 1,024 blocks, and takes 100 percentiles', async () => {
  const { sim, rpc, failure } = await start()
  await sim.mine({ blocks: 1_025 })
  const history = await rpc('eth_feeHistory', 2_000, 'latest', [])

  expect([history.oldestBlock, history.gasUsedRatio.length]).toEqual(['0x2', 1_024])
  expect((await rpc('eth_feeHistory', 1, 'latest', times(100, 50))).reward[0]).toHaveLength(100)
  expect(await failure('eth_feeHistory', 1, 'latest', times(101, 50))).toMatchObject({
    code: -32602,
  })
})
