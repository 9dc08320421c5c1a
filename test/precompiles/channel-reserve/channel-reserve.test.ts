import { encodeAbiParameters, keccak256, parseAbiParameters } from 'viem'
import { describe, expect, test } from 'vitest'
import { addressRegistryLayout } from '../../../precompiles/address-registry/layout.js'
import {
  close,
  open,
  setChannelOpenContext,
} from '../../../precompiles/channel-reserve/channels.js'
import { CallContext } from '../../../precompiles/context.js'
import { creditBalance } from '../../../precompiles/storage-credits/credits.js'
import {
  addressRegistryAddress,
  channelReserveAddress,
  encodeVirtualAddress,
  receivePolicyGuardAddress,
} from '../../../protocol/addresses.js'
import { bigIntToHex, zeroAddress, zeroHash } from '../../../protocol/bytes.js'
import { rulesAt } from '../../../protocol/rules.js'
import { privateKeyToAddress } from '../../../protocol/signature/secp256k1.js'
import { alice, carol } from '../../support/precompile-host.js'
import { pathUsd, startingBalance } from '../fee-manager/stablecoin-host.js'
import { ChannelHost, payee, payer, reserve, voucher } from './channel-host.js'

const virtualPayee = encodeVirtualAddress({ masterId: '0x01020304', userTag: '0x000000000001' })
const otherKey = bigIntToHex(0x12, 32)

test('the channel reserve is absent at T4 and present at T5', () => {
  expect([reserve.isActive(rulesAt('T4')), reserve.isActive(rulesAt('T5'))]).toEqual([false, true])
})

