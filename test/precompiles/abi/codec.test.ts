import fc from 'fast-check'
import {
  type AbiParameter,
  bytesToHex,
  encodeAbiParameters,
  type Hex,
  hexToBytes,
  parseAbiParameters,
} from 'viem'
import { describe, expect, test } from 'vitest'
import { parameterCodec } from '../../../precompiles/abi/codec.js'
import { DecodingError, NotImplementedError } from '../../../protocol/errors.js'

/** A type, and the values of that type. */
interface Shape {
  parameter: AbiParameter
  values: fc.Arbitrary<unknown>
}

const hex = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((bytes) => bytesToHex(bytes))
const leaf = (type: string, values: fc.Arbitrary<unknown>): Shape => ({
  parameter: { type },
  values,
})

function integer(bytes: number, isSigned: boolean): Shape {
  const bits = bytes * 8
  const min = isSigned ? -(1n << BigInt(bits - 1)) : 0n
  const values = fc.bigInt({ min, max: min + (1n << BigInt(bits)) - 1n })
  return leaf(`${isSigned ? '' : 'u'}int${bits}`, bits <= 48 ? values.map(Number) : values)
}

function list({ parameter, values }: Shape, length: number | undefined): Shape {
  return {
    parameter: { ...parameter, type: `${parameter.type}[${length ?? ''}]` },
    values: fc.array(values, { minLength: length ?? 0, maxLength: length ?? 3 }),
  }
}

function tuple(members: Shape[], isNamed: boolean): Shape {
  const components = members.map(({ parameter }, index) =>
    isNamed ? { ...parameter, name: `field${index}` } : parameter,
  )
  const values = fc.tuple(...members.map((member) => member.values))
  const toObject = (items: unknown[]) =>
    Object.fromEntries(items.map((item, index) => [`field${index}`, item]))
  return {
    parameter: { type: 'tuple', components },
    values: isNamed ? values.map(toObject) : values,
  }
}

const size = fc.integer({ min: 1, max: 32 })
const { shape } = fc.letrec<{ shape: Shape }>((tie) => ({
  shape: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.tuple(size, fc.boolean()).map((args) => integer(...args)),
      size.map((bytes) => leaf(`bytes${bytes}`, hex(bytes, bytes))),
      fc.constantFrom(leaf('address', hex(20, 20)), leaf('bool', fc.boolean())),
      fc.constantFrom(leaf('bytes', hex(0, 70)), leaf('string', fc.string({ unit: 'binary' }))),
    ),
    fc.tuple(tie('shape'), fc.constantFrom(undefined, 1, 2)).map((args) => list(...args)),
    fc
      .tuple(fc.array(tie('shape'), { minLength: 1, maxLength: 3 }), fc.boolean())
      .map((args) => tuple(...args)),
  ),
}))

const samples = fc.array(shape, { minLength: 1, maxLength: 3 }).chain((shapes) =>
  fc.tuple(...shapes.map((member) => member.values)).map((values) => {
    const parameters = shapes.map((member) => member.parameter)
    const encoded = hexToBytes(encodeAbiParameters(parameters, values))
    return { codec: parameterCodec(parameters), parameters, values, encoded }
  }),
)

test('encodes as viem does, and decodes what viem encodes', () => {
  const property = fc.property(samples, ({ codec, values, encoded }) => {
    expect(bytesToHex(codec.encode(values))).toBe(bytesToHex(encoded))
    expect(codec.decode(encoded)).toEqual({
      values,
      hasCleanValues: true,
      isCanonical: true,
      hasTrailingBytes: false,
    })
  })
  fc.assert(property, { seed: 1, numRuns: 200 })
})

test('damaged data is a DecodingError, or is canonical exactly if viem encodes its values so', () => {
  const outcomes = { refused: 0, canonical: 0, mended: 0 }
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x20, 0x40, 0x60))
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constant(31), fc.nat(31)), byte), {
    maxLength: 3,
  })
  const cut = fc.oneof(
    { arbitrary: fc.constant(0), weight: 4 },
    { arbitrary: fc.nat(32), weight: 1 },
  )
  const property = fc.property(
    samples,
    edits,
    cut,
    ({ codec, parameters, encoded }, changes, missing) => {
      const damaged = encoded.slice(0, encoded.length - missing)
      for (const [word, offset, value] of changes)
        damaged[((word * 32) % encoded.length) + offset] = value
      let decoded: ReturnType<typeof codec.decode>
      try {
        decoded = codec.decode(damaged)
      } catch (error) {
        expect(error).toBeInstanceOf(DecodingError)
        outcomes.refused++
        return
      }
      const canonical = encodeAbiParameters(parameters, decoded.values)
      expect(decoded.isCanonical).toBe(bytesToHex(damaged).startsWith(canonical))
      outcomes[decoded.isCanonical ? 'canonical' : 'mended']++
    },
  )
  fc.assert(property, { seed: 2, numRuns: 500 })

  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(50)
})

