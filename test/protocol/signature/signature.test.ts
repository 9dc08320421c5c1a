import { p256 } from '@noble/curves/nist.js'
import { sha256 } from '@noble/hashes/sha2.js'
import * as Address from 'ox/Address'
import * as P256 from 'ox/P256'
import { describe, expect, test } from 'vitest'
import { bytesToBigInt, concatBytes, hexToBytes } from '../../../protocol/bytes.js'
import { DecodingError, InputError } from '../../../protocol/errors.js'
import { decodePrimitiveSignature, decodeSignature } from '../../../protocol/signature/codec.js'
import { recoverSigner, tryRecoverSigner } from '../../../protocol/signature/recover.js'
import {
  ecrecover,
  privateKeyToAddress,
  secp256k1Order,
  signSecp256k1,
} from '../../../protocol/signature/secp256k1.js'

const key = `0x${'11'.repeat(32)}` as const
const hash = `0x${'fb'.repeat(32)}` as const

function tagged(tag: number, length: number): Uint8Array {
  return concatBytes(Uint8Array.of(tag), new Uint8Array(length))
}

describe('signature encodings', () => {
  test.each([
    [0, 0],
    [1, 1],
    [27, 0],
    [28, 1],
    [35, 0],
    [36, 1],
    [255, 0],
  ])('v %i is parity %i', (v, yParity) => {
    // The first byte is a keychain tag, but the length decides.
    const bytes = concatBytes(tagged(3, 63), Uint8Array.of(v))

    expect(decodeSignature(bytes)).toMatchObject({ type: 'secp256k1', yParity })
  })

  test.each([2, 26, 29, 34])('v %i is refused', (v) => {
    expect(() => decodeSignature(new Uint8Array(65).fill(v))).toThrow('invalid v')
  })

  test.each([
    [1, 128],
    [1, 130],
    [2, 127],
    [2, 2049],
    [3, 19],
    [4, 20],
    [5, 129],
  ])('tag %i with %i bytes is refused', (tag, length) => {
    expect(() => decodeSignature(tagged(tag, length))).toThrow(DecodingError)
  })

  test.each([128, 2048])('a WebAuthn signature may have %i bytes', (length) => {
    expect(decodeSignature(tagged(2, length)).type).toBe('webAuthn')
  })

  test('keychain signatures neither nest nor pass as primitive', () => {
    const keychain = tagged(4, 85)

    expect(decodeSignature(keychain).type).toBe('keychain')
    expect(() => decodePrimitiveSignature(keychain)).toThrow('unknown tag 4')
    expect(() => decodeSignature(concatBytes(tagged(4, 20), keychain))).toThrow('unknown tag 4')
  })
})

describe('secp256k1', () => {
  test('a high s recovers in the EVM but signs nothing', () => {
    const low = signSecp256k1(hash, key)
    const high = { ...low, s: secp256k1Order - low.s, yParity: low.yParity ? 0 : 1 } as const

    expect(ecrecover(high, hash)).toBe('0x19e7e376e7c213b7e7e7e46cc70a5dd086daff2a')
    expect(() => recoverSigner(high, hash)).toThrow('high s')
  })

  test.each(['0x11', `0x${'00'.repeat(32)}`, `0x${'ff'.repeat(32)}`] as const)(
    '%s is no private key',
    (bad) => expect(() => privateKeyToAddress(bad)).toThrow(InputError),
  )
})

describe('P-256 and WebAuthn', () => {
  const oxKey = P256.getPublicKey({ privateKey: key })
  const publicKey = { x: BigInt(oxKey.x), y: BigInt(oxKey.y) }
  const signer = Address.fromPublicKey(oxKey)

  function sign(digest: Uint8Array) {
    const bytes = p256.sign(digest, hexToBytes(key), { prehash: false })
    return { r: bytesToBigInt(bytes, 0, 32), s: bytesToBigInt(bytes, 32), publicKey }
  }

  test('P-256 holds only for its own key, prehash flag and low s', () => {
    const good = { type: 'p256', ...sign(sha256(hexToBytes(hash))), prehash: true } as const

    expect(recoverSigner(good, hash)).toBe(signer)
    for (const change of [
      { prehash: false },
      { s: p256.Point.Fn.ORDER - good.s },
      { r: 0n },
      { r: 2n ** 256n - 1n },
      { publicKey: { x: 0n, y: 0n } },
      { publicKey: { ...publicKey, y: publicKey.y + 1n } },
    ]) {
      expect(tryRecoverSigner({ ...good, ...change }, hash)).toBeUndefined()
    }
  })

  const challenge = Buffer.from(hexToBytes(hash)).toString('base64url')
  const fields = `"type":"webauthn.get","challenge":"${challenge}"`

  function assertion(json: string, flags = 0x05) {
    const authenticatorData = new Uint8Array(37)
    authenticatorData[32] = flags
    const clientData = Buffer.from(json, 'latin1')
    return {
      type: 'webAuthn',
      ...sign(sha256(concatBytes(authenticatorData, sha256(clientData)))),
      webAuthnData: concatBytes(authenticatorData, clientData),
    } as const
  }

  test.each([
    { name: 'presence alone', json: `{${fields}}`, flags: 0x01 },
    { name: 'verification alone', json: `{${fields}}`, flags: 0x04 },
    { name: 'other fields', json: ` { "a" : {"type":[1,"}"]}, "a":"type" , ${fields} }\n` },
    { name: 'bad UTF-8 in a skipped value', json: `{${fields},"origin":"\xff"}` },
    { name: 'an escaped key', json: `{${fields.replace('type', 'typ\\u0065')}}` },
    { name: 'an array of the two values', json: `["webauthn.get","${challenge}"]` },
  ])('WebAuthn accepts $name', ({ json, flags }) => {
    expect(recoverSigner(assertion(json, flags), hash)).toBe(signer)
  })

  test.each([
    { json: '{}', fault: 'too short' },
    { json: `{${fields}}`, flags: 0x00, fault: 'neither present nor verified' },
    { json: `{${fields}}`, flags: 0x45, fault: 'attested' },
    { json: `{${fields}}`, flags: 0x85, fault: 'extensions' },
    { json: `{${fields}}x`, fault: 'not JSON' },
    { json: `{${fields.replace('get', 'create')}}`, fault: 'not of type' },
    { json: `{${fields.replace('get', 'g\\u0065t')}}`, fault: 'not of type' },
    { json: `{"nested":{${fields}}}`, fault: 'not of type' },
    { json: `{${fields.replace(challenge, `${challenge}=`)}}`, fault: 'challenge' },
    { json: `{${fields},"type":"webauthn.get"}`, fault: 'repeats its type' },
    { json: `{${fields},"\xff":1}`, fault: 'not UTF-8' },
    { json: `{${fields},"\\ud800":1}`, fault: 'lone surrogate' },
  ])('WebAuthn refuses: $fault', ({ json, flags, fault }) => {
    expect(() => recoverSigner(assertion(json, flags), hash)).toThrow(fault)
  })
})
