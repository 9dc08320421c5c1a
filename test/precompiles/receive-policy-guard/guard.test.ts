import {
  concat,
  encodeAbiParameters,
  type Hex,
  keccak256,
  parseAbiParameters,
  slice,
  toFunctionSelector,
  zeroHash,
} from 'viem'
import { describe, expect, test } from 'vitest'
import { receivePolicyGuard } from '../../../precompiles/receive-policy-guard/precompile.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import { receivePolicyGuardAddress as guard } from '../../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { slotOf } from '../storage/subject.js'
import { admin, eventsOf, memo, TokenHost, token, virtualAddress } from '../tip20/token-host.js'

const blockedAt = 1_700_000_000n
const receiptFields = parseAbiParameters(
  'uint8, address, address, address, address, uint64, uint64, uint8, uint8, bytes32',
)
const policyForbids = toFunctionSelector('PolicyForbids()')

/** The receipt of alice's first payment to bob, unless told otherwise. */
function receiptOf(authority: Address, changes = {}): Hex {
  const { originator, recipient, nonce, reason, kind, note } = {
    originator: alice,
    recipient: bob,
    nonce: 1n,
    reason: 2,
    kind: 0,
    note: zeroHash,
    ...changes,
  }
  return encodeAbiParameters(receiptFields, [
    1,
    token,
    authority,
    originator,
    recipient,
    blockedAt,
    nonce,
    reason,
    kind,
    note,
  ])
}

/** Bob refuses every sender, so the guard holds the 100 that alice paid him. */
function blockedPayment(authority: Address, hardfork: Hardfork = 'T6', recipient = bob) {
  const host = new TokenHost(hardfork)
  host.registerMaster(bob)
  host.call(tip403Registry, 'setReceivePolicy', [0n, 1n, authority], { sender: bob })
  const { logs } = host.send(alice, 'transfer', recipient, 100n)
  const receipt = receiptOf(authority, { recipient })
  return {
    host,
    logs,
    receipt,
    held: (encoded = receipt) => host.call(receivePolicyGuard, 'balanceOf', [encoded]),
    claim: (sender: Address, to: Address, options = {}) =>
      host.call(receivePolicyGuard, 'claim', [to, receipt], { sender, ...options }),
    burn: (sender = admin) =>
      host.call(receivePolicyGuard, 'burnBlockedReceipt', [receipt], { sender }),
  }
}

test('the guard exists from T6', () => {
  expect(receivePolicyGuard.isActive(rulesAt('T5'))).toBe(false)
  expect(receivePolicyGuard.isActive(rulesAt('T6'))).toBe(true)
})

describe('a receipt', () => {
  test('is logged whole, and its hash keys the amount', () => {
    const { host, logs, receipt } = blockedPayment(carol, 'T6', virtualAddress)

    expect(eventsOf(logs).at(-1)).toEqual({
      TransferBlocked: {
        token,
        receiver: bob,
        blockedNonce: 1n,
        amount: 100n,
        receiptVersion: 1,
        receipt,
      },
    })
    expect(host.state.storage(guard, slotOf(BigInt(keccak256(receipt)), 1n))).toBe(100n)
    expect(host.state.storage(guard, 0n)).toBe(2n)
  })

  test('records a mint, its memo, a refused token and the next nonce', () => {
    const { host, held } = blockedPayment(bob)
    host.call(tip403Registry, 'setReceivePolicy', [1n, 0n, bob], { sender: bob })

    host.arrange(admin, 'mintWithMemo', bob, 7n, memo)

    expect(
      held(receiptOf(bob, { originator: admin, nonce: 2n, reason: 1, kind: 1, note: memo })).result,
    ).toBe(7n)
  })

  test('costs its hash and one load to look up', () => {
    const calldataWords = 13n

    expect(blockedPayment(bob).held().gasUsed).toBe(6n * calldataWords + (30n + 6n * 10n) + 2_100n)
  })

  test('is decoded leniently also where calldata is not, but must be complete', () => {
    const { held, receipt } = blockedPayment(bob, 'T11')

    expect(held(concat(['0xff', slice(receipt, 1), '0xff'])).result).toBe(100n)
    expect(held(slice(receipt, 0, 319)).error).toBe('InvalidReceipt')
  })

  test('of an unknown kind is looked up as kind 255', () => {
    const { host, held } = blockedPayment(bob)

    expect(held(receiptOf(bob, { kind: 2 })).result).toBe(0n)
    expect(host.steps.at(-1)).toMatchObject({
      slot: slotOf(BigInt(keccak256(receiptOf(bob, { kind: 255 }))), 1n),
    })
  })
})