describe.each(['T5', 'T13'] as const)('channels at %s', (hardfork) => {
  function opened(terms = {}) {
    const host = new ChannelHost(hardfork)
    return { host, channel: host.open(1_000n, terms) }
  }
  const gain = (host: ChannelHost, account = payee) =>
    host.balance(pathUsd, account) - startingBalance

  test('an id hashes the terms, the reserve and the chain', () => {
    const { host, channel } = opened({ operator: carol, authorizedSigner: alice })
    const terms = Object.values(channel.descriptor)
    const types: string =
      'address, address, address, address, bytes32, address, bytes32, address, uint256'
    const id = keccak256(
      encodeAbiParameters(parseAbiParameters(types), [...terms, channelReserveAddress, 1337n]),
    )

    expect(channel.id).toBe(id)
    expect(host.call(reserve, 'computeChannelId', terms).result).toBe(id)
  })

  test.each([
    { what: 'a zero payee', terms: { payee: zeroAddress }, error: 'InvalidPayee' },
    { what: 'a token as payee', terms: { payee: pathUsd }, error: 'InvalidPayee' },
    { what: 'a virtual payee alone', terms: { payee: virtualPayee }, error: 'InvalidPayee' },
    {
      what: 'a virtual payee with a virtual operator',
      terms: { payee: virtualPayee, operator: virtualPayee },
      error: 'InvalidPayee',
    },
    { what: 'no token', terms: { token: carol }, error: 'InvalidToken' },
    {
      what: 'no transaction',
      terms: { expiringNonceHash: zeroHash },
      error: 'ExpiringNonceHashNotSet',
    },
  ])('opening with $what fails with $error', ({ terms, error }) => {
    expect(opened(terms).channel.error).toBe(error)
  })

  test('a channel needs a deposit, and cannot be opened twice', () => {
    const { host, channel } = opened()

    expect(host.open(0n).error).toBe('ZeroDeposit')
    expect(host.open(5n, channel.descriptor).error).toBe('ChannelAlreadyExists')
  })

  test('a channel cannot be reopened in the transaction that closed it', () => {
    const { host, channel } = opened()
    const expiringNonceHash = bigIntToHex(99, 32)

    host.run(({ environment }) => {
      const frame = {
        address: channelReserveAddress,
        sender: payee,
        gas: 10n ** 7n,
        isStatic: false,
      }
      const context = new CallContext(environment, frame)
      const openToSelf = () => open(context, payee, zeroAddress, pathUsd, 5n, zeroHash, zeroAddress)
      setChannelOpenContext(context, expiringNonceHash)
      openToSelf()
      close(context, { ...channel.descriptor, payer: payee, expiringNonceHash }, 0n, 0n, '0x')

      expect(openToSelf).toThrow('ChannelAlreadyExists')
    })
  })

  test('settling pays only what a voucher adds', () => {
    const { host, channel } = opened()

    host.settle(channel, 300n)
    host.settle(channel, 450n)

    expect(gain(host)).toBe(450n)
    expect(host.stateOf(channel)).toEqual({ settled: 450n, deposit: 1_000n, closeRequestedAt: 0 })
    expect(host.settle(channel, 450n).error).toBe('AmountNotIncreasing')
    expect(host.settle(channel, 1_001n).error).toBe('AmountExceedsDeposit')
  })

  test("an authorized signer takes the payer's place, and a voucher holds for its amount only", () => {
    const { host, channel } = opened({ authorizedSigner: privateKeyToAddress(otherKey) })
    const settle = (signature: string) => host.send(payee, 'settle', channel, 7n, signature)

    for (const bad of [voucher(channel, 7n), voucher(channel, 8n, otherKey), '0x', '0x1234']) {
      expect(settle(bad).error).toBe('InvalidSignature')
    }
    expect(settle(voucher(channel, 7n, otherKey)).status).toBe('success')
  })

  test('too little gas to verify a voucher reverts, and does not halt', () => {
    const { host, channel } = opened()
    const args = [channel.descriptor, 7n, voucher(channel, 7n)]

    const { error } = host.call(reserve, 'settle', args, { sender: payee, gas: 5_000n })

    expect(error).toBe('InvalidSignature')
  })

  test('an operator collects for a virtual payee, whose master is paid', () => {
    const host = new ChannelHost(hardfork)
    host.run((context) => {
      const { data } = addressRegistryLayout.bind(context, addressRegistryAddress)
      data.at('0x01020304').masterAddress.write(alice)
    })
    const channel = host.open(1_000n, { payee: virtualPayee, operator: carol })

    const { logs } = host.send(carol, 'settle', channel, 7n, voucher(channel, 7n))

    expect([gain(host, alice), gain(host, carol)]).toEqual([7n, 0n])
    expect(logs.map((log) => log.address)).toEqual([pathUsd, pathUsd, channelReserveAddress])
  })

  test.each([
    { name: 'settle', sender: payer, args: [1n, '0x'], error: 'NotPayeeOrOperator' },
    { name: 'close', sender: zeroAddress, args: [0n, 0n, '0x'], error: 'NotPayeeOrOperator' },
    { name: 'topUp', sender: payee, args: [1n], error: 'NotPayer' },
    { name: 'requestClose', sender: payee, args: [], error: 'NotPayer' },
    { name: 'withdraw', sender: payee, args: [], error: 'NotPayer' },
    { name: 'withdraw', sender: payer, args: [], error: 'CloseNotReady' },
    { name: 'topUp', sender: payer, args: [2n ** 96n - 1_000n], error: 'DepositOverflow' },
    { name: 'close', sender: payee, args: [500n, 99n, '0x'], error: 'CaptureAmountInvalid' },
    { name: 'close', sender: payee, args: [500n, 501n, '0x'], error: 'CaptureAmountInvalid' },
    { name: 'close', sender: payee, args: [1_001n, 1_001n, '0x'], error: 'AmountExceedsDeposit' },
    { name: 'close', sender: payee, args: [500n, 101n, '0x'], error: 'InvalidSignature' },
    { name: 'close', sender: payee, args: [500n, 100n, '0x'], error: undefined },
  ])('with 100 settled, $name($args) fails with $error', ({ name, sender, args, error }) => {
    const { host, channel } = opened()
    host.settle(channel, 100n)

    expect(host.send(sender, name, channel, ...args).error).toBe(error)
  })

  test('closing may capture less than the voucher, and refunds the rest', () => {
    const { host, channel } = opened()
    host.settle(channel, 100n)

    host.send(payee, 'close', channel, 5_000n, 400n, voucher(channel, 5_000n))

    expect([gain(host), gain(host, payer)]).toEqual([400n, -400n])
    expect(host.settle(channel, 500n).error).toBe('ChannelNotFound')
  })

  test('the payer can withdraw 900 seconds after its first request', () => {
    const { host, channel } = opened()
    host.settle(channel, 100n)
    host.send(payer, 'requestClose', channel)
    host.wait(899n)

    expect(host.send(payer, 'requestClose', channel).logs).toEqual([])
    expect(host.send(payer, 'withdraw', channel).error).toBe('CloseNotReady')
    host.wait(1n)
    expect(host.send(payer, 'withdraw', channel).status).toBe('success')
    expect(gain(host, payer)).toBe(-100n)
  })

  test('a top-up of zero does nothing but take back a request to close', () => {
    const { host, channel } = opened()
    expect(host.send(payer, 'topUp', channel, 0n).logs).toEqual([])
    host.send(payer, 'requestClose', channel)

    expect(host.send(payer, 'topUp', channel, 0n).logs).toHaveLength(2)
    expect(host.stateOf(channel)).toEqual({ settled: 0n, deposit: 1_000n, closeRequestedAt: 0 })
  })

  test.each([payer, payee])('a transfer policy against %s stops payments and deposits', (party) => {
    const { host, channel } = opened()
    host.blacklist(pathUsd, party)

    expect(host.open(5n).error).toBe('PolicyForbids')
    expect(host.send(payer, 'topUp', channel, 5n).error).toBe('PolicyForbids')
    expect(host.settle(channel, 5n).error).toBe('PolicyForbids')
    expect(host.close(channel, 1_000n).error).toBe('PolicyForbids')
  })
})

