import { p256 } from '@noble/curves/nist.js'
import { sha256 } from '@noble/hashes/sha2.js'
import {
  type Address,
  bytesToBigInt,
  concatBytes,
  type Hex,
  hexToBytes,
  utf8ToBytes,
} from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { accessKeySigningHash } from '../../protocol/signature/recover.js'
import {
  privateKeyToAddress,
  publicKeyToAddress,
  signSecp256k1,
} from '../../protocol/signature/secp256k1.js'
import type { KeyType, PrimitiveSignature, Signature } from '../../protocol/signature/signature.js'
import {
  type KeyAuthorization,
  keyAuthorizationSigningHash,
  type SignedKeyAuthorization,
} from '../../protocol/transaction/key-authorization.js'

export interface Signer {
  address: Address
  sign(hash: Hex): Signature
}

export interface Key extends Signer {
  type: KeyType
  privateKey: Hex
  sign(hash: Hex): PrimitiveSignature
}

export function secp256k1Key(privateKey: Hex): Key {
  const address = privateKeyToAddress(privateKey)
  return { type: 'secp256k1', privateKey, address, sign: (hash) => signSecp256k1(hash, privateKey) }
}

/** The same name always gives the same key. */
export function namedKey(name: string, type: KeyType = 'secp256k1'): Key {
  const privateKey = keccak256Hex(utf8ToBytes(name))
  if (type === 'secp256k1') return secp256k1Key(privateKey)

  const point = p256.getPublicKey(hexToBytes(privateKey), false)
  const publicKey = { x: bytesToBigInt(point, 1, 33), y: bytesToBigInt(point, 33) }
  const signDigest = (digest: Uint8Array) => {
    const bytes = p256.sign(digest, hexToBytes(privateKey), { prehash: false, lowS: true })
    return { r: bytesToBigInt(bytes, 0, 32), s: bytesToBigInt(bytes, 32), publicKey }
  }
  const sign = (hex: Hex): PrimitiveSignature => {
    const hash = hexToBytes(hex)
    if (type === 'p256') {
      const prehash = BigInt(hex) % 2n === 0n
      return { type, prehash, ...signDigest(prehash ? sha256(hash) : hash) }
    }
    const userPresent = concatBytes(sha256(utf8ToBytes('localhost')), Uint8Array.of(1, 0, 0, 0, 0))
    const challenge = Buffer.from(hash).toString('base64url')
    const clientData = utf8ToBytes(JSON.stringify({ type: 'webauthn.get', challenge }))
    const digest = sha256(concatBytes(userPresent, sha256(clientData)))
    return { type, webAuthnData: concatBytes(userPresent, clientData), ...signDigest(digest) }
  }
  return { type, privateKey, address: publicKeyToAddress(point), sign }
}

/** Signs for an account with one of its access keys. */
export function accessKeySigner(userAddress: Address, key: Key, version: 1 | 2 = 2): Signer {
  return {
    address: userAddress,
    sign(hash) {
      const inner = key.sign(accessKeySigningHash({ version, userAddress }, hash))
      return { type: 'keychain', version, userAddress, inner }
    },
  }
}

export function authorizeKey(
  signer: Key,
  key: Key,
  fields: Partial<KeyAuthorization> & { chainId: bigint },
): SignedKeyAuthorization {
  const authorization = { keyType: key.type, keyId: key.address, isAdmin: false, ...fields }
  return { ...authorization, signature: signer.sign(keyAuthorizationSigningHash(authorization)) }
}
