import fc from 'fast-check'
import * as Rlp from 'ox/Rlp'
import { describe, expect, test } from 'vitest'
import { bytesToHex, hexToBytes, utf8ToBytes } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { decodeRlp, encodeRlp, encodeRlpList } from '../../protocol/rlp.js'
import { describeShared } from '../support/shared.js'
import { data, seeded } from './arbitraries.js'
import { readShared } from './outside-data.js'

describe('RLP', () => {
  test('agrees with ox on random trees', () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof({ maxDepth: 4 }, data, fc.array(tie('tree'), { maxLength: 5 })),
    }))
    fc.assert(
      fc.property(tree, (item) => {
        const expected = Rlp.fromBytes(item)
        expect(bytesToHex(encodeRlp(item))).toBe(bytesToHex(expected))
        expect(decodeRlp(expected)).toEqual(item)
      }),
      seeded(150),
    )
  })

  test.each([55, 56, 255, 256, 16_380, 16_384, 65_536])('encodes strings of %i bytes', (length) => {
    const bytes = Uint8Array.from({ length }, (_, index) => index)
    const expected = bytesToHex(Rlp.fromBytes([bytes, bytes]))

    expect(bytesToHex(encodeRlp([bytes, bytesToHex(bytes)]))).toBe(expected)
    expect(bytesToHex(encodeRlpList([encodeRlp(bytes), encodeRlp(bytes)]))).toBe(expected)
  })

  test.each([
    [0n, '0x80'],
    [127n, '0x7f'],
    [128n, '0x8180'],
    [2n ** 48n - 1n, '0x86ffffffffffff'],
    [2n ** 48n, '0x8701000000000000'],
  ])('encodes the integer %i', (value, expected) => {
    expect(bytesToHex(encodeRlp(value))).toBe(expected)
  })

  test('refuses what has no encoding, and encodes correctly afterwards', () => {
    expect(() => encodeRlp([-1n, 5n])).toThrow(RangeError)
    expect(() => encodeRlp('0x123')).toThrow('odd number')
    expect(bytesToHex(encodeRlp([5n]))).toBe('0xc105')
  })

  test('refuses deep nesting by name', () => {
    let encoded = encodeRlp([])
    for (let depth = 0; depth < 300; depth++) encoded = encodeRlpList([encoded])

    expect(() => decodeRlp(encoded)).toThrow('nests deeper')
  })
})

describeShared("Ethereum's RLP tests", () => {
  function toInput(value) {
    if (Array.isArray(value)) return value.map(toInput)
    if (typeof value === 'number') return BigInt(value)
    return value.startsWith('#') ? BigInt(value.slice(1)) : utf8ToBytes(value)
  }

  test('valid cases encode and decode', () => {
    const cases = Object.entries<any>(readShared('ethereum-tests/RLPTests/rlptest.json'))
    expect(cases.length).toBeGreaterThan(20)
    for (const [name, { in: input, out }] of cases) {
      expect(bytesToHex(encodeRlp(toInput(input))), name).toBe(out)
      expect(bytesToHex(encodeRlp(decodeRlp(hexToBytes(out)))), name).toBe(out)
    }
  })

  test('invalid cases are refused', () => {
    const cases = Object.entries<any>(readShared('ethereum-tests/RLPTests/invalidRLPTest.json'))
    expect(cases.length).toBeGreaterThan(20)
    for (const [name, { out }] of cases) {
      const bytes = hexToBytes(`0x${out.replace(/^0x/, '')}`)
      expect(() => decodeRlp(bytes), name).toThrow(DecodingError)
    }
  })
})
