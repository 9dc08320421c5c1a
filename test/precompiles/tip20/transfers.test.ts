import { toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { receivePolicyGuard } from '../../../precompiles/receive-policy-guard/precompile.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { systemTransferFrom } from '../../../precompiles/tip20/transfers.js'
import {
  channelReserveAddress,
  feeManagerAddress,
  receivePolicyGuardAddress as guard,
  stablecoinDexAddress,
} from '../../../protocol/addresses.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { admin, eventsOf, memo, TokenHost, token, virtualAddress } from './token-host.js'

describe('transfer', () => {
  // Calldata, the token's code, cold loads at 2,100 (pause flag, policy id, two balances), the
  // access key, two overwritten balances at 2,900 and the log.
  const base = (wordGas: number) => 3 * wordGas + 100 + 4 * 2100 + 100 + 2 * 2900 + 1756
  const rewards = 7 * 2100 + 100 // three slots a holder, and the global figure twice
  const receivePolicy = 2100

  test.each([
    { hardfork: 'T5', gas: base(6) + rewards },
    { hardfork: 'T6', gas: base(6) + rewards + receivePolicy },
    { hardfork: 'T7', gas: base(6) + rewards + receivePolicy },
    { hardfork: 'T8', gas: base(6) + receivePolicy },
    { hardfork: 'T9', gas: base(6) + receivePolicy },
    { hardfork: 'T13', gas: base(30) + receivePolicy },
  ] as const)('between two holders costs $gas gas at $hardfork', ({ hardfork, gas }) => {
    const host = new TokenHost(hardfork)
    host.arrange(admin, 'mint', bob, 1n)

    expect(host.send(alice, 'transfer', bob, 10n)).toMatchObject({
      result: true,
      gasUsed: BigInt(gas),
    })
    expect(host.balances(alice, bob)).toEqual([990n, 11n])
  })

  test.each([
    { hardfork: 'T1C', lookups: 2 },
    { hardfork: 'T2', lookups: 1 },
  ] as const)(
    'from a blacklisted sender looks up $lookups parties at $hardfork',
    ({ hardfork, lookups }) => {
      const host = new TokenHost(hardfork)
      host.blacklist(alice)

      expect(host.send(alice, 'transfer', bob, 1n).error).toBe('PolicyForbids')
      // The pause flag and the policy id, then the policy and a membership for each party.
      expect(host.steps.filter((step) => step.kind === 'load')).toHaveLength(2 + 2 * lookups)
    },
  )

  test('to a virtual address logs the payment and its memo before the forwarding', () => {
    const host = new TokenHost('T13')
    host.registerMaster(bob)

    expect(eventsOf(host.send(alice, 'transferWithMemo', virtualAddress, 7n, memo).logs)).toEqual([
      { Transfer: { from: alice, to: virtualAddress, amount: 7n } },
      { TransferWithMemo: { from: alice, to: virtualAddress, amount: 7n, memo } },
      { Transfer: { from: virtualAddress, to: bob, amount: 7n } },
    ])
    expect(host.balances(virtualAddress, bob)).toEqual([0n, 7n])
  })

  test.each([
    { hardfork: 'T3', error: 'Uninitialized' },
    { hardfork: 'T4', error: 'halt' },
  ] as const)(
    'without the gas to find the token gives $error at $hardfork',
    ({ hardfork, error }) => {
      const gas = 3n * 6n + 99n

      expect(new TokenHost(hardfork).call(tip20, 'transfer', [bob, 1n], { gas }).error).toBe(error)
    },
  )
})

describe('a receive policy', () => {
  test.each([
    { hardfork: 'T5', balances: [990n, 10n, 0n] },
    { hardfork: 'T6', balances: [990n, 0n, 10n] },
  ] as const)(
    'leaves sender, receiver and guard with $balances at $hardfork',
    ({ hardfork, balances }) => {
      const host = new TokenHost('T6')
      host.refuseAllSenders(bob)
      host.hardfork = hardfork

      expect(host.send(alice, 'transfer', bob, 10n).result).toBe(true)
      expect(host.balances(alice, bob, guard)).toEqual(balances)
    },
  )

  test('diverts a transferFrom with no memo or forwarding log, and the receiver can claim it', () => {
    const host = new TokenHost('T13')
    host.registerMaster(bob)
    host.refuseAllSenders(bob)
    host.arrange(alice, 'approve', carol, 25n)

    const events = eventsOf(
      host.send(carol, 'transferFromWithMemo', alice, virtualAddress, 10n, memo).logs,
    )
    expect(events).toMatchObject([
      { Transfer: { from: alice, to: guard, amount: 10n } },
      { TransferBlocked: { token, receiver: bob, amount: 10n } },
    ])
    expect(host.view('allowance', alice, carol)).toBe(15n)
    const { receipt } = events[1].TransferBlocked
    for (const field of [alice, virtualAddress, memo]) expect(receipt).toContain(field.slice(2))

    host.call(receivePolicyGuard, 'claim', [bob, receipt], { sender: bob })
    expect(host.balances(bob, guard)).toEqual([10n, 0n])
  })

  test.each([
    { hardfork: 'T5', call: 'transfer', error: undefined },
    { hardfork: 'T6', call: 'transfer', error: toFunctionSelector('AddressReserved()') },
    { hardfork: 'T6', call: 'mint', error: toFunctionSelector('AddressReserved()') },
  ] as const)(
    '$call straight to the guard gives $error at $hardfork',
    ({ hardfork, call, error }) => {
      expect(new TokenHost(hardfork).send(admin, call, guard, 0n).error).toBe(error)
    },
  )
})

describe('a system transfer', () => {
  test.each([
    { hardfork: 'T4', caller: carol },
    { hardfork: 'T5', caller: feeManagerAddress },
    { hardfork: 'T5', caller: stablecoinDexAddress },
    { hardfork: 'T5', caller: channelReserveAddress },
  ] as const)('lets $caller pull without an allowance at $hardfork', ({ hardfork, caller }) => {
    const host = new TokenHost(hardfork)
    const key = host.limitedKey(50n)
    host.run((context) => {
      key.sign(context)
      systemTransferFrom(context, token, caller, alice, 10n)
    })

    expect(host.balances(alice, caller)).toEqual([990n, 10n])
    expect(key.remaining()).toBe(40n)
  })

  test.each([
    { caller: carol, token, error: 'Unauthorized' },
    { caller: feeManagerAddress, token: bob, error: 'InvalidToken' },
  ])('gives $error at T5', (row) => {
    const host = new TokenHost('T5')

    expect(() =>
      host.run((context) => systemTransferFrom(context, row.token, row.caller, alice, 10n)),
    ).toThrow(row.error)
  })
})
