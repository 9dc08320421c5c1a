import type { Address } from '../bytes.js'
import { TempoSimError } from '../errors.js'

/** A well-formed signature that does not hold for the message. */
export class InvalidSignatureError extends TempoSimError {
  override name = 'InvalidSignatureError'
}

/** A key type's index is its number on the wire and in the keychain's ABI. */
export const keyTypes = ['secp256k1', 'p256', 'webAuthn'] as const

export type KeyType = (typeof keyTypes)[number]

export interface Secp256k1Signature {
  readonly type: 'secp256k1'
  readonly r: bigint
  readonly s: bigint
  readonly yParity: 0 | 1
}

interface P256PublicKey {
  readonly x: bigint
  readonly y: bigint
}

export interface P256Signature {
  readonly type: 'p256'
  readonly r: bigint
  readonly s: bigint
  readonly publicKey: P256PublicKey
  /** The key signed the SHA-256 of the hash, which is all that Web Crypto can do. */
  readonly prehash: boolean
}

export interface WebAuthnSignature {
  readonly type: 'webAuthn'
  readonly r: bigint
  readonly s: bigint
  readonly publicKey: P256PublicKey
  /** The authenticator data followed by the client data JSON. */
  readonly webAuthnData: Uint8Array
}

export type PrimitiveSignature = Secp256k1Signature | P256Signature | WebAuthnSignature

/** An access key's signature on behalf of an account. The keychain decides whether it may. */
export interface KeychainSignature {
  readonly type: 'keychain'
  /** In version 2 the key signs the account's address too. */
  readonly version: 1 | 2
  readonly userAddress: Address
  readonly inner: PrimitiveSignature
}

export type Signature = PrimitiveSignature | KeychainSignature

/** The signature that a key made, inside a keychain signature or on its own. */
export function primitiveOf(signature: Signature): PrimitiveSignature {
  return signature.type === 'keychain' ? signature.inner : signature
}