/** Each number is a word; a string gives the first bytes of one. */
function decode(signature: string, ...words: (number | bigint | string)[]) {
  const digits = words.map((word) =>
    typeof word === 'string' ? word.padEnd(64, '0') : word.toString(16).padStart(64, '0'),
  )
  const codec = parameterCodec(parseAbiParameters(signature), { side: 2 })
  return codec.decode(hexToBytes(`0x${digits.join('')}` as Hex))
}

describe('what the lenient decoder mends and the strict one refuses', () => {
  test.each([
    { what: 'high bits of an integer', types: 'uint8', words: [0x1ff], values: [255] },
    { what: 'a sign that is not extended', types: 'int16', words: [0xffff], values: [-1] },
    {
      what: 'high bits of an address',
      types: 'address',
      words: [(1n << 160n) + 1n],
      values: [`0x${'1'.padStart(40, '0')}`],
    },
    { what: 'a bool above 1', types: 'bool', words: [256], values: [true] },
    { what: 'an enum past its last member', types: 'uint8 side', words: [2], values: [2] },
    { what: 'padding of fixed bytes', types: 'bytes2', words: ['aabbcc'], values: ['0xaabb'] },
    { what: 'padding of bytes', types: 'bytes', words: [32, 1, 'aabb'], values: ['0xaa'] },
    { what: 'invalid UTF-8', types: 'string', words: [32, 2, '61ff'], values: ['a\ufffd'] },
    { what: 'a gap before a tail', types: 'bytes', words: [64, 0, 1, 'aa'], values: ['0xaa'] },
    {
      what: 'a shared tail',
      types: 'bytes, bytes',
      words: [64, 64, 1, 'aa'],
      values: ['0xaa', '0xaa'],
    },
    {
      what: 'tails out of order',
      types: 'bytes, bytes',
      words: [96, 64, 0, 1, 'aa'],
      values: ['0xaa', '0x'],
    },
  ])('$what', ({ types, words, values }) => {
    expect(decode(types, ...words)).toMatchObject({ values, isCanonical: false })
  })

  test('a real replacement character and a byte order mark are valid text', () => {
    expect(decode('string', 32, 6, 'efbbbfefbfbd')).toMatchObject({
      values: ['\ufeff\ufffd'],
      isCanonical: true,
    })
  })

  test('dirty values are told from a loose layout', () => {
    expect(decode('bool', 2).hasCleanValues).toBe(false)
    expect(decode('bytes', 64, 0, 1, 'aabb').hasCleanValues).toBe(true)
  })

  test('trailing bytes are reported apart', () => {
    expect(decode('bool', 1, 0)).toEqual({
      values: [true],
      hasCleanValues: true,
      isCanonical: true,
      hasTrailingBytes: true,
    })
  })
})

describe('what no decoder accepts', () => {
  test.each([
    { what: 'a missing word', types: 'bool, bool', words: [1] },
    { what: 'an offset past the end', types: 'bytes', words: [1n << 255n] },
    { what: 'a length past the end', types: 'bytes', words: [32, 33, 'aa'] },
    { what: 'a huge element count', types: 'uint256[]', words: [32, 1n << 200n, 1] },
  ])('$what', ({ types, words }) => {
    expect(() => decode(types, ...words)).toThrow(new DecodingError('ABI data ends too early'))
  })

  test('offsets that repeat one tail until it exceeds 16 MiB', () => {
    const offsets = new Array(300).fill(300 * 32)
    const tail = [65_536, ...new Array(2048).fill(0)]

    expect(() => decode('string[]', 32, 300, ...offsets, ...tail)).toThrow('more than 16 MiB')
  })
})

test.each([
  { types: 'uint8', values: [256], message: '256 does not fit uint8' },
  { types: 'int8', values: [-129], message: '-129 does not fit int8' },
  { types: 'address', values: ['0x12'], message: '0x12 is not 20 bytes' },
  { types: 'bool, bool', values: [true], message: 'expected 2 ABI values, not 1' },
])('encoding refuses: $message', ({ types, values, message }) => {
  expect(() => parameterCodec(parseAbiParameters(types)).encode(values)).toThrow(message)
})

test('a type that is not implemented is refused by name', () => {
  expect(() => parameterCodec([{ type: 'fixed128x18' }])).toThrow(NotImplementedError)
})
