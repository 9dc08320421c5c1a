import { describe, expect, test, vi } from 'vitest'
import { createRuntime } from '../../../chain/create-node.js'
import { RpcConnection } from '../../../chain/rpc/connection.js'
import { betaUsd, pathUsd, start, stranger, transfer, transferTopic, word } from './support.js'

const other = '0x00000000000000000000000000000000000ca700'
const amounts = (logs: any[]) => logs.map(({ data, removed }) => (removed ? -data : +data))
const toStranger = { topics: [transferTopic, null, word(stranger)] }

describe('eth_getLogs', () => {
  test.each([
    [{ address: pathUsd }, [1, 2]],
    [{ address: [pathUsd, betaUsd] }, [1, 2, 3]],
    [toStranger, [1, 3]],
    [{ topics: [[], null, [word(stranger), word(other)]] }, [1, 2, 3]],
    [{ address: pathUsd, topics: [null, null, [word(other), null]] }, [1, 2]],
    [{ topics: [null, null, null, word(0)] }, []],
    [{ ...toStranger, fromBlock: '0x2' }, [3]],
    [{ ...toStranger, toBlock: '0x2' }, [1]],
    [{ ...toStranger, fromBlock: undefined }, [3]],
  ])('%j finds the payments %j', async (query, expected) => {
    const { rpc, send } = await start()
    for (const call of [transfer(1n), transfer(2n, other), transfer(3n, stranger, betaUsd)])
      await send(call)

    expect(amounts(await rpc('eth_getLogs', { fromBlock: 'earliest', ...query }))).toEqual(expected)
  })

  test("gives a block's logs as its receipt does", async () => {
    const { rpc, send } = await start()
    const { blockHash, logs } = await send(transfer(1n))
    await send(transfer(2n))

    expect(await rpc('eth_getLogs', { blockHash })).toEqual(logs)
  })

  test.each([
    [{ fromBlock: '0x1', toBlock: '0x0' }, -32602, 'invalid block range params'],
    [{ toBlock: '0x1' }, -32602, 'block range extends beyond current head block'],
    [{ blockHash: word(1) }, -32001, 'block not found'],
    [{ blockHash: word(1), fromBlock: '0x0' }, -32602, 'cannot go with fromBlock'],
    [{ topics: Array(5).fill(null) }, -32602, 'at most 4 topics'],
    [{ address: Array(1_001).fill(other) }, -32602, 'up to 1000 values'],
  ])('refuses query %#', async (query, code, text) => {
    const { failure } = await start()

    expect(await failure('eth_getLogs', query)).toEqual({
      code,
      message: expect.stringContaining(text),
    })
  })

  test('refuses too many logs from a range, and names a range that works', async () => {
    const { sim, rpc, send, failure } = await start()
    // Logs 10,001 times in a loop.
    await sim.setCode({ address: other, code: '0x6127115b5f5fa0600190038060035700' })
    for (const _ of [1, 2]) await send({ to: other, gas: 10_000_000 })

    expect((await failure('eth_getLogs', { address: other, fromBlock: '0x0' })).message).toBe(
      'query exceeds max results 20000, retry with the range 0-1',
    )
    expect(await rpc('eth_getLogs', { address: other, fromBlock: 0, toBlock: 1 })).toHaveLength(
      10_001,
    )
  })
})

describe('filters', () => {
  test('give each change once, and logs that were undone as removed', async () => {
    const { sim, rpc, send } = await start()
    await send(transfer(1n))
    const [recent, whole, blocks, pooled] = [
      await rpc('eth_newFilter', toStranger),
      await rpc('eth_newFilter', { ...toStranger, fromBlock: '0x0', toBlock: '0x2' }),
      await rpc('eth_newBlockFilter'),
      await rpc('eth_newPendingTransactionFilter'),
    ]
    const changes = (id: string) => rpc('eth_getFilterChanges', id)
    const receipts = [await send(transfer(2n))]
    const snapshot = await sim.snapshot()
    receipts.push(await send(transfer(3n)))

    expect(amounts(await changes(recent))).toEqual([2, 3])
    expect(amounts(await changes(whole))).toEqual([1, 2])
    expect(await changes(blocks)).toEqual(receipts.map(({ blockHash }) => blockHash))
    expect(await changes(pooled)).toEqual(receipts.map(({ transactionHash }) => transactionHash))
    await sim.revert(snapshot)
    expect(amounts(await changes(recent))).toEqual([-3])
    expect(await changes(whole)).toEqual([])
    expect(amounts(await rpc('eth_getFilterLogs', whole))).toEqual([1, 2])
  })

  test('are gone once uninstalled, which makes room at the limit', async () => {
    const { rpc, failure } = await start()
    const [id] = await Promise.all(Array.from({ length: 10_000 }, () => rpc('eth_newBlockFilter')))

    expect(await failure('eth_newBlockFilter')).toMatchObject({ code: -32005 })
    expect([await rpc('eth_uninstallFilter', id), await rpc('eth_uninstallFilter', id)]).toEqual([
      true,
      false,
    ])
    expect(await failure('eth_getFilterChanges', id)).toEqual({
      code: -32602,
      message: 'filter not found',
    })
    expect(await rpc('eth_newBlockFilter')).toBe('0x2711')
  })
})

describe('subscriptions', () => {
  test('notify in the form of EIP-1193 until they end', async () => {
    const { sim, rpc, send } = await start()
    const messages: unknown[] = []
    sim.on('message', (message) => messages.push(message))
    const ids = [
      await rpc('eth_subscribe', 'newPendingTransactions'),
      await rpc('eth_subscribe', 'newHeads'),
      await rpc('eth_subscribe', 'logs', toStranger),
    ]
    const { transactionHash, logs } = await send(transfer(1n))
    const results = [transactionHash, await rpc('eth_getHeaderByNumber', '0x1'), logs[0]]
    for (const id of ids) expect(await rpc('eth_unsubscribe', id)).toBe(true)
    await send(transfer(2n))

    expect(messages).toEqual(
      ids.map((subscription, index) => ({
        type: 'eth_subscription',
        data: { subscription, result: results[index] },
      })),
    )
  })

  test('a listener that throws is a warning, and the block stands', async () => {
    const onWarning = vi.fn()
    const { sim, rpc } = await start({ onWarning })
    await rpc('eth_subscribe', 'newHeads')
    const listener = () => {
      throw new Error('oops')
    }
    await sim.on('message', listener).mine()
    await sim.removeListener('message', listener).mine()

    expect(onWarning.mock.calls.filter(([text]) => text.includes('oops'))).toHaveLength(1)
    expect(await rpc('eth_blockNumber')).toBe('0x2')
  })

  test('belong to one connection, and end with it', async () => {
    const runtime = await createRuntime()
    const [mine, theirs] = [new RpcConnection(runtime), new RpcConnection(runtime)]
    const listeners = runtime.node.listeners.size
    const id = await mine.request({ method: 'eth_subscribe', params: ['newHeads'] })

    expect(await theirs.request({ method: 'eth_unsubscribe', params: [id] })).toBe(false)
    mine.close()
    expect(runtime.node.listeners.size).toBe(listeners)
    await expect(mine.request({ method: 'eth_chainId' })).rejects.toMatchObject({ code: 4900 })
  })
})