describe('a claim', () => {
  const modes = [
    { mode: 'the originator', authority: zeroAddress, claimer: alice, subject: alice },
    { mode: 'the receiver', authority: bob, claimer: bob, subject: bob },
    { mode: 'a third party', authority: carol, claimer: carol, subject: bob },
  ]

  test.each(modes)('by $mode pays out once, and only to that caller', ({ authority, claimer }) => {
    const { host, claim } = blockedPayment(authority, 'T13')

    for (const other of [alice, bob, carol].filter((account) => account !== claimer)) {
      expect(claim(other, admin).error).toBe('UnauthorizedClaimer')
    }
    expect(eventsOf(claim(claimer, admin).logs)).toEqual([
      { Transfer: { from: guard, to: admin, amount: 100n } },
      {
        ReceiptClaimed: {
          token,
          receiver: bob,
          blockedNonce: 1n,
          blockedAt,
          receiptVersion: 1,
          originator: alice,
          recipient: bob,
          recoveryAuthority: authority,
          caller: claimer,
          to: admin,
          amount: 100n,
        },
      },
    ])
    expect(claim(claimer, admin).error).toBe('InvalidReceipt')
    expect(host.balances(guard, admin)).toEqual([0n, 100n])
  })

  test.each(modes)(
    "by $mode to elsewhere needs the owner's right to send",
    ({ authority, claimer, subject }) => {
      const { host, claim } = blockedPayment(authority)

      host.blacklist(subject)
      expect(claim(claimer, admin).error).toBe(policyForbids)
      host.blacklist(...[alice, bob, carol].filter((account) => account !== subject))
      expect(claim(claimer, admin).status).toBe('success')
    },
  )

  test.each([
    { authority: zeroAddress, claimer: alice, error: policyForbids },
    { authority: bob, claimer: bob, error: undefined },
    { authority: carol, claimer: carol, error: undefined },
  ])(
    'to the receiver passes its policy unless the originator claims: $error',
    ({ authority, claimer, error }) => {
      expect(blockedPayment(authority, 'T6', virtualAddress).claim(claimer, bob).error).toBe(error)
    },
  )

  test.each([
    { mode: 'originator', authority: zeroAddress, receiver: bob, to: carol, remaining: 50n },
    { mode: 'receiver', authority: alice, receiver: alice, to: carol, remaining: 50n },
    {
      mode: 'receiver, for itself,',
      authority: alice,
      receiver: alice,
      to: alice,
      remaining: 150n,
    },
    { mode: 'third party', authority: alice, receiver: bob, to: carol, remaining: 150n },
  ])(
    'with an access key of the $mode leaves $remaining of 150',
    ({ authority, receiver, to, remaining }) => {
      const host = new TokenHost('T6')
      host.call(tip403Registry, 'setReceivePolicy', [0n, 1n, authority], { sender: receiver })
      host.arrange(alice, 'transfer', receiver, 100n)
      const key = host.limitedKey(150n)
      const receipt = receiptOf(authority, { recipient: receiver })

      const { status } = host.call(receivePolicyGuard, 'claim', [to, receipt], {
        prepare: key.sign,
      })

      expect([status, key.remaining()]).toEqual(['success', remaining])
    },
  )

  test('that fails leaves the receipt whole', () => {
    const { host, claim, held } = blockedPayment(bob)

    expect(claim(bob, guard).error).toBe('InvalidClaimAddress')
    host.arrange(admin, 'pause')
    expect(claim(bob, bob).error).toBe(toFunctionSelector('ContractPaused()'))
    expect(held().result).toBe(100n)
  })

  test('reverts if the virtual recipient cannot be resolved, even for lack of gas', () => {
    const { host, claim } = blockedPayment(bob, 'T6', virtualAddress)

    expect(claim(bob, bob, { gas: 2_000n }).error).toBe('InvalidClaimAddress')
    host.registerMaster(zeroAddress)
    expect(claim(bob, bob).error).toBe('InvalidClaimAddress')
  })
})

describe('burning a receipt', () => {
  test.each([
    { authority: zeroAddress, owner: alice, other: bob },
    { authority: bob, owner: bob, other: alice },
    { authority: carol, owner: bob, other: carol },
  ])('needs the role, and an owner who may not send: $owner', ({ authority, owner, other }) => {
    const { host, burn } = blockedPayment(authority)

    host.blacklist(other)
    expect(burn().error).toBe(policyForbids)
    host.blacklist(owner)
    expect(burn(carol).error).toBe(toFunctionSelector('Unauthorized()'))
    expect(eventsOf(burn().logs)).toEqual([
      { Transfer: { from: guard, to: zeroAddress, amount: 100n } },
      { BurnBlocked: { from: owner, amount: 100n } },
      {
        ReceiptBurned: {
          token,
          receiver: bob,
          blockedNonce: 1n,
          blockedAt,
          receiptVersion: 1,
          originator: alice,
          recipient: bob,
          recoveryAuthority: authority,
          caller: admin,
          amount: 100n,
        },
      },
    ])
    expect(host.view('totalSupply')).toBe(900n)
    expect(burn().error).toBe('InvalidReceipt')
  })
})
