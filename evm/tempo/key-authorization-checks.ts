import type { Address } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import { primitiveOf } from '../../protocol/signature/signature.js'
import {
  recoverKeyAuthorizationSigner,
  type SignedKeyAuthorization,
} from '../../protocol/transaction/key-authorization.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { InvalidTransactionError } from '../invalid-transaction.js'

export function keychainRefusal(reason: string, options?: ErrorOptions): InvalidTransactionError {
  const message = `keychain validation failed: ${reason}`
  return new InvalidTransactionError('KeychainValidationFailed', message, {}, options)
}

export function cannotAuthorizeOtherKeys(): InvalidTransactionError {
  return new InvalidTransactionError(
    'AccessKeyCannotAuthorizeOtherKeys',
    'access keys cannot authorize other keys, only the root key can authorize new keys',
  )
}

/** The checks of an inline key authorization that need no state, in the node's order. */
export function checkKeyAuthorization(
  rules: Rules,
  chainId: bigint,
  signed: SignedTransaction,
  authorization: SignedKeyAuthorization,
): void {
  const { sender, accessKeyId } = signed
  const signsItself = accessKeyId === authorization.keyId
  if (accessKeyId && !signsItself && !rules.hasAdminKeys) throw cannotAuthorizeOtherKeys()
  const signatureType = primitiveOf(signed.signature).type
  if (signsItself && rules.hasCallScopes && authorization.keyType !== signatureType) {
    throw keychainRefusal('key authorization key_type does not match the keychain signature type')
  }
  checkAdminFields(rules, sender, authorization)

  if (!rules.hasAdminKeys && signerOf(authorization) !== sender) {
    const actual = signerOf(authorization)
    const message = `KeyAuthorization must be signed by root account ${sender}, but was signed by ${actual}`
    const details = { expected: sender, actual }
    throw new InvalidTransactionError('KeyAuthorizationNotSignedByRoot', message, details)
  }
  const isForAnyChain = authorization.chainId === 0n && !rules.bindsInlineKeysToChain
  if (authorization.chainId !== chainId && !isForAnyChain) {
    const message = `KeyAuthorization chain_id mismatch: expected ${chainId}, got ${authorization.chainId}`
    throw new InvalidTransactionError('KeyAuthorizationChainIdMismatch', message)
  }
  checkFieldsOfFork(rules, authorization)
  if (rules.hasAdminKeys) checkSigner(signed, authorization)
}

function signerOf(authorization: SignedKeyAuthorization): Address {
  const signer = recoverKeyAuthorizationSigner(authorization)
  if (signer) return signer
  const message = 'failed to recover signer from KeyAuthorization signature'
  throw new InvalidTransactionError('KeyAuthorizationSignatureRecoveryFailed', message)
}

function checkAdminFields(
  rules: Rules,
  sender: Address,
  authorization: SignedKeyAuthorization,
): void {
  const { isAdmin, account, expiry, limits, allowedCalls } = authorization
  if ((isAdmin || account) && !rules.hasAdminKeys) {
    throw keychainRefusal('T6 key authorization fields are not active before T6')
  }
  if (account && account !== sender) {
    throw keychainRefusal(`${isAdmin ? 'admin ' : ''}key authorization account mismatch`)
  }
  if (isAdmin && (expiry !== undefined || limits || allowedCalls)) {
    throw keychainRefusal('admin key authorizations cannot carry expiry, limits, or call scopes')
  }
}

function checkFieldsOfFork(rules: Rules, authorization: SignedKeyAuthorization): void {
  if (authorization.witness && !rules.hasKeyWitnesses) {
    throw keychainRefusal('key authorization witnesses are not active before T5')
  }
  if (!rules.hasPeriodicLimits && authorization.limits?.some(({ period }) => period > 0n)) {
    throw keychainRefusal('periodic token limits are not active before T3')
  }
  if (authorization.allowedCalls && !rules.hasCallScopes) {
    throw keychainRefusal('call scopes are not active before T3')
  }
}

/** The root key signs an authorization, or else the admin key that signs the transaction too. */
function checkSigner(signed: SignedTransaction, authorization: SignedKeyAuthorization): void {
  const { sender, accessKeyId } = signed
  const signer = signerOf(authorization)
  if (signer === sender) {
    if (accessKeyId && accessKeyId !== authorization.keyId) {
      throw keychainRefusal('root-signed key authorization must use root transaction signature')
    }
    return
  }
  if (!authorization.account)
    throw keychainRefusal('admin-signed key authorization account mismatch')
  if (accessKeyId !== signer) throw notSignedByTransactionKey()
  if (authorization.signature.type !== primitiveOf(signed.signature).type) {
    throw keychainRefusal(
      'admin-signed key authorization signature type does not match transaction key signature type',
    )
  }
}

export function notSignedByTransactionKey(): InvalidTransactionError {
  return keychainRefusal('admin-signed key authorization must be signed by transaction key')
}
