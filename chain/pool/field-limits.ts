import type { KeyAuthorization } from '../../protocol/transaction/key-authorization.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { AccessList, TempoTransaction } from '../../protocol/transaction/transaction.js'
import type { PoolLimits } from './options.js'
import { PoolRejectionError, type PoolRejectionReason } from './rejection.js'

/** A transaction or key that expires this soon is taken to be too late for a block. */
export const expiryMarginSeconds = 3n

const maxCalls = 32
const maxCallInputBytes = 128 * 1024
const maxAccessListAccounts = 256
const maxStorageKeysPerAccount = 256
const maxStorageKeys = 2048
const maxTokenLimits = 256
const maxScopeEntries = 64

/** The pool's limits that need neither state nor a signer, in the node's order. */
export function checkFieldLimits(
  { transaction, encoded }: SignedTransaction,
  limits: PoolLimits,
  now: bigint,
): void {
  if (encoded.length > limits.maxTransactionBytes) {
    const message = `oversized data: transaction size ${encoded.length}, limit ${limits.maxTransactionBytes}`
    throw new PoolRejectionError('OversizedData', message)
  }
  if (transaction.type !== 'tempo') return
  const { authorizationList, calls, accessList, keyAuthorization } = transaction
  checkCount(
    'TooManyAuthorizations',
    'authorizations in AA transaction',
    authorizationList.length,
    limits.maxAuthorizations,
  )
  checkCount('TooManyCalls', 'calls in AA transaction', calls.length, maxCalls)
  for (const [index, { data }] of calls.entries()) {
    if (data.length <= maxCallInputBytes) continue
    const message = `Call input size ${data.length} exceeds maximum allowed ${maxCallInputBytes} bytes (call index: ${index})`
    throw new PoolRejectionError('CallInputTooLarge', message)
  }
  checkAccessList(accessList)
  if (keyAuthorization) checkKeyRestrictions(keyAuthorization)
  checkTimeBounds(transaction, limits, now)
}

function checkCount(reason: PoolRejectionReason, what: string, count: number, most: number): void {
  if (count <= most) return
  throw new PoolRejectionError(reason, `Too many ${what}: ${count} exceeds maximum allowed ${most}`)
}

function checkAccessList(list: AccessList): void {
  const accounts = list.length
  checkCount('TooManyAccessListAccounts', 'access list accounts', accounts, maxAccessListAccounts)
  let total = 0
  for (const [index, { storageKeys }] of list.entries()) {
    const what = `storage keys in access list entry ${index}`
    checkCount('TooManyStorageKeysPerAccount', what, storageKeys.length, maxStorageKeysPerAccount)
    total += storageKeys.length
  }
  checkCount('TooManyTotalStorageKeys', 'total storage keys in access list', total, maxStorageKeys)
}

function checkKeyRestrictions({ limits = [], allowedCalls = [] }: KeyAuthorization): void {
  const what = 'token limits in key authorization'
  checkCount('TooManyTokenLimits', what, limits.length, maxTokenLimits)
  checkScopeList('call scopes in key authorization', allowedCalls)
  for (const { selectorRules } of allowedCalls) {
    checkScopeList('selector rules in call scope', selectorRules)
    for (const rule of selectorRules) checkScopeList('recipients in selector rule', rule.recipients)
  }
}

function checkScopeList(what: string, list: readonly unknown[]): void {
  if (list.length <= maxScopeEntries) return
  const message = `Keychain signature validation failed: too many ${what}, please see https://docs.tempo.xyz/errors/tx/Keychain for more`
  throw new PoolRejectionError('TooManyCallScopes', message)
}

function checkTimeBounds(
  { validBefore, validAfter }: TempoTransaction,
  { maxValidAfterSeconds }: PoolLimits,
  now: bigint,
): void {
  if (validBefore !== undefined && validBefore <= now + expiryMarginSeconds) {
    const message = `'valid_before' ${validBefore} is too close to current time (min allowed: ${now + expiryMarginSeconds})`
    throw new PoolRejectionError('InvalidValidBefore', message)
  }
  if (validAfter !== undefined && validAfter - now > maxValidAfterSeconds) {
    const message = `'valid_after' ${validAfter} is too far in the future (max allowed: ${now + BigInt(maxValidAfterSeconds)})`
    throw new PoolRejectionError('InvalidValidAfter', message)
  }
}
