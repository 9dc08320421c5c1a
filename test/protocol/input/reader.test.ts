import { describe, expect, test } from 'vitest'
import { JsonReader, readJson } from '../../../protocol/input/reader.js'
import { nearMiss } from '../../../protocol/input/spelling.js'
import { decodeRlp } from '../../../protocol/rlp.js'

const nested = (value) => new JsonReader({ list: [value] }, 'a.json').field('list').array()[0]!

describe('the JSON reader', () => {
  test.each([
    ['quantity', '0x00Ff', 255n],
    ['quantity', '0XFF', 255n],
    ['quantity', '010', 10n],
    ['quantity', 10, 10n],
    ['quantity', 2n ** 256n - 1n, 2n ** 256n - 1n],
    ['number', '0x10', 16],
    ['word', '10', 16n],
    ['word', 10, 10n],
    ['word', '0x', 0n],
    ['address', 'Ab'.repeat(20), `0x${'ab'.repeat(20)}`],
    ['hash', `0X${'CD'.repeat(32)}`, `0x${'cd'.repeat(32)}`],
    ['bytes', '0x0A', Uint8Array.of(10)],
    ['bytes', '', new Uint8Array(0)],
  ])('reads the %s %s', (method, value, expected) => {
    expect(nested(value)[method]()).toEqual(expected)
  })

  test.each([
    [
      'quantity',
      'ff',
      'expected a quantity (decimal digits, or 0x and hex digits), but found "ff"',
    ],
    ['quantity', '', 'expected a quantity'],
    ['quantity', '0x', 'expected a quantity'],
    ['quantity', -1, 'must not be negative'],
    ['quantity', 1.5, 'expected a whole number'],
    ['quantity', 2 ** 53, '9007199254740992 is too large for a number to hold exactly'],
    ['quantity', 2n ** 256n, 'does not fit 256 bits'],
    ['number', 2n ** 53n, 'does not fit 53 bits'],
    ['word', '1'.repeat(65), 'has 65 hex digits'],
    ['address', '0x1234', 'must have 40 hex digits (20 bytes), not 4'],
    ['bytes', '0x123', 'hex has an odd number of digits'],
    ['bytes', '0x12 4', '" " at position 4 is not hex'],
    ['bytes', 12, 'expected hex, but found 12'],
    ['array', {}, 'expected an array, but found an object'],
    ['entries', [], 'expected an object, but found an array'],
    ['entries', new Map(), 'expected an object, but found a Map'],
    ['string', null, 'expected a string, but found null'],
    ['boolean', 'true', 'expected true or false'],
  ])('refuses the %s %s', (method, value, message) => {
    expect(() => nested(value)[method]()).toThrow(`a.json: list[0]: ${message}`)
  })

  test('takes null and inherited names for absent fields', () => {
    const object = readJson('{"a":null}')

    expect(object.optional('a')).toBeUndefined()
    expect(object.optional('toString')).toBeUndefined()
    expect(() => object.field('a')).toThrow('a: required field is missing')
  })

  test('takes a field under an alias, unless the two disagree', () => {
    expect(nested({ data: 'x' }).field('input', 'data').path).toBe('list[0].data')
    expect(nested({ input: 'x', data: 'x' }).field('input', 'data').string()).toBe('x')
    expect(() => nested({ input: 'x', data: 'y' }).field('input', 'data')).toThrow(
      'list[0].data: differs from "input"',
    )
  })

  test('takes a name in any letter case', () => {
    expect(nested('WEBAUTHN').oneOf(['p256', 'webAuthn'])).toBe('webAuthn')
    expect(() => nested('rsa').oneOf(['p256', 'webAuthn'])).toThrow('one of p256, webAuthn')
  })

  test("gives a decoder's complaint its place", () => {
    const raw = nested('0x81')

    expect(() => raw.within(() => decodeRlp(raw.bytes()))).toThrow('a.json: list[0]: RLP item')
  })

  test('passes unknown fields, but not a slip beside the right spelling', () => {
    expect(nested({ expect: 1, comment: 2 }).object(['expect']).field('expect').number()).toBe(1)
    expect(() => nested({ expect: 1, expcet: 2 }).object(['expect'])).toThrow(
      'list[0].expcet: unknown field; is it "expect"?',
    )
  })
})

test.each([
  ['expcet', 'expect'],
  ['expects', 'expect'],
  ['expected', 'expect'],
  ['Expect', 'expect'],
  ['state_root', 'stateRoot'],
  ['transactionRot', 'transactionsRoot'],
  ['log', 'logs'],
  ['TO', 'to'],
  ['tx', undefined],
  ['source', undefined],
  ['storageRoot', undefined],
])('%s is a slip for %s', (name, meant) => {
  expect(nearMiss(name, ['expect', 'stateRoot', 'transactionsRoot', 'logs', 'to'])).toBe(meant)
})
