import { describe, expect, test } from 'vitest'
import {
  authorizeApprove,
  authorizeTransfer,
  refundSpendingLimit,
  remainingLimitSlot,
} from '../../../precompiles/account-keychain/limits.js'
import { maxUint64, maxUint128, maxUint256 } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob } from '../../support/precompile-host.js'
import { KeychainHost, key, limitedTo, limitSlot, now, token } from './keychain-host.js'

function hostWithLimit(hardfork: Hardfork, amount: bigint, period = 0n) {
  const host = new KeychainHost(hardfork)
  expect(host.authorize(limitedTo(amount, period)).status).toBe('success')
  return host
}

const spend = (host: KeychainHost, amount: bigint) =>
  host.asKey((context) => authorizeTransfer(context, alice, token, amount))
const refund = (host: KeychainHost, amount: bigint) =>
  host.asKey((context) => refundSpendingLimit(context, alice, token, amount))
const remaining = (host: KeychainHost) =>
  host.send('getRemainingLimitWithPeriod', [alice, key, token]).result

describe('a stored limit', () => {
  test('is the remaining amount, then the cap, period and period end in one slot', () => {
    const host = hostWithLimit('T3', 100n, 60n)

    expect(host.run((context) => remainingLimitSlot(context, alice, key, token).slot)).toBe(
      limitSlot,
    )
    expect(host.word(limitSlot)).toBe(100n)
    expect(host.word(limitSlot + 1n)).toBe(100n | (60n << 128n) | ((now + 60n) << 192n))
  })

  test.each([
    { hardfork: 'T2', amount: maxUint128 + 1n, error: undefined },
    { hardfork: 'T3', amount: maxUint128, error: undefined },
    { hardfork: 'T3', amount: maxUint128 + 1n, error: 'InvalidSpendingLimit' },
  ] as const)('$hardfork, amount $amount: $error', ({ hardfork, amount, error }) => {
    const updated = hostWithLimit(hardfork, 1n).send('updateSpendingLimit', [key, token, amount])

    expect(new KeychainHost(hardfork).authorize(limitedTo(amount)).error).toBe(error)
    expect(updated.error).toBe(error)
  })

  test.each([
    { hardfork: 'T1C', expected: 100n },
    { hardfork: 'T2', expected: 0n },
  ] as const)('$hardfork: reads as $expected once its key is revoked', ({ hardfork, expected }) => {
    const host = hostWithLimit(hardfork, 100n)
    host.send('revokeKey', [key])

    expect(host.send('getRemainingLimit', [alice, key, token]).result).toBe(expected)
  })

  test('reads as zero once its key expires, from T3', () => {
    const host = hostWithLimit('T2', 100n)
    host.wait(1_000n)
    expect(host.send('getRemainingLimit', [alice, key, token]).result).toBe(100n)

    host.hardfork = 'T3'

    expect(remaining(host)).toEqual([0n, 0n])
  })
})

describe('spending', () => {
  test.each([
    { hardfork: 'T2', logs: 0 },
    { hardfork: 'T3', logs: 1 },
  ] as const)('$hardfork: lowers the limit and makes $logs logs', ({ hardfork, logs }) => {
    const host = hostWithLimit(hardfork, 100n)

    expect(spend(host, 60n)).toBeUndefined()

    expect(host.steps.filter((step) => step.kind === 'log')).toHaveLength(logs)
    expect(host.word(limitSlot)).toBe(40n)
    expect(spend(host, 41n)).toBe('SpendingLimitExceeded')
  })

  test("does not count the funds of anyone but the transaction's sender", () => {
    const host = hostWithLimit('T13', 100n)

    expect(host.asKey((context) => authorizeTransfer(context, bob, token, 500n))).toBeUndefined()
    expect(host.word(limitSlot)).toBe(100n)
  })

  test.each([
    { before: 10n, after: 40n, left: 70n },
    { before: 40n, after: 10n, left: 100n },
  ])('an allowance going from $before to $after leaves $left', ({ before, after, left }) => {
    const host = hostWithLimit('T13', 100n)

    host.asKey((context) => authorizeApprove(context, alice, token, before, after))

    expect(host.word(limitSlot)).toBe(left)
  })
})

describe('a periodic limit', () => {
  test.each([
    { waited: 59n, left: 30n, end: now + 60n },
    { waited: 60n, left: 100n, end: now + 120n },
    { waited: 250n, left: 100n, end: now + 300n },
  ])('has $left after $waited s', ({ waited, left, end }) => {
    const host = hostWithLimit('T13', 100n, 60n)
    spend(host, 70n)
    host.wait(waited)

    expect(remaining(host)).toEqual([left, end])
    expect(spend(host, left + 1n)).toBe('SpendingLimitExceeded')
    expect(spend(host, 1n)).toBeUndefined()
    expect(remaining(host)).toEqual([left - 1n, end])
  })

  test('ends at the last second that fits 64 bits', () => {
    expect(remaining(hostWithLimit('T13', 1n, maxUint64))).toEqual([1n, maxUint64])
  })

  test('keeps its period when it is updated', () => {
    const host = hostWithLimit('T13', 100n, 60n)
    host.wait(10n)

    host.send('updateSpendingLimit', [key, token, 5n])

    expect(remaining(host)).toEqual([5n, now + 60n])
  })

  test.each([
    { hardfork: 'T6', period: 60n, stored: 0n },
    { hardfork: 'T7', period: 60n, stored: maxUint256 },
    { hardfork: 'T7', period: 0n, stored: 0n },
  ] as const)('$hardfork, period $period: is stored as $stored when used up', (row) => {
    const host = hostWithLimit(row.hardfork, 100n, row.period)

    spend(host, 100n)

    expect(host.word(limitSlot)).toBe(row.stored)
    expect(remaining(host)[0]).toBe(0n)
    expect(spend(host, 1n)).toBe('SpendingLimitExceeded')
    refund(host, 7n)
    expect(host.word(limitSlot)).toBe(7n)
  })
})

describe('a fee refund', () => {
  test.each([
    { createdAt: 'T2', refundedAt: 'T2', left: 130n },
    { createdAt: 'T2', refundedAt: 'T3', left: 130n },
    { createdAt: 'T3', refundedAt: 'T3', left: 100n },
  ] as const)('at $refundedAt, to a limit from $createdAt, leaves $left', (row) => {
    const host = hostWithLimit(row.createdAt, 100n)
    host.hardfork = row.refundedAt

    refund(host, 30n)

    expect(host.word(limitSlot)).toBe(row.left)
  })

  test('passes over a key that was revoked meanwhile', () => {
    const host = hostWithLimit('T13', 100n)
    spend(host, 60n)
    host.send('revokeKey', [key])

    expect(refund(host, 30n)).toBeUndefined()
    expect(host.word(limitSlot)).toBe(40n)
  })
})
