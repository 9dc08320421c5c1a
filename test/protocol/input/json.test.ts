import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { parseJson } from '../../../protocol/input/json.js'
import { JsonInputError } from '../../../protocol/input/json-path.js'
import { decodeText } from '../../../protocol/input/text.js'
import { seeded } from '../arbitraries.js'

describe('text', () => {
  const text = '{"name":"Zoë 💸"}\r\n'

  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read from %s', (_, bytes) => {
    expect(decodeText(bytes)).toBe(text)
  })

  test.each([
    [[0x7b, 0xeb, 0x7d], 'a.json: is not valid UTF-8 text'],
    [[0xff, 0xfe, 0x7b], 'a.json: is not valid UTF-16LE text'],
    [[0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0], 'a.json: is UTF-32'],
  ])('%j is refused', (bytes, message) => {
    expect(() => decodeText(Uint8Array.from(bytes), 'a.json')).toThrow(message)
  })
})

describe('JSON', () => {
  const rounded = (value) =>
    JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? Number(item) : item))

  test('is accepted and refused as by JSON.parse, whole or with one character changed', () => {
    const documents = fc
      .jsonValue({ stringUnit: 'binary' })
      .map((value) => JSON.stringify([value], null, 1))
    const edits = fc.constantFrom('', ...'"\\,:[]{}0-+.eu \n')
    fc.assert(
      fc.property(documents, fc.nat(), edits, (text, position, edit) => {
        expect(rounded(parseJson(text))).toBe(JSON.stringify(JSON.parse(text)))

        const at = position % text.length
        const edited = text.slice(0, at) + edit + text.slice(at + 1)
        let expected: string
        try {
          expected = JSON.stringify(JSON.parse(edited))
        } catch {
          expect(() => parseJson(edited)).toThrow(JsonInputError)
          return
        }
        // An edit may also make what we refuse on purpose: a repeated key or a huge exponent.
        let actual: string
        try {
          actual = rounded(parseJson(edited))
        } catch (error) {
          expect(String(error)).toMatch(/appears twice|more than 400 digits/)
          return
        }
        expect(actual).toBe(expected)
      }),
      seeded(500),
    )
  })

  test.each([
    ['9007199254740991', 9_007_199_254_740_991],
    ['9007199254740993', 9_007_199_254_740_993n],
    ['-18446744073709551615', -18_446_744_073_709_551_615n],
    ['1e+23', 10n ** 23n],
    ['1.5E30', 15n * 10n ** 29n],
    ['9007199254740993.0', 9_007_199_254_740_993n],
    ['2.5', 2.5],
  ])('keeps %s exact', (text, value) => {
    expect(parseJson(text)).toBe(value)
  })

  test('treats __proto__ as a key like any other', () => {
    const parsed = parseJson('{"__proto__":{"a":1}}') as any

    expect(Object.keys(parsed)).toEqual(['__proto__'])
    expect(parsed.a).toBeUndefined()
  })

  test.each([
    [' \n', 'the JSON is empty'],
    ['{"a":[1,{"b":"0x1', 'a[1].b: the JSON is truncated'],
    ['{"a":\r\n  [1,]}', 'a[1]: invalid JSON: expected a value but found "]" (line 2, column 6)'],
    ['{"a b":{"c":1,"c":2}}', '["a b"].c: the key appears twice'],
    ['{"a":"\\x"}', 'a: the string has an invalid escape'],
    ['{} {}', 'invalid JSON: expected the end of the JSON'],
    ['[1e999999999]', '[0]: the number has more than 400 digits'],
    ['['.repeat(100_000), 'the JSON nests deeper than 256 levels'],
  ])('is refused with the place and cause (%#)', (text, message) => {
    expect(() => parseJson(text, 'a.json')).toThrow(`a.json: ${message}`)
  })
})