describe('storage credits of closed channels', () => {
  const credits = (host: ChannelHost) => host.call(reserve, 'storageCredits', [payer]).result
  const pooled = (host: ChannelHost) =>
    host.run((context) => creditBalance(context, channelReserveAddress))

  test('are counted for the payer, whose counter takes up one of them', () => {
    const host = new ChannelHost('T7')
    for (const channel of [host.open(5n), host.open(5n), host.open(5n)]) host.close(channel, 0n)
    expect([credits(host), pooled(host)]).toEqual([3n, 2n])

    host.open(5n)
    expect([credits(host), pooled(host)]).toEqual([2n, 1n])
  })

  test("are not spent on another payer's channel", () => {
    const host = new ChannelHost('T7')
    for (const channel of [host.open(5n), host.open(5n)]) host.close(channel, 0n)

    expect(host.open(5n, { payer: alice }).status).toBe('success')
    expect([credits(host), pooled(host)]).toEqual([2n, 1n])
  })

  test('are not earned before T7', () => {
    const host = new ChannelHost('T6')
    expect(host.close(host.open(5n), 0n).status).toBe('success')

    host.hardfork = 'T7'
    expect(credits(host)).toBe(0n)
  })
})

describe('custody transfers', () => {
  test.each([
    { hardfork: 'T11', error: 'PolicyForbids' },
    { hardfork: 'T12', error: undefined },
  ] as const)('$hardfork: a policy against the reserve fails a deposit with $error', (row) => {
    const host = new ChannelHost(row.hardfork)
    host.blacklist(pathUsd, channelReserveAddress)

    expect(host.open(5n).error).toBe(row.error)
  })

  test.each([
    { hardfork: 'T11', error: 'PolicyForbids' },
    { hardfork: 'T12', error: undefined },
  ] as const)('$hardfork: a policy against the payer fails its refund with $error', (row) => {
    const host = new ChannelHost(row.hardfork)
    const channel = host.open(5n)
    host.blacklist(pathUsd, payer)

    expect(host.close(channel, 0n).error).toBe(row.error)
  })

  test.each([
    { hardfork: 'T11', error: undefined },
    { hardfork: 'T12', error: 'PolicyForbids' },
  ] as const)('$hardfork: a payee that refuses the payer fails an opening with $error', (row) => {
    const host = new ChannelHost(row.hardfork)
    host.refuseSender(payee, payer)

    expect(host.open(5n).error).toBe(row.error)
  })

  test.each([
    { hardfork: 'T11', error: undefined, guarded: 5n },
    { hardfork: 'T12', error: 'PolicyForbids', guarded: 0n },
  ] as const)('$hardfork: a refund that the payer refuses leaves $guarded in the guard', (row) => {
    const host = new ChannelHost(row.hardfork)
    const channel = host.open(5n)
    host.refuseSender(payer, channelReserveAddress)

    expect(host.close(channel, 0n).error).toBe(row.error)
    expect(host.balance(pathUsd, receivePolicyGuardAddress)).toBe(row.guarded)
  })

  test.each([
    { openedAt: 'T11', refused: payer, error: undefined },
    { openedAt: 'T11', refused: channelReserveAddress, error: 'PolicyForbids' },
    { openedAt: 'T12', refused: payer, error: 'PolicyForbids' },
    { openedAt: 'T12', refused: channelReserveAddress, error: undefined },
  ] as const)('opened at $openedAt, a payee that refuses $refused gets $error at T12', (row) => {
    const host = new ChannelHost(row.openedAt)
    const channel = host.open(1_000n)
    host.hardfork = 'T12'
    host.refuseSender(payee, row.refused)

    expect(host.send(payer, 'topUp', channel, 5n).error).toBe(row.error)
    expect(host.settle(channel, 5n).error).toBe(row.error)
    expect(host.close(channel, 10n).error).toBe(row.error)
  })

  test.each([
    { hardfork: 'T11', written: [channelReserveAddress, pathUsd] },
    { hardfork: 'T12', written: [pathUsd, channelReserveAddress] },
  ] as const)('$hardfork: the order in which channel and balances are written', (row) => {
    const host = new ChannelHost(row.hardfork)
    const channel = host.open(1_000n)
    const written = () => {
      const stores = host.steps.flatMap((step) => (step.kind === 'store' ? [step.address] : []))
      return [...new Set(stores)].filter((address) => row.written.includes(address))
    }

    host.settle(channel, 5n)
    expect(written()).toEqual(row.written)
    host.close(channel, 10n)
    expect(written()).toEqual(row.written)
  })
})
