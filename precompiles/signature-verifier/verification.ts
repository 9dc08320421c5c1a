import { type Address, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { decodeSignature } from '../../protocol/signature/codec.js'
import { accessKeySigningHash, tryRecoverSigner } from '../../protocol/signature/recover.js'
import type { KeyType, PrimitiveSignature, Signature } from '../../protocol/signature/signature.js'
import { isActiveKey, isAdminKey } from '../account-keychain/keys.js'
import type { CallContext } from '../context.js'
import { signatureVerifierInterface } from './abi.js'

const { errors } = signatureVerifierInterface

const verificationGas: Readonly<Record<KeyType, bigint>> = {
  secp256k1: 3_000n,
  p256: 8_000n,
  webAuthn: 8_000n,
}

/** Reverts, and never returns a zero address, where the signature does not hold. */
export function recover(context: CallContext, hash: Hex, encoded: Hex): Address {
  const signature = decode(encoded)
  if (signature.type === 'keychain') throw errors.InvalidFormat()
  return recoverPrimitive(context, hash, signature)
}

/** Whether an active access key of `account` signed. Its limits and scopes play no part. */
export function verifyKeychain(
  context: CallContext,
  account: Address,
  hash: Hex,
  encoded: Hex,
): boolean {
  const keyId = recoverAccessKey(context, account, hash, encoded)
  return keyId !== undefined && isActiveKey(context, account, keyId)
}

/** True only for a signer who may manage the keys of `account`. */
export function verifyKeychainAdmin(
  context: CallContext,
  account: Address,
  hash: Hex,
  encoded: Hex,
): boolean {
  const keyId = recoverAccessKey(context, account, hash, encoded)
  return keyId !== undefined && isAdminKey(context, account, keyId)
}

/** Undefined where the signature holds, but for another account. */
function recoverAccessKey(
  context: CallContext,
  account: Address,
  hash: Hex,
  encoded: Hex,
): Address | undefined {
  const signature = decode(encoded)
  if (signature.type !== 'keychain' || signature.version === 1) throw errors.InvalidFormat()
  const keyId = recoverPrimitive(context, accessKeySigningHash(signature, hash), signature.inner)
  return signature.userAddress === account ? keyId : undefined
}

function recoverPrimitive(context: CallContext, hash: Hex, signature: PrimitiveSignature): Address {
  context.charge(verificationGas[signature.type], `${signature.type} verification`)
  const signer = tryRecoverSigner(signature, hash)
  if (signer === undefined) throw errors.InvalidSignature()
  return signer
}

function decode(encoded: Hex): Signature {
  try {
    return decodeSignature(hexToBytes(encoded))
  } catch (error) {
    throw error instanceof DecodingError ? errors.InvalidFormat() : error
  }
}
