import { accountKeychainAddress } from '../../protocol/addresses.js'
import {
  type Address,
  maxUint64,
  maxUint128,
  maxUint256,
  zeroAddress,
} from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import type { SlotReference } from '../environment.js'
import { keychainInterface } from './abi.js'
import {
  getTransactionKey,
  isActive,
  isPresent,
  keychainStorage,
  loadActiveKey,
  loadKey,
  loadKeyToRestrict,
} from './keys.js'
import { accountKeyHash, type SpendingLimit, type SpendingLimitHandler } from './layout.js'

const { errors, events } = keychainInterface

/** Stands for zero in a periodic limit. No real amount can equal it: limits fit 128 bits. */
const spentMarker = maxUint256

export interface NewLimit {
  readonly token: Address
  readonly amount: bigint
  readonly period: bigint
}

function limitOf(
  context: CallContext,
  account: Address,
  keyId: Address,
  token: Address,
): SpendingLimitHandler {
  return keychainStorage(context).spendingLimits.at(accountKeyHash(account, keyId)).at(token)
}

/** Loads nothing. */
export function remainingLimitSlot(
  context: CallContext,
  account: Address,
  keyId: Address,
  token: Address,
): SlotReference {
  const { slot } = limitOf(context, account, keyId, token).remaining
  return { address: accountKeychainAddress, slot }
}

function toCap(amount: bigint): bigint {
  if (amount > maxUint128) throw errors.InvalidSpendingLimit()
  return amount
}

function unmarked(context: CallContext, remaining: bigint, period: bigint): bigint {
  const isSpent = context.rules.marksSpentLimits && period !== 0n && remaining === spentMarker
  return isSpent ? 0n : remaining
}

/** Periods stay on the grid that the first one set, however many passed unused. */
function nextPeriodEnd(now: bigint, period: bigint, periodEnd: bigint): bigint {
  return min(periodEnd + ((now - periodEnd) / period + 1n) * period, maxUint64)
}

export function storeNewLimit(
  context: CallContext,
  account: Address,
  keyId: Address,
  { token, amount, period }: NewLimit,
): void {
  const limit = limitOf(context, account, keyId, token)
  if (context.rules.hasPeriodicLimits) {
    const periodEnd = period === 0n ? 0n : min(context.block.timestamp + period, maxUint64)
    limit.write({ remaining: amount, max: toCap(amount), period, periodEnd })
  } else {
    limit.remaining.write(amount)
  }
}

/** Also turns an unlimited key into a limited one. A running period is kept. */
export function updateSpendingLimit(
  context: CallContext,
  keyId: Address,
  token: Address,
  newLimit: bigint,
): void {
  const account = context.sender
  const key = loadKeyToRestrict(context, keyId)
  if (!key.enforceLimits) {
    const stored = keychainStorage(context).keys.at(account).at(keyId)
    stored.write({ ...key, enforceLimits: true })
  }
  const limit = limitOf(context, account, keyId, token)
  if (context.rules.hasPeriodicLimits) {
    limit.write({ ...limit.read(), remaining: newLimit, max: toCap(newLimit) })
  } else {
    limit.remaining.write(newLimit)
  }
  context.emit(
    accountKeychainAddress,
    events.SpendingLimitUpdated({ account, publicKey: keyId, token, newLimit }),
  )
}

export function getRemainingLimit(
  context: CallContext,
  account: Address,
  keyId: Address,
  token: Address,
): bigint {
  if (context.rules.hasPeriodicLimits) {
    return getRemainingLimitWithPeriod(context, account, keyId, token)[0]
  }
  if (context.rules.hidesLimitsOfRemovedKeys && !isPresent(loadKey(context, account, keyId))) {
    return 0n
  }
  return limitOf(context, account, keyId, token).remaining.read()
}

