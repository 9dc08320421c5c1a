import { accountKeychainAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import { type KeyType, keyTypes } from '../../protocol/signature/signature.js'
import type { CallContext } from '../context.js'
import { keychainInterface } from './abi.js'
import { type AuthorizedKey, keychainLayout } from './layout.js'

const { errors } = keychainInterface

export function keychainStorage(context: CallContext): ReturnType<typeof keychainLayout.bind> {
  return keychainLayout.bind(context, accountKeychainAddress)
}

export function setTransactionOrigin(context: CallContext, origin: Address): void {
  keychainStorage(context).txOrigin.write(origin)
}

/** Records the access key that signed, so that its limits apply to the rest of the transaction. */
export function setTransactionKey(context: CallContext, keyId: Address): void {
  keychainStorage(context).transactionKey.write(keyId)
}

export function getTransactionKey(context: CallContext): Address {
  return keychainStorage(context).transactionKey.read()
}

export function loadKey(context: CallContext, account: Address, keyId: Address): AuthorizedKey {
  return keychainStorage(context).keys.at(account).at(keyId).read()
}

/** Authorized and not revoked, though perhaps expired. */
export function isPresent(key: AuthorizedKey): boolean {
  return key.expiry !== 0n && !key.isRevoked
}

export function isActive(context: CallContext, key: AuthorizedKey): boolean {
  return isPresent(key) && context.block.timestamp < key.expiry
}

export function loadActiveKey(
  context: CallContext,
  account: Address,
  keyId: Address,
): AuthorizedKey {
  const key = loadKey(context, account, keyId)
  if (key.isRevoked) throw errors.KeyAlreadyRevoked()
  if (key.expiry === 0n) throw errors.KeyNotFound()
  if (!isActive(context, key)) throw errors.KeyExpired()
  return key
}

/** The key that signed a transaction. Without `keyType` it may have signed in any scheme. */
export function validateAccessKey(
  context: CallContext,
  account: Address,
  keyId: Address,
  keyType: KeyType | undefined,
): AuthorizedKey {
  const key = loadActiveKey(context, account, keyId)
  if (keyType !== undefined && keyType !== keyTypes[key.signatureType]) {
    const actual = keyTypes.indexOf(keyType)
    throw errors.SignatureTypeMismatch({ expected: key.signatureType, actual })
  }
  return key
}

export function isActiveKey(context: CallContext, account: Address, keyId: Address): boolean {
  return isActive(context, loadKey(context, account, keyId))
}

/** The root key counts as an admin key, though it is not stored. */
export function isAdminKey(context: CallContext, account: Address, keyId: Address): boolean {
  if (keyId === account) return true
  const key = loadKey(context, account, keyId)
  return isActive(context, key) && key.isAdmin
}

export function getKey(
  context: CallContext,
  account: Address,
  keyId: Address,
): Omit<AuthorizedKey, 'isAdmin'> & { keyId: Address } {
  const key = loadKey(context, account, keyId)
  if (isPresent(key)) return { ...key, keyId }
  const { isRevoked } = key
  return { signatureType: 0, keyId: zeroAddress, expiry: 0n, enforceLimits: false, isRevoked }
}

/** Refuses unless this transaction may manage the keys of `account`. */
export function requireKeyManager(context: CallContext, account: Address): void {
  const { rules } = context
  const keyId = getTransactionKey(context)
  if (keyId !== zeroAddress && !(rules.hasAdminKeys && isAdminKey(context, account, keyId))) {
    throw errors.UnauthorizedCaller()
  }
  if (rules.managesKeysAsOriginOnly) {
    const origin = keychainStorage(context).txOrigin.read()
    if (origin === zeroAddress || origin !== account) throw errors.UnauthorizedCaller()
  }
}

/** A key of the caller's whose limits or scopes are about to change. Admin keys have neither. */
export function loadKeyToRestrict(context: CallContext, keyId: Address): AuthorizedKey {
  requireKeyManager(context, context.sender)
  const key = loadActiveKey(context, context.sender, keyId)
  if (key.isAdmin) throw errors.InvalidKeyId()
  return key
}
