import { bytesToBigInt, bytesToHex, concatBytes, hexToBytes, writeWord } from '../bytes.js'
import { DecodingError } from '../errors.js'
import type {
  P256Signature,
  PrimitiveSignature,
  Secp256k1Signature,
  Signature,
} from './signature.js'

/** A secp256k1 signature has no tag: its length alone marks it. */
const secp256k1Length = 65
export const signatureTags = { p256: 1, webAuthn: 2, keychainV1: 3, keychainV2: 4 } as const

/** r, s and the public key's x and y. */
const p256WordsLength = 128
const maxWebAuthnLength = 2048

export function decodeSignature(bytes: Uint8Array): Signature {
  const tag = bytes.length === secp256k1Length ? undefined : bytes[0]
  if (tag !== signatureTags.keychainV1 && tag !== signatureTags.keychainV2) {
    return decodePrimitiveSignature(bytes)
  }
  if (bytes.length < 21) throw new DecodingError('keychain signature ends inside its address')
  return {
    type: 'keychain',
    version: tag === signatureTags.keychainV1 ? 1 : 2,
    userAddress: bytesToHex(bytes, 1, 21),
    inner: decodePrimitiveSignature(bytes.subarray(21)),
  }
}

/** Decodes where a keychain signature is not allowed. */
export function decodePrimitiveSignature(bytes: Uint8Array): PrimitiveSignature {
  if (bytes.length === 0) throw new DecodingError('signature is empty')
  if (bytes.length === secp256k1Length) return decodeSecp256k1(bytes)

  const length = bytes.length - 1
  if (bytes[0] === signatureTags.p256) {
    if (length !== p256WordsLength + 1) {
      throw new DecodingError(`P-256 signature must have 129 bytes after its tag, not ${length}`)
    }
    return { type: 'p256', ...readP256Words(bytes, 1), prehash: bytes[length] !== 0 }
  }
  if (bytes[0] === signatureTags.webAuthn) {
    if (length < p256WordsLength || length > maxWebAuthnLength) {
      throw new DecodingError(
        `WebAuthn signature must have 128 to ${maxWebAuthnLength} bytes after its tag, not ${length}`,
      )
    }
    const dataEnd = bytes.length - p256WordsLength
    return {
      type: 'webAuthn',
      ...readP256Words(bytes, dataEnd),
      webAuthnData: bytes.subarray(1, dataEnd),
    }
  }
  throw new DecodingError(`signature of ${bytes.length} bytes has the unknown tag ${bytes[0]}`)
}

/** The last byte may be a bare parity, 27 or 28, or in EIP-155's form for any chain. */
function decodeSecp256k1(bytes: Uint8Array): Secp256k1Signature {
  const v = bytes[64] as number
  if (v > 1 && v !== 27 && v !== 28 && v < 35) {
    throw new DecodingError(`secp256k1 signature has the invalid v ${v}`)
  }
  return {
    type: 'secp256k1',
    r: bytesToBigInt(bytes, 0, 32),
    s: bytesToBigInt(bytes, 32, 64),
    yParity: v === 1 || (v > 1 && v % 2 === 0) ? 1 : 0,
  }
}

type P256Words = Pick<P256Signature, 'r' | 's' | 'publicKey'>

function readP256Words(bytes: Uint8Array, offset: number): P256Words {
  const word = (index: number): bigint =>
    bytesToBigInt(bytes, offset + 32 * index, offset + 32 * index + 32)
  return { r: word(0), s: word(1), publicKey: { x: word(2), y: word(3) } }
}

/** The canonical bytes: v is 27 or 28 and the prehash flag 0 or 1, however they were received. */
export function encodeSignature(signature: Signature): Uint8Array {
  switch (signature.type) {
    case 'secp256k1': {
      const bytes = new Uint8Array(secp256k1Length)
      writeWord(bytes, 0, signature.r)
      writeWord(bytes, 32, signature.s)
      bytes[64] = 27 + signature.yParity
      return bytes
    }
    case 'p256':
      return concatBytes(
        Uint8Array.of(signatureTags.p256),
        encodeP256Words(signature),
        Uint8Array.of(signature.prehash ? 1 : 0),
      )
    case 'webAuthn':
      return concatBytes(
        Uint8Array.of(signatureTags.webAuthn),
        signature.webAuthnData,
        encodeP256Words(signature),
      )
    case 'keychain':
      return concatBytes(
        Uint8Array.of(
          signature.version === 1 ? signatureTags.keychainV1 : signatureTags.keychainV2,
        ),
        hexToBytes(signature.userAddress),
        encodeSignature(signature.inner),
      )
  }
}

function encodeP256Words({ r, s, publicKey }: P256Words): Uint8Array {
  const bytes = new Uint8Array(p256WordsLength)
  for (const [index, word] of [r, s, publicKey.x, publicKey.y].entries()) {
    writeWord(bytes, 32 * index, word)
  }
  return bytes
}
