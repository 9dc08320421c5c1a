import { p256 } from '@noble/curves/nist.js'
import { type Address, writeWord } from '../bytes.js'
import { publicKeyToAddress } from './secp256k1.js'
import { InvalidSignatureError, type P256Signature, type WebAuthnSignature } from './signature.js'

const halfOrder = 0x7fffffff800000007fffffffffffffffde737d56d38bcf4279dce5617e3192a8n

/** Checks the signature against the key that it carries, and returns that key's address. */
export function verifyP256(
  { r, s, publicKey }: P256Signature | WebAuthnSignature,
  digest: Uint8Array,
): Address {
  if (s > halfOrder) throw new InvalidSignatureError('P-256 signature has a high s')
  const compact = new Uint8Array(64)
  writeWord(compact, 0, r)
  writeWord(compact, 32, s)
  const point = new Uint8Array(65)
  point[0] = 4
  writeWord(point, 1, publicKey.x)
  writeWord(point, 33, publicKey.y)
  if (!p256.verify(compact, digest, point, { prehash: false })) {
    throw new InvalidSignatureError('P-256 signature does not match its public key')
  }
  return publicKeyToAddress(point)
}
