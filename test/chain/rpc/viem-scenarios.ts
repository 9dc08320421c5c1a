import { createRequire } from 'node:module'
import { type Hex, parseAbiItem, type Transport } from 'viem'
import { Abis, Account, Actions } from 'viem/tempo'
import { tempoLocalnet } from 'viem/tempo/chains'
import { expect, onTestFinished, test, vi } from 'vitest'
import { viemAccounts } from '../../../chain/viem-bindings.js'
import {
  alphaUsd,
  balanceOf,
  clientOf,
  keyOf,
  maxUint256,
  passkeyOf,
  pathUsd,
  stranger,
  transfer,
} from './support.js'

/** Gives a transport to a fresh chain with the default options. */
export type Connect = () => Promise<{ transport: Transport; close(): unknown }>

const splitterSource = `
pragma solidity ^0.8.0;
interface Token { function transferFrom(address, address, uint256) external returns (bool); }
contract Splitter {
  uint256 public total;
  function split(Token token, address left, address right, uint256 amount) external {
    require(amount % 2 == 0, "odd amount");
    total += amount;
    token.transferFrom(msg.sender, left, amount / 2);
    token.transferFrom(msg.sender, right, amount / 2);
  }
}`

let splitter: { abi: any; bytecode: Hex } | undefined

function compileSplitter() {
  if (splitter) return splitter
  const input = {
    language: 'Solidity',
    sources: { 'Splitter.sol': { content: splitterSource } },
    settings: { outputSelection: { '*': { '*': ['abi', 'evm.bytecode.object'] } } },
  }
  const output = JSON.parse(createRequire(import.meta.url)('solc').compile(JSON.stringify(input)))
  const { abi, evm } = output.contracts['Splitter.sol'].Splitter
  splitter = { abi, bytecode: `0x${evm.bytecode.object}` }
  return splitter
}

const inAnHour = () => Math.floor(Date.now() / 1000) + 3600

