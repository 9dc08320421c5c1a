import { accountKeychainAddress } from '../../protocol/addresses.js'
import { type Address, type Hex, maxUint64, zeroAddress } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import { keyTypes } from '../../protocol/signature/signature.js'
import type { CallScope, KeyAuthorization } from '../../protocol/transaction/key-authorization.js'
import type { CallContext } from '../context.js'
import { keychainInterface } from './abi.js'
import { keychainStorage, loadKey, requireKeyManager } from './keys.js'
import { type NewLimit, storeNewLimit } from './limits.js'
import { replaceScopes } from './scopes.js'

const { errors, events } = keychainInterface

interface KeyRestrictions {
  readonly expiry: bigint
  readonly enforceLimits: boolean
  readonly limits: readonly NewLimit[]
  readonly allowAnyCalls: boolean
  readonly allowedCalls: readonly CallScope[]
}

interface NewKey {
  readonly keyId: Address
  readonly signatureType: number
  readonly witness?: Hex | undefined
}

const unrestricted: KeyRestrictions = {
  expiry: maxUint64,
  enforceLimits: false,
  limits: [],
  allowAnyCalls: true,
  allowedCalls: [],
}

export function authorizeKey(
  context: CallContext,
  account: Address,
  key: NewKey,
  restrictions: KeyRestrictions,
): void {
  addKey(context, account, key, restrictions, false)
}

export function authorizeAdminKey(context: CallContext, account: Address, key: NewKey): void {
  addKey(context, account, key, unrestricted, true)
  context.emit(accountKeychainAddress, events.AdminKeyAuthorized({ account, publicKey: key.keyId }))
}

/** Stores the key that a transaction carries. Its signature and chain are the runner's to check. */
export function authorizeInlineKey(
  context: CallContext,
  account: Address,
  authorization: KeyAuthorization,
): void {
  const { keyId, keyType, witness, expiry = maxUint64, limits, allowedCalls } = authorization
  const key = { keyId, signatureType: keyTypes.indexOf(keyType), witness }
  if (authorization.isAdmin) {
    authorizeAdminKey(context, account, key)
    return
  }
  authorizeKey(context, account, key, {
    expiry,
    enforceLimits: limits !== undefined,
    limits: (limits ?? []).map(({ token, limit, period }) => ({ token, amount: limit, period })),
    allowAnyCalls: allowedCalls === undefined,
    allowedCalls: allowedCalls ?? [],
  })
}

function addKey(
  context: CallContext,
  account: Address,
  { keyId, signatureType, witness }: NewKey,
  restrictions: KeyRestrictions,
  isAdmin: boolean,
): void {
  const { rules } = context
  const { expiry, enforceLimits, limits, allowAnyCalls, allowedCalls } = restrictions
  requireKeyManager(context, account)
  if (keyId === zeroAddress) throw errors.ZeroPublicKey()
  if (isAdmin && keyId === account) throw errors.InvalidKeyId()
  if (rules.refusesExpiredNewKeys && expiry <= context.block.timestamp) throw errors.ExpiryInPast()

  const existing = loadKey(context, account, keyId)
  if (existing.expiry !== 0n) throw errors.KeyAlreadyExists()
  if (existing.isRevoked) throw errors.KeyAlreadyRevoked()
  if (signatureType >= keyTypes.length) throw errors.InvalidSignatureType()
  if (!areLimitsWellFormed(rules, restrictions)) throw errors.InvalidSpendingLimit()
  if (!areScopesWellFormed(rules, restrictions)) throw errors.InvalidCallScope()
  if (witness !== undefined) requireUnburnedWitness(context, account, witness)

  const stored = keychainStorage(context).keys.at(account).at(keyId)
  stored.write({ signatureType, expiry, enforceLimits, isRevoked: false, isAdmin })
  if (enforceLimits) {
    for (const limit of limits) storeNewLimit(context, account, keyId, limit)
  }
  if (rules.hasCallScopes && !isAdmin) {
    replaceScopes(context, account, keyId, allowAnyCalls ? undefined : allowedCalls)
  }

  if (witness !== undefined) {
    context.emit(accountKeychainAddress, events.KeyAuthorizationWitness({ account, witness }))
  }
  context.emit(
    accountKeychainAddress,
    events.KeyAuthorized({ account, publicKey: keyId, signatureType, expiry }),
  )
}

/** Unlike the checks of call scopes, this search for a repeated token is free on every fork. */
function areLimitsWellFormed(rules: Rules, { enforceLimits, limits }: KeyRestrictions): boolean {
  if (!rules.hasPeriodicLimits) return limits.every((limit) => limit.period === 0n)
  return !enforceLimits || new Set(limits.map((limit) => limit.token)).size === limits.length
}

function areScopesWellFormed(rules: Rules, restrictions: KeyRestrictions): boolean {
  if (!restrictions.allowAnyCalls) return rules.hasCallScopes
  return restrictions.allowedCalls.length === 0 || !rules.refusesScopesOnOpenKeys
}

/** The key's id stays marked, so that an old signed authorization cannot bring it back. */
export function revokeKey(context: CallContext, keyId: Address): void {
  const account = context.sender
  requireKeyManager(context, account)
  const key = keychainStorage(context).keys.at(account).at(keyId)
  if (key.read().expiry === 0n) throw errors.KeyNotFound()
  key.write({ signatureType: 0, expiry: 0n, enforceLimits: false, isRevoked: true, isAdmin: false })
  context.emit(accountKeychainAddress, events.KeyRevoked({ account, publicKey: keyId }))
}

export function isWitnessBurned(context: CallContext, account: Address, witness: Hex): boolean {
  return keychainStorage(context).keyAuthorizationWitnesses.at(account).at(witness).read()
}

/** Cancels every unused authorization that carries `witness`. Using one does not burn it. */
export function burnWitness(context: CallContext, witness: Hex): void {
  const account = context.sender
  requireKeyManager(context, account)
  requireUnburnedWitness(context, account, witness)
  keychainStorage(context).keyAuthorizationWitnesses.at(account).at(witness).write(true)
  context.emit(accountKeychainAddress, events.KeyAuthorizationWitnessBurned({ account, witness }))
}

function requireUnburnedWitness(context: CallContext, account: Address, witness: Hex): void {
  if (isWitnessBurned(context, account, witness)) {
    throw errors.KeyAuthorizationWitnessAlreadyBurned()
  }
}
