import { describe, expect, test } from 'vitest'
import { bytesToHex, hexToBytes } from '../../protocol/bytes.js'
import { decodeVarint, encodeVarint } from '../../protocol/varint.js'

describe('varint', () => {
  // All but the first and last are the DWARF standard's examples of unsigned LEB128.
  test.each([
    [0n, '0x00'],
    [127n, '0x7f'],
    [128n, '0x8001'],
    [130n, '0x8201'],
    [12_857n, '0xb964'],
    [2n ** 64n - 1n, '0xffffffffffffffffff01'],
  ])('%s is %s', (value, hex) => {
    const bytes = hexToBytes(`0xaa${hex.slice(2)}bb`)

    expect(bytesToHex(encodeVarint(value))).toBe(hex)
    expect(decodeVarint(bytes, 1, 'n')).toEqual({ value, end: bytes.length - 1 })
  })

  test.each([
    ['0x', 'n is cut short'],
    ['0x80', 'n is cut short'],
    ['0x8000', 'n is padded with zeros'],
    ['0xffffffffffffffffff02', 'n exceeds 64 bits'],
    ['0x8080808080808080808001', 'n exceeds 64 bits'],
  ])('%s is refused: %s', (hex, message) => {
    expect(() => decodeVarint(hexToBytes(hex), 0, 'n')).toThrow(message)
  })
})
