import { expect, test } from 'vitest'
import { devTokens } from '../../../chain/dev/genesis.js'
import { alice, balanceOf, bob, forkOf, signed, startOrigin, transfer, word } from './chains.js'

const transfersToBob = { address: devTokens.pathUSD, topics: [null, null, word(bob)] }

/** Both go on after block 3: the origin pays Bob 7, and the fork pays him 5. */
async function diverged() {
  const origin = await startOrigin()
  const fork = await forkOf(origin)
  const later = await origin.send(signed(2, [transfer(bob, 7n)]))
  await fork.send(signed(2, [transfer(bob, 5n)]))
  return { origin, fork, later }
}

test('what came up to the fork point is answered as the endpoint answers it', async () => {
  const { origin, fork } = await diverged()
  const { hash } = await origin.rpc('eth_getBlockByNumber', '0x2', false)
  const calls: [string, ...unknown[]][] = [
    ['eth_getBlockByNumber', '0x3', true],
    ['eth_getBlockByNumber', 'earliest', false],
    ['eth_getBlockByHash', hash, true],
    ['eth_getBlockReceipts', '0x3'],
    ['eth_getBlockTransactionCountByNumber', '0x3'],
    ['eth_getTransactionByBlockHashAndIndex', hash, '0x0'],
    ['eth_getTransactionByHash', origin.payment],
    ['eth_getTransactionReceipt', origin.payment],
    ['eth_getTransactionCount', alice, '0x2'],
    ['eth_call', balanceOf(bob), { blockHash: hash }],
    ['eth_getProof', alice, [], '0x1'],
    ['eth_getProof', bob, [], '0x3'],
    ['eth_getLogs', { blockHash: hash }],
    ['eth_feeHistory', '0x2', '0x3', [50]],
    ['debug_getRawBlock', '0x3'],
    ['debug_getRawTransaction', origin.payment],
    ['debug_traceTransaction', origin.payment, { tracer: 'callTracer' }],
    ['debug_executionWitness', '0x3'],
  ]
  for (const call of calls) {
    const expected = await origin.rpc(...call)
    expect(expected, call[0]).not.toBeNull()
    expect(await fork.rpc(...call), call[0]).toEqual(expected)
  }
})

test('latest is the fork point until a block is mined, wherever the endpoint has got to', async () => {
  const origin = await startOrigin()
  const fork = await forkOf(origin, { forkBlockNumber: 2 })

  expect((await fork.rpc('eth_getBlockByNumber', 'latest', false)).transactions).toEqual([
    origin.payment,
  ])
  expect(await fork.rpc('eth_getLogs', transfersToBob)).toHaveLength(1)
  expect(
    await fork.rpc('eth_getFilterLogs', await fork.rpc('eth_newFilter', transfersToBob)),
  ).toHaveLength(1)
  expect(await fork.rpc('eth_getBlockByNumber', '0x3', false)).toBeNull()
})

test('what the endpoint mined later does not exist', async () => {
  const { origin, fork, later } = await diverged()
  const { hash } = origin.node.head

  expect(await fork.rpc('eth_getTransactionReceipt', later)).toBeNull()
  expect(await fork.rpc('eth_getBlockByHash', hash, false)).toBeNull()
  await expect(fork.rpc('eth_call', balanceOf(bob), hash)).rejects.toThrow('block not found')
})

test('logs and filters reach across the fork point', async () => {
  const { fork } = await diverged()
  const query = { ...transfersToBob, fromBlock: '0x0' }
  const filter = await fork.rpc('eth_newFilter', query)
  const amounts = async (method: string, param: unknown) =>
    (await fork.rpc(method, param)).map((log: any) => Number(log.data))

  expect(await amounts('eth_getLogs', query)).toEqual([100, 5])
  expect(await amounts('eth_getFilterLogs', filter)).toEqual([100, 5])
  expect(await amounts('eth_getFilterChanges', filter)).toEqual([100, 5])
  expect((await fork.rpc('eth_feeHistory', '0x5', 'latest')).oldestBlock).toBe('0x4')
})

test('a refusal of the endpoint is an error, with its code and data', async () => {
  const { origin, fork } = await diverged()
  const overdraft = [{ from: bob, ...transfer(alice, 500n) }, '0x2']
  const { code, data } = await origin.rpc('eth_call', ...overdraft).catch((error) => error)
  expect(code).toBe(3)
  await expect(fork.rpc('eth_call', ...overdraft)).rejects.toMatchObject({ code, data })

  origin.proxy.refused.set('eth_getLogs', { code: -32005, message: 'range too wide' })
  await expect(fork.rpc('eth_getLogs', { fromBlock: '0x0' })).rejects.toThrow('range too wide')
  await expect(fork.rpc('sim_exportBlock', '0x3')).rejects.toThrow('tempo-sim record')
  expect((await fork.rpc('sim_explain', origin.payment)).message).toContain('before block 4')
})
