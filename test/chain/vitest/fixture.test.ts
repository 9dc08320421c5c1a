import { getAddress, parseAbi, toEventSelector, toFunctionSelector } from 'viem'
import { describe } from 'vitest'
import { expect, test, testWith } from '../../../chain/vitest/index.js'
import {
  alice,
  alphaUsd,
  bob,
  code,
  contract,
  send,
  steppedSimulator,
  transfer,
} from '../explain/scene.js'

const payment = { token: alphaUsd, to: bob, amount: 5n } as const
const tooMuch = 2n ** 100n

describe('the fixture', () => {
  test.for([1, 2])('gives test %i a chain of its own', async (_, { client }) => {
    expect(await client.getBlockNumber()).toBe(0n)
    await client.token.transferSync(payment)
    expect(await client.getBlockNumber()).toBe(1n)
  })

  testWith({ chainId: 7 })('takes options for one test', async ({ client }) => {
    expect([client.chain.id, await client.getChainId()]).toEqual([7, 7])
  })

  describe('in a block with options', () => {
    test.override({ simulatorOptions: { hardfork: 'T3' } })
    test('takes them', ({ sim }) => expect(sim.hardfork).toBe('T3'))
  })

  test('makes clients for other accounts', async ({ sim, clientFor }) => {
    const result = await clientFor(sim.accounts[1]).token.transferSync(payment)
    expect(result).toEmit('Transfer', { from: sim.accounts[1].address, to: bob })
  })
})

describe('toRevertWith', () => {
  test('reads what viem throws', async ({ client }) => {
    const overdraw = () => client.token.transferSync({ ...payment, amount: tooMuch })
    await expect(overdraw()).toRevertWith('InsufficientBalance', { required: tooMuch })
    await expect(overdraw).toRevertWith('InsufficientBalance', { token: getAddress(alphaUsd) })
    await expect(overdraw()).rejects.toRevertWith('InsufficientBalance')
    await expect(client.call(transfer(tooMuch))).toRevertWith('InsufficientBalance')
    await expect(overdraw()).not.toRevertWith('InsufficientBalance', { required: 1n })
    await expect(expect(overdraw()).toRevertWith('ContractPaused')).rejects.toThrow(
      'expected a revert with ContractPaused, but it reverted with InsufficientBalance(available: ',
    )
  })

  test('reads a receipt, a hash, and the error of a Sync action', async ({ client }) => {
    const call = { ...payment, amount: tooMuch, gas: 1_000_000n }
    const hash = await client.token.transfer(call)
    await expect(hash).toRevertWith('InsufficientBalance')
    await expect(client.getTransactionReceipt({ hash })).toRevertWith('InsufficientBalance')
    await expect(client.token.transferSync(call)).toRevertWith('InsufficientBalance')
  })

  test('says what happened instead', async ({ client }) => {
    const failure = (received: unknown) =>
      expect(expect(received).toRevertWith('Unauthorized')).rejects
    await failure(client.token.transferSync(payment)).toThrow('but the transaction succeeded')
    await failure(client.call({ to: bob })).toThrow('but the call succeeded')
    await failure(client.token.transferSync({ ...payment, gas: 1n })).toThrow(
      'failed without revert data: call gas cost',
    )
    await failure(client.token.transferSync({ ...payment, to: contract, gas: 60_000n })).toThrow(
      'halted with OutOfGas',
    )
  })

  test("takes a contract's ABI, and another simulator", async ({ client: _ }) => {
    const sim = await steppedSimulator()
    const abi = parseAbi(['error Closed()'])
    const runtime = code(`${toFunctionSelector('Closed()')} 0 MSTORE 4 28 REVERT`)
    await sim.setCode({ address: contract, code: runtime })
    const receipt = { transactionHash: await send(sim, [{ to: contract }]) }
    await expect(receipt).toRevertWith('Closed', {}, { abi, sim })
    await expect(expect(receipt).toRevertWith('Closed', {}, { abi })).rejects.toThrow('option sim')
  })

  test('refuses a name that nothing has, also under .not', async () => {
    const misspelt = expect(1).not.toRevertWith('InsufficientBalanse' as any)
    await expect(misspelt).rejects.toThrow('did you mean InsufficientBalance?')
    const stray = expect(1).not.toRevertWith('InsufficientBalance', { amount: 1n } as any)
    await expect(stray).rejects.toThrow('has no argument amount: it has available, required, token')
  })
})

describe('toEmit', () => {
  test('matches by name, arguments, address and count', async ({ client }) => {
    const { receipt } = await client.token.transferSync(payment)
    expect(receipt).toEmit('Transfer', { from: getAddress(alice), amount: 5n })
    expect(receipt.logs).toEmit('Transfer', { to: bob, amount: expect.any(BigInt) })
    // The second is the fee.
    expect(receipt).toEmit('Transfer', {}, { count: 2 })
    expect(receipt).not.toEmit('Transfer', {}, { count: 1 })
    expect(receipt).not.toEmit('Transfer', {}, { address: bob })
    expect(receipt).not.toEmit('Approval')
    expect(() => expect(receipt).toEmit('Transfer', { amount: 6n })).toThrow(
      `expected Transfer(amount: 6n) to be emitted, and 0 of 2 events match.\n  ${alphaUsd} Transfer(from: ${alice}, to: ${bob}, amount: 5)`,
    )
    expect(() => expect(Promise.resolve(receipt)).toEmit('Transfer')).toThrow('await the promise')
  })

  test("takes a contract's ABI", async ({ sim, client }) => {
    const abi = parseAbi(['event Rang(uint256 times)'])
    const runtime = code(`3 0 MSTORE ${toEventSelector(abi[0])} 32 0 LOG1`)
    await sim.setCode({ address: contract, code: runtime })
    const receipt = await client.sendTransactionSync({ to: contract })
    expect(receipt).toEmit('Rang', { times: 3n }, { abi, address: getAddress(contract) })
    expect(() => expect(receipt).toEmit('Rang' as any)).toThrow("give its contract's ABI")
  })
})
