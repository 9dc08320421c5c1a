import { createPublicKey, verify } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { type Hex, hexToBytes, utf8ToBytes } from '../../protocol/bytes.js'
import {
  ed25519PublicKey,
  isEd25519PublicKey,
  signEd25519,
  verifyEd25519,
} from '../../protocol/ed25519.js'

// The first key pair of RFC 8032, section 7.1.
const privateKey = '0x9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60'
const publicKey = '0xd75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a'
const message = { namespace: 'TEMPO', message: utf8ToBytes('hello') }

const identity: Hex = `0x01${'00'.repeat(31)}`
const groupOrder = 'edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010'

describe('Ed25519', () => {
  test("a signature covers the namespace's length, the namespace and the message", () => {
    const x = Buffer.from(hexToBytes(publicKey)).toString('base64url')
    const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } })
    const signature = hexToBytes(signEd25519(privateKey, message))

    expect(ed25519PublicKey(privateKey)).toBe(publicKey)
    expect(verify(null, utf8ToBytes('\x05TEMPOhello'), key, signature)).toBe(true)
  })

  test('a signature holds for its own namespace and length only', () => {
    const signature = signEd25519(privateKey, message)
    const shifted = { namespace: 'TEMP', message: utf8ToBytes('Ohello') }

    expect(verifyEd25519(publicKey, message, signature)).toBe(true)
    expect(verifyEd25519(publicKey, shifted, signature)).toBe(false)
    expect(verifyEd25519(publicKey, message, `${signature}00`)).toBe(false)
  })

  test.each([
    { key: identity, isPoint: true, what: 'the identity' },
    { key: `0xee${'ff'.repeat(30)}7f`, isPoint: true, what: 'the identity, unreduced' },
    { key: `0x01${'00'.repeat(30)}80`, isPoint: true, what: 'the identity with a sign' },
    { key: `0x02${'00'.repeat(31)}`, isPoint: false, what: 'a y with no x' },
    { key: '0x01', isPoint: false, what: 'one byte' },
  ] as const)('$what is a public key: $isPoint', ({ key, isPoint }) => {
    expect(isEd25519PublicKey(key)).toBe(isPoint)
  })

  test('a key of small order verifies with S = 0, but not with S = the group order', () => {
    expect(verifyEd25519(identity, message, `${identity}${'00'.repeat(32)}`)).toBe(true)
    expect(verifyEd25519(identity, message, `${identity}${groupOrder}`)).toBe(false)
  })

  test('a private key of another size is refused', () => {
    expect(() => signEd25519('0x01', message)).toThrow('has 32 bytes, not 1')
  })
})