/** What the key could spend now, counting a renewal that no spend has stored yet. */
export function getRemainingLimitWithPeriod(
  context: CallContext,
  account: Address,
  keyId: Address,
  token: Address,
): [remaining: bigint, periodEnd: bigint] {
  if (keyId === zeroAddress || !isActive(context, loadKey(context, account, keyId))) return [0n, 0n]

  // Field by field, so the packed slot is paid for up to three times.
  const limit = limitOf(context, account, keyId, token)
  const remaining = limit.remaining.read()
  const period = limit.period.read()
  if (period === 0n) return [remaining, 0n]
  const periodEnd = limit.periodEnd.read()
  const now = context.block.timestamp
  if (now < periodEnd) return [unmarked(context, remaining, period), periodEnd]
  return [limit.max.read(), nextPeriodEnd(now, period, periodEnd)]
}

/** The access key whose limits bind `account`: none for the root key or another's funds. */
function spendingKeyOf(context: CallContext, account: Address): Address | undefined {
  const keyId = getTransactionKey(context)
  if (keyId === zeroAddress) return undefined
  return keychainStorage(context).txOrigin.read() === account ? keyId : undefined
}

export function authorizeTransfer(
  context: CallContext,
  account: Address,
  token: Address,
  amount: bigint,
): void {
  const keyId = spendingKeyOf(context, account)
  if (keyId) spend(context, account, keyId, token, amount)
}

/** Raising an allowance spends the difference. Lowering it gives nothing back. */
export function authorizeApprove(
  context: CallContext,
  account: Address,
  token: Address,
  oldAllowance: bigint,
  newAllowance: bigint,
): void {
  const keyId = spendingKeyOf(context, account)
  if (keyId && newAllowance > oldAllowance) {
    spend(context, account, keyId, token, newAllowance - oldAllowance)
  }
}

function spend(
  context: CallContext,
  account: Address,
  keyId: Address,
  token: Address,
  amount: bigint,
): void {
  if (!loadActiveKey(context, account, keyId).enforceLimits) return
  const limit = limitOf(context, account, keyId, token)
  if (!context.rules.hasPeriodicLimits) {
    limit.remaining.write(deduct(limit.remaining.read(), amount))
    return
  }

  const current = renewed(context, limit.read())
  const remainingLimit = deduct(current.remaining, amount)
  if (current.period === 0n) {
    limit.remaining.write(remainingLimit)
  } else {
    const isMarked = context.rules.marksSpentLimits && remainingLimit === 0n
    limit.write({ ...current, remaining: isMarked ? spentMarker : remainingLimit })
  }
  context.emit(
    accountKeychainAddress,
    events.AccessKeySpend({ account, publicKey: keyId, token, amount, remainingLimit }),
  )
}

function deduct(remaining: bigint, amount: bigint): bigint {
  if (amount > remaining) throw errors.SpendingLimitExceeded()
  return remaining - amount
}

/** A stored limit as it stands at the block's time. */
function renewed(context: CallContext, limit: SpendingLimit): SpendingLimit {
  const { remaining, max, period, periodEnd } = limit
  const now = context.block.timestamp
  if (period === 0n || now < periodEnd) {
    return { ...limit, remaining: unmarked(context, remaining, period) }
  }
  return { ...limit, remaining: max, periodEnd: nextPeriodEnd(now, period, periodEnd) }
}

/** Gives unused fee back to the signing key's limit, unless the key went out of use meanwhile. */
export function refundSpendingLimit(
  context: CallContext,
  account: Address,
  token: Address,
  amount: bigint,
): void {
  const keyId = spendingKeyOf(context, account)
  if (!keyId) return
  const key = loadKey(context, account, keyId)
  if (!isActive(context, key) || !key.enforceLimits) return

  const limit = limitOf(context, account, keyId, token)
  if (!context.rules.hasPeriodicLimits) {
    limit.remaining.write(min(limit.remaining.read() + amount, maxUint256))
    return
  }
  const stored = limit.read()
  const refunded = unmarked(context, stored.remaining, stored.period) + amount
  limit.write({ ...stored, remaining: min(refunded, stored.max === 0n ? maxUint256 : stored.max) })
}
