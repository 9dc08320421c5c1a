import { describe, expect, test } from 'vitest'
import { balanceOf, pathUsd, start, stranger, tokenCall, transfer, word } from './support.js'

const stepped = { timestamp: 1_000, clock: { stepMs: 1_000 } }
const timeOf = async (client: any) => Number((await client.getBlock()).timestamp)

describe("viem's test client", () => {
  test('moves time', async () => {
    const { client, rpc } = await start(stepped)
    const times: number[] = []
    const mine = async (options = {}) => {
      await client.mine({ blocks: 1, ...options })
      times.push(await timeOf(client))
    }
    await client.increaseTime({ seconds: 100 })
    await mine()
    await client.setNextBlockTimestamp({ timestamp: 2_000n })
    await mine()
    await client.setBlockTimestampInterval({ interval: 7 })
    await mine({ blocks: 2 })
    await rpc('evm_mine', 3_000)
    await mine({ blocks: 3, interval: 10 })

    expect(times).toEqual([1_101, 2_000, 2_014, 3_030])
    await expect(client.setNextBlockTimestamp({ timestamp: 5n })).rejects.toThrow(
      'the latest is at',
    )
    expect(await rpc('anvil_removeBlockTimestampInterval')).toBe(true)
    expect(await rpc('anvil_removeBlockTimestampInterval')).toBe(false)
  })

  test('switches between ways of mining', async () => {
    const { sim, client, rpc } = await start({ mining: 'manual' })
    await client.sendTransaction(transfer(1n))
    await client.setIntervalMining({ interval: 60 })
    expect([await client.getAutomine(), await rpc('anvil_getIntervalMining')]).toEqual([false, 60])

    await client.setAutomine(true)
    expect([await client.getAutomine(), await rpc('anvil_getIntervalMining')]).toEqual([true, null])
    expect(await balanceOf(client, stranger)).toBe(1n)
    await sim.close()
  })

  test('sets code, storage, nonces and allowances', async () => {
    const { client, rpc, from } = await start()
    const address = stranger
    await client.setCode({ address, bytecode: '0x5f' })
    await client.setStorageAt({ address, index: 3, value: word(4) })
    await client.setNonce({ address, nonce: 5 })
    await rpc('anvil_setERC20Allowance', from, stranger, pathUsd, '0x6')
    await client.mine({ blocks: 1 })

    expect(await client.getCode({ address, blockNumber: 1n })).toBe('0x5f')
    expect(await client.getStorageAt({ address, slot: '0x3' })).toBe(word(4))
    expect(await client.getTransactionCount({ address })).toBe(5)
    expect(await rpc('eth_call', tokenCall('allowance', [from, stranger]))).toBe(word(6))
  })

  test('sends for anyone, unsigned or by impersonating everyone', async () => {
    const { sim, client, rpc } = await start()
    await sim.deal({ token: pathUsd, account: stranger, amount: 10n ** 6n })
    await client.sendUnsignedTransaction({ from: stranger, to: stranger })
    await rpc('anvil_autoImpersonateAccount', true)
    await client.sendTransaction({ account: stranger, to: stranger })

    expect(await client.getTransactionCount({ address: stranger })).toBe(2)
  })

  test('drops pooled transactions', async () => {
    const { sim, client, rpc } = await start({ mining: 'manual' })
    const send = (index: number) =>
      client.sendTransaction({ account: sim.accounts[index], to: stranger })
    const [hash] = [await send(0), await send(1), await send(2)]
    const pending = async () => (await client.getTxpoolStatus()).pending

    await client.dropTransaction({ hash })
    expect([await pending(), await rpc('anvil_dropTransaction', hash)]).toEqual([2, null])
    await rpc('anvil_removePoolTransactions', sim.accounts[1].address)
    expect(await pending()).toBe(1)
    await rpc('anvil_dropAllTransactions')
    expect(await pending()).toBe(0)
  })

  test('uses a snapshot up', async () => {
    const { rpc } = await start()
    const id = await rpc('evm_snapshot')

    expect([await rpc('evm_revert', id), await rpc('evm_revert', id)]).toEqual([true, false])
  })

  test('reorgs, rolls back and resets, and forgets the old transactions', async () => {
    const { client, rpc, send, from } = await start()
    await send(transfer(1n))
    const replacement = await rpc('eth_signTransaction', { from, ...transfer(20n) })
    await send(transfer(2n))
    await send(transfer(4n))
    const status = async () => [
      await client.getBlockNumber(),
      await balanceOf(client, stranger),
      await rpc('eth_getTransactionCount', from, 'pending'),
    ]

    await rpc('anvil_reorg', 2, [[replacement, 1]])
    expect(await status()).toEqual([3n, 21n, '0x2'])
    await rpc('anvil_rollback', '0x1')
    expect(await status()).toEqual([2n, 1n, '0x1'])
    await client.reset()
    expect(await status()).toEqual([0n, 0n, '0x0'])
    expect(await rpc('anvil_metadata')).toMatchObject({ chainId: 1337, latestBlockNumber: 0 })
  })

  test.each([
    ['setBalance', { address: stranger, value: 1n }, 'anvil_dealERC20'],
    ['setNextBlockBaseFeePerGas', { baseFeePerGas: 1n }, 'the protocol fixes the base fee'],
    ['setBlockGasLimit', { gasLimit: 1n }, 'the option gasLimit'],
    ['reset', { blockNumber: 1n }, 'forkUrl'],
  ])('hears why %s is not supported', async (action, parameters, reason) => {
    const { client } = await start()

    await expect(client[action](parameters)).rejects.toMatchObject({
      name: 'MethodNotSupportedRpcError',
      details: expect.stringContaining(reason),
    })
  })
})
