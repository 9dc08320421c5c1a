import { bigIntToHex, bytesToHex, type Hex } from '../../../protocol/bytes.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { decodePrimitiveSignature, decodeSignature } from '../../../protocol/signature/codec.js'
import {
  keyTypes,
  type PrimitiveSignature,
  type Secp256k1Signature,
  type Signature,
} from '../../../protocol/signature/signature.js'

export type JsonObject = Record<string, unknown>

export function formatParitySignature({ r, s, yParity }: Secp256k1Signature): JsonObject {
  const parity = bigIntToHex(yParity)
  return { r: bigIntToHex(r), s: bigIntToHex(s), yParity: parity, v: parity }
}

export function formatSignature(signature: Signature, keyId: Hex | null = null): JsonObject {
  if (signature.type === 'keychain') {
    const { userAddress, inner, version } = signature
    return { userAddress, signature: formatSignature(inner), version: `v${version}`, keyId }
  }
  const { type } = signature
  if (type === 'secp256k1') return { type, ...formatParitySignature(signature) }
  return {
    type,
    r: bigIntToHex(signature.r, 32),
    s: bigIntToHex(signature.s, 32),
    pubKeyX: bigIntToHex(signature.publicKey.x, 32),
    pubKeyY: bigIntToHex(signature.publicKey.y, 32),
    ...(type === 'p256'
      ? { preHash: signature.prehash }
      : { webauthnData: bytesToHex(signature.webAuthnData) }),
  }
}

export function readParitySignature(reader: JsonReader): Secp256k1Signature {
  const parity = reader.optional('yParity') ?? reader.field('v')
  const value = parity.quantity(64)
  if (![0n, 1n, 27n, 28n].includes(value)) throw parity.error('must be 0, 1, 27 or 28')
  const yParity = value === 1n || value === 28n ? 1 : 0
  return { type: 'secp256k1', ...readScalars(reader), yParity }
}

/** Takes the node's object, or the signature's bytes. */
export function readPrimitiveSignature(reader: JsonReader): PrimitiveSignature {
  if (typeof reader.value === 'string')
    return reader.within(() => decodePrimitiveSignature(reader.bytes()))
  const type = reader.field('type').oneOf(keyTypes)
  if (type === 'secp256k1') return readParitySignature(reader)
  const publicKey = { x: reader.field('pubKeyX').word(), y: reader.field('pubKeyY').word() }
  const common = { ...readScalars(reader), publicKey }
  return type === 'p256'
    ? { type, ...common, prehash: reader.field('preHash').boolean() }
    : { type, ...common, webAuthnData: reader.field('webauthnData').bytes() }
}

export function readSignature(reader: JsonReader): Signature {
  if (typeof reader.value === 'string') return reader.within(() => decodeSignature(reader.bytes()))
  const userAddress = reader.optional('userAddress')?.address()
  if (!userAddress) return readPrimitiveSignature(reader)
  const version = reader.optional('version')?.oneOf(['v1', 'v2']) === 'v2' ? 2 : 1
  const inner = readPrimitiveSignature(reader.field('signature'))
  return { type: 'keychain', version, userAddress, inner }
}

function readScalars(reader: JsonReader): { r: bigint; s: bigint } {
  return { r: reader.field('r').quantity(), s: reader.field('s').quantity() }
}