/** What teams do with viem, over any transport. */
export function viemScenarios(connect: Connect): void {
  async function setUp() {
    const { transport, close } = await connect()
    onTestFinished(async () => void (await close()))
    const [alice, bob] = viemAccounts()
    const chain = { ...tempoLocalnet, hardfork: 't13', blockTime: 1 }
    return { alice, bob, client: clientOf(chain, transport, alice) }
  }

  test('pays, and reads the receipt and the transaction back', async () => {
    const { client, alice } = await setUp()
    const { receipt, amount } = await Actions.token.transferSync(client, {
      token: pathUsd,
      to: stranger,
      amount: 7n,
      feeToken: pathUsd,
    } as any)

    expect(amount).toBe(7n)
    expect(await balanceOf(client, stranger)).toBe(7n)
    expect(receipt).toMatchObject({
      status: 'success',
      feeToken: pathUsd,
      feePayer: alice.address.toLowerCase(),
    })
    expect(await client.getTransaction({ hash: receipt.transactionHash })).toMatchObject({
      type: 'tempo',
      calls: [transfer(7n)],
      signature: { type: 'secp256k1' },
    })
  })

  test('funds a passkey account from the faucet and pays from it', async () => {
    const { client } = await setUp()
    const account = passkeyOf(1)
    await Actions.faucet.fundSync(client, { account })
    const { transactionHash: hash } = await client.sendTransactionSync({ account, ...transfer(5n) })

    expect(await balanceOf(client, stranger)).toBe(5n)
    expect(await balanceOf(client, account.address, alphaUsd)).toBe(10n ** 12n)
    expect((await client.getTransaction({ hash })).signature.type).toBe('webAuthn')
  })

  test('holds an access key to its spending limit', async () => {
    const { client, alice } = await setUp()
    const account = Account.fromP256(keyOf(2), { access: alice })
    const limits = [
      { token: pathUsd, limit: 100n },
      { token: alphaUsd, limit: 10n ** 6n },
    ]
    const keyAuthorization = await alice.signKeyAuthorization(account, {
      chainId: 1337n,
      expiry: inAnHour(),
      limits,
    } as any)
    const first = await client.sendTransactionSync({ account, keyAuthorization, ...transfer(60n) })

    expect(await client.getTransaction({ hash: first.transactionHash })).toMatchObject({
      keyAuthorization: { type: 'p256', limits },
      signature: { type: 'keychain', keyId: account.accessKeyAddress.toLowerCase() },
    })
    await expect(client.sendTransactionSync({ account, ...transfer(41n) })).rejects.toThrow(
      'Account keychain error: SpendingLimitExceeded(SpendingLimitExceeded)',
    )
    await client.sendTransactionSync({ account, ...transfer(40n) })
    expect(await balanceOf(client, stranger)).toBe(100n)
  })

  test('lets a sponsor pay for an account that holds only what it sends', async () => {
    const { client, bob } = await setUp()
    const account = Account.fromSecp256k1(keyOf(3))
    await client.sendTransactionSync(transfer(9n, account.address))
    const before = await balanceOf(client, bob.address, alphaUsd)
    const receipt = await client.sendTransactionSync({ account, feePayer: bob, ...transfer(9n) })

    const fee = (receipt.gasUsed * receipt.effectiveGasPrice + 10n ** 12n - 1n) / 10n ** 12n
    expect(receipt).toMatchObject({ status: 'success', feePayer: bob.address.toLowerCase() })
    expect(await balanceOf(client, bob.address, alphaUsd)).toBe(before - fee)
    expect(await balanceOf(client, stranger)).toBe(9n)
  })

  test('says why a transaction cannot be sent', async () => {
    const { client } = await setUp()

    await expect(client.sendTransaction({ feeToken: stranger, ...transfer(1n) })).rejects.toThrow(
      'fee tokens must be TIP-20 tokens',
    )
  })

  test('runs a batch whole or not at all', async () => {
    const { client } = await setUp()
    await client.sendTransactionSync({ calls: [transfer(1n), transfer(2n)] })
    const failed = await client.sendTransactionSync({
      calls: [transfer(4n), transfer(2n ** 100n)],
      gas: 500_000n,
      throwOnReceiptRevert: false,
    })

    expect(failed.status).toBe('reverted')
    expect(await balanceOf(client, stranger)).toBe(3n)
  })

  test('mines concurrent transactions of one account', async () => {
    const { client, alice } = await setUp()
    const amounts = [1n, 2n, 4n, 8n, 8n]
    await Promise.all(amounts.map((amount) => client.sendTransactionSync(transfer(amount))))
    await Promise.all(
      [1n, 2n].map((nonceKey) => client.sendTransactionSync({ nonceKey, ...transfer(100n) })),
    )

    expect(await balanceOf(client, stranger)).toBe(223n)
    expect(await Actions.nonce.getNonce(client, { account: alice.address, nonceKey: 2n })).toBe(1n)
  })

  test('takes an expiring transaction once, and not after its time', async () => {
    const { client } = await setUp()
    const sign = async () =>
      client.signTransaction(
        await client.prepareTransactionRequest({ nonceKey: 'expiring', ...transfer(1n) }),
      )
    const [first, second] = [await sign(), await sign()]
    const { transactionHash: hash } = await client.sendRawTransactionSync({
      serializedTransaction: first,
    })

    expect((await client.getTransaction({ hash })).nonceKey).toBe(maxUint256)
    await expect(client.sendRawTransaction({ serializedTransaction: first })).rejects.toThrow(
      'ExpiringNonceReplay',
    )
    await client.increaseTime({ seconds: 600 })
    await expect(client.sendRawTransaction({ serializedTransaction: second })).rejects.toThrow(
      'valid_before',
    )
    expect(await balanceOf(client, stranger)).toBe(1n)
  })

  test('watches events and blocks', async () => {
    const { client } = await setUp()
    const [amounts, numbers] = [[] as bigint[], [] as bigint[]]
    const stops = [
      client.watchEvent({
        address: pathUsd,
        event: parseAbiItem(
          'event Transfer(address indexed from, address indexed to, uint256 amount)',
        ),
        args: { to: stranger },
        onLogs: (logs: any[]) => amounts.push(...logs.map(({ args }) => args.amount)),
      }),
      client.watchBlockNumber({ onBlockNumber: (number: bigint) => numbers.push(number) }),
    ]
    try {
      // A watcher gives no sign that it is ready, but one that has seen a payment is.
      await vi.waitFor(
        async () => {
          await client.sendTransactionSync(transfer(0n))
          expect(amounts).toContain(0n)
        },
        { timeout: 10_000 },
      )
      await client.sendTransactionSync(transfer(3n, '0x00000000000000000000000000000000000ca700'))
      const { blockNumber } = await client.sendTransactionSync(transfer(5n))

      await vi.waitFor(() => expect(amounts.filter(Boolean)).toEqual([5n]), { timeout: 10_000 })
      await vi.waitFor(() => expect(numbers.at(-1)).toBe(blockNumber), { timeout: 10_000 })
    } finally {
      for (const stop of stops) stop()
    }
  })

  test('deploys a Solidity contract that calls a token', { timeout: 60_000 }, async () => {
    const { client, bob } = await setUp()
    const { abi, bytecode } = compileSplitter()
    const hash = await client.deployContract({ abi, bytecode })
    const { contractAddress: address } = await client.waitForTransactionReceipt({ hash })
    const split = (amount: bigint) => ({
      address,
      abi: [...abi, ...Abis.tip20.filter(({ type }) => type === 'error')],
      functionName: 'split',
      args: [pathUsd, stranger, bob.address, amount],
    })

    await expect(client.simulateContract(split(10n))).rejects.toThrow('InsufficientAllowance()')
    await expect(client.simulateContract(split(9n))).rejects.toThrow('odd amount')
    await Actions.token.approveSync(client, {
      token: pathUsd,
      spender: address,
      amount: 10n,
    } as any)
    await client.writeContractSync(split(10n))
    expect(await balanceOf(client, stranger)).toBe(5n)
    expect(await client.readContract({ address, abi, functionName: 'total' })).toBe(10n)
  })

  test('mines by hand and goes back to a snapshot with the test client', async () => {
    const { client } = await setUp()
    await client.setAutomine(false)
    const id = await client.snapshot()
    const hash = await client.sendTransaction(transfer(6n))
    expect(await client.getTxpoolStatus()).toEqual({ pending: 1, queued: 0 })

    const waiting = client.waitForTransactionReceipt({ hash })
    await client.mine({ blocks: 3 })
    expect(await waiting).toMatchObject({ status: 'success', blockNumber: 1n })
    expect(await client.getBlockNumber()).toBe(3n)

    await client.revert({ id })
    expect(await client.getBlockNumber()).toBe(0n)
    expect(await balanceOf(client, stranger)).toBe(0n)
  })

  test('sends from an impersonated account with the test client', async () => {
    const { client } = await setUp()
    const whale = '0x000000000000000000000000000000000000a1e0'
    await client.request({ method: 'anvil_dealERC20', params: [whale, pathUsd, '0xf4240'] })
    const send = () => client.sendTransaction({ account: whale, ...transfer(8n) })

    await expect(send()).rejects.toThrow('unknown account')
    await client.impersonateAccount({ address: whale })
    expect(await client.waitForTransactionReceipt({ hash: await send() })).toMatchObject({
      status: 'success',
      from: whale,
    })
    await client.stopImpersonatingAccount({ address: whale })
    await expect(send()).rejects.toThrow('unknown account')
  })
}
