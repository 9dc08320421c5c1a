import { keccak256, numberToHex, pad, stringToHex, toEventSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { receivePolicyGuard } from '../../../precompiles/receive-policy-guard/precompile.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import {
  channelReserveAddress,
  feeManagerAddress,
  receivePolicyGuardAddress as guard,
  stablecoinDexAddress,
} from '../../../protocol/addresses.js'
import { emptyBytes, zeroAddress } from '../../../protocol/bytes.js'
import { alice, bob } from '../../support/precompile-host.js'
import { admin, eventsOf, memo, TokenHost, token } from './token-host.js'

const portal = '0x5ad0000000000000000000000000000000000001'
const portalZero = '0x5ad0000000000000000000000000000000000000'

describe('a paused token', () => {
  test.each([
    { call: 'mint', args: [bob, 1n] },
    { call: 'burn', args: [0n] },
    { call: 'burnBlocked', args: [alice, 1n] },
  ])('allows $call at T2 and refuses it at T3', ({ call, args }) => {
    const host = new TokenHost('T2')
    host.blacklist(alice)
    host.arrange(admin, 'pause')

    expect(host.send(admin, call, ...args).status).toBe('success')
    host.hardfork = 'T3'
    expect(host.send(admin, call, ...args).error).toBe('ContractPaused')
  })
})

describe('mint', () => {
  test.each([zeroAddress, token])('credits %s at T2 and refuses it at T3', (to) => {
    const host = new TokenHost('T2')
    host.arrange(admin, 'mint', to, 5n)
    expect(host.balances(to)).toEqual([5n])

    host.hardfork = 'T3'
    expect(host.send(admin, 'mint', to, 5n).error).toBe('InvalidRecipient')
  })

  test('goes to the guard if the receiver refuses it, within the supply cap', () => {
    const host = new TokenHost('T6')
    host.refuseAllSenders(bob)
    host.arrange(admin, 'setSupplyCap', 1005n)

    expect(host.send(admin, 'mintWithMemo', bob, 6n, memo).error).toBe('SupplyCapExceeded')
    expect(eventsOf(host.send(admin, 'mintWithMemo', bob, 5n, memo).logs)).toMatchObject([
      { Transfer: { from: zeroAddress, to: guard, amount: 5n } },
      { Mint: { to: guard, amount: 5n } },
      { TransferBlocked: { receiver: bob, amount: 5n } },
    ])
    expect(host.balances(bob, guard)).toEqual([0n, 5n])
    expect(host.view('totalSupply')).toBe(1005n)
  })
})

describe('burnBlocked', () => {
  test.each([
    { hardfork: 'Genesis', from: feeManagerAddress, error: 'ProtectedAddress' },
    { hardfork: 'Genesis', from: stablecoinDexAddress, error: 'ProtectedAddress' },
    { hardfork: 'T4', from: channelReserveAddress, error: undefined },
    { hardfork: 'T5', from: channelReserveAddress, error: 'ProtectedAddress' },
    { hardfork: 'T4', from: token, error: undefined },
    { hardfork: 'T5', from: token, error: 'ProtectedAddress' },
    { hardfork: 'T5', from: guard, error: undefined },
    { hardfork: 'T6', from: guard, error: 'ProtectedAddress' },
    { hardfork: 'T11', from: portal, error: undefined },
    { hardfork: 'T12', from: portal, error: 'ProtectedAddress' },
    { hardfork: 'T12', from: portalZero, error: 'ProtectedAddress' },
  ] as const)('from $from gives $error at $hardfork', ({ hardfork, from, error }) => {
    const host = new TokenHost(hardfork)
    host.arrange(admin, 'changeTransferPolicyId', 0n)

    expect(host.send(admin, 'burnBlocked', from, 0n).error).toBe(error)
  })

  test("of a receipt takes the guard's tokens and names their owner", () => {
    const host = new TokenHost('T6')
    host.refuseAllSenders(bob)
    const { receipt } = eventsOf(host.send(alice, 'transfer', bob, 10n).logs)[1].TransferBlocked
    const burnReceipt = () =>
      host.call(receivePolicyGuard, 'burnBlockedReceipt', [receipt], { sender: admin })

    expect(burnReceipt().status).toBe('revert')
    host.blacklist(bob)
    expect(eventsOf(burnReceipt().logs).slice(0, 2)).toEqual([
      { Transfer: { from: guard, to: zeroAddress, amount: 10n } },
      { BurnBlocked: { from: bob, amount: 10n } },
    ])
    expect(host.view('totalSupply')).toBe(990n)
  })
})

describe('burnAt', () => {
  test('and its role arrive with T12', () => {
    const host = new TokenHost('T11')
    expect(host.send(admin, 'burnAt', alice, 1n).error).toBe('UnknownFunctionSelector')
    expect(host.send(admin, 'BURN_AT_ROLE').error).toBe('UnknownFunctionSelector')

    host.hardfork = 'T12'
    expect(host.view('BURN_AT_ROLE')).toBe(keccak256(stringToHex('BURN_AT_ROLE')))
  })

  test('burns from an account in good standing, and indexes every field of its log', () => {
    const host = new TokenHost('T12')
    const { logs } = host.send(admin, 'burnAt', alice, 40n)

    expect(eventsOf(logs)[0]).toEqual({ Transfer: { from: alice, to: zeroAddress, amount: 40n } })
    const topics = [
      toEventSelector('BurnAt(address,address,uint256)'),
      pad(admin),
      pad(alice),
      pad(numberToHex(40)),
    ]
    expect(logs.slice(1)).toEqual([{ address: token, topics, data: emptyBytes }])
    expect([host.view('totalSupply'), ...host.balances(alice, zeroAddress)]).toEqual([
      960n,
      960n,
      0n,
    ])
  })

  test.each([
    { isPaused: true, sender: bob, from: portal, error: 'ContractPaused' },
    { isPaused: false, sender: bob, from: portal, error: 'Unauthorized' },
    { isPaused: false, sender: admin, from: portal, error: 'ProtectedAddress' },
    { isPaused: false, sender: admin, from: bob, error: 'InsufficientBalance' },
  ] as const)('gives $error before any later refusal', ({ isPaused, sender, from, error }) => {
    const host = new TokenHost('T12')
    if (isPaused) host.arrange(admin, 'pause')

    expect(host.send(sender, 'burnAt', from, 1n).error).toBe(error)
  })

  test("spends the origin's spending limit though another account calls", () => {
    const host = new TokenHost('T12')
    const key = host.limitedKey(50n)
    host.call(tip20, 'burnAt', [alice, 40n], { sender: admin, prepare: key.sign })

    expect(key.remaining()).toBe(10n)
  })
})
