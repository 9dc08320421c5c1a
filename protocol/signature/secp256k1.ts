import {
  type Address,
  bytesToBigInt,
  bytesToHex,
  type Hex,
  hexToBytes,
  writeWord,
} from '../bytes.js'
import { InputError } from '../errors.js'
import { borrowKeccak256 } from '../hash.js'
import { secp256k1Backend } from './secp256k1-backend.js'
import { InvalidSignatureError, type Secp256k1Signature } from './signature.js'

export const secp256k1Order = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n
const halfOrder = secp256k1Order / 2n

/** Reused, because a native call moves each new array off the heap. */
const compact = new Uint8Array(64)

export function hasHighS({ s }: Secp256k1Signature): boolean {
  return s > halfOrder
}

/** Recovers as transactions do: a high s is refused (EIP-2). */
export function recoverSecp256k1(signature: Secp256k1Signature, hash: Hex): Address {
  if (hasHighS(signature)) throw new InvalidSignatureError('secp256k1 signature has a high s')
  const address = ecrecover(signature, hash)
  if (!address) throw new InvalidSignatureError('secp256k1 signature belongs to no public key')
  return address
}

/** Recovers as the EVM's built-in does: a high s is accepted. */
export function ecrecover(
  { r, s, yParity }: Omit<Secp256k1Signature, 'type'>,
  hash: Hex,
): Address | undefined {
  writeWord(compact, 0, r)
  writeWord(compact, 32, s)
  const hashBytes = hexToBytes(hash)
  try {
    return publicKeyToAddress(secp256k1Backend().recover(compact, yParity, hashBytes))
  } catch {
    return undefined
  }
}

export function signSecp256k1(hash: Hex, privateKey: Hex): Secp256k1Signature {
  const { signature, yParity } = secp256k1Backend().sign(hexToBytes(hash), keyBytes(privateKey))
  return {
    type: 'secp256k1',
    r: bytesToBigInt(signature, 0, 32),
    s: bytesToBigInt(signature, 32, 64),
    yParity: yParity === 0 ? 0 : 1,
  }
}

export function privateKeyToAddress(privateKey: Hex): Address {
  return publicKeyToAddress(secp256k1Backend().publicKey(keyBytes(privateKey)))
}

/** The address of an uncompressed public key, on either curve. */
export function publicKeyToAddress(publicKey: Uint8Array): Address {
  return bytesToHex(borrowKeccak256(publicKey.subarray(1)), 12)
}

function keyBytes(privateKey: Hex): Uint8Array {
  const scalar = /^0x[0-9a-f]{64}$/i.test(privateKey) ? BigInt(privateKey) : 0n
  if (scalar === 0n || scalar >= secp256k1Order) {
    throw new InputError('a private key must be 32 bytes of hex, above 0 and below the curve order')
  }
  return hexToBytes(privateKey)
}
