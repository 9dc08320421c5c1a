import { ed25519 } from '@noble/curves/ed25519.js'
import { bytesToHex, concatBytes, type Hex, hexToBytes, utf8ToBytes } from './bytes.js'
import { InputError } from './errors.js'
import { encodeVarint } from './varint.js'

// Consensus follows ZIP-215: points of small order and unreduced coordinates are accepted, the
// equation is cofactored, and S must be below the group order.

export const ed25519SignatureLength = 64

/** A message, and the namespace that keeps its signature from serving another purpose. */
export interface NamespacedMessage {
  readonly namespace: string
  readonly message: Uint8Array
}

/** Whether the 32 bytes encode a point on the curve. */
export function isEd25519PublicKey(publicKey: Hex): boolean {
  return ed25519.utils.isValidPublicKey(hexToBytes(publicKey), true)
}

export function ed25519PublicKey(privateKey: Hex): Hex {
  return bytesToHex(ed25519.getPublicKey(seedOf(privateKey)))
}

export function signEd25519(privateKey: Hex, message: NamespacedMessage): Hex {
  return bytesToHex(ed25519.sign(payloadOf(message), seedOf(privateKey)))
}

export function verifyEd25519(publicKey: Hex, message: NamespacedMessage, signature: Hex): boolean {
  const key = hexToBytes(publicKey)
  const bytes = hexToBytes(signature)
  if (key.length !== 32 || bytes.length !== ed25519SignatureLength) return false
  return ed25519.verify(bytes, payloadOf(message), key, { zip215: true })
}

function payloadOf({ namespace, message }: NamespacedMessage): Uint8Array {
  const prefix = utf8ToBytes(namespace)
  return concatBytes(encodeVarint(prefix.length), prefix, message)
}

function seedOf(privateKey: Hex): Uint8Array {
  const seed = hexToBytes(privateKey)
  if (seed.length !== 32) {
    throw new InputError(`an Ed25519 private key has 32 bytes, not ${seed.length}`)
  }
  return seed
}
