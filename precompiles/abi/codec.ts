import type { AbiParameter } from 'abitype'
import {
  bytesToBigInt,
  bytesToHex,
  concatBytes,
  hexToBytes,
  utf8ToBytes,
  writeHex,
  writeWord,
} from '../../protocol/bytes.js'
import { DecodingError, NotImplementedError } from '../../protocol/errors.js'

/** How many members each enum has, by the name of the `uint8` parameters that stand for it. */
export type Enums = Readonly<Record<string, number>>

/** Offsets may overlap, so a short input can describe a huge value. */
const maxDecodedBytes = 16 * 2 ** 20

class Source {
  readonly data: Uint8Array
  /** False once a value was met that the strict decoder refuses and the lenient one mends. */
  hasCleanValues = true
  /** False once a tail was out of place, or badly padded. */
  hasCleanLayout = true
  #budget = maxDecodedBytes

  constructor(data: Uint8Array) {
    this.data = data
  }

  need(position: number, size: number): void {
    if (position + size > this.data.length) throw new DecodingError('ABI data ends too early')
    this.#budget -= size
    if (this.#budget < 0) throw new DecodingError('ABI data decodes to more than 16 MiB')
  }

  size(position: number): number {
    this.need(position, 32)
    return Number(bytesToBigInt(this.data, position, position + 32))
  }

  isFilled(start: number, end: number, fill: number): boolean {
    for (let index = start; index < end; index++) if (this.data[index] !== fill) return false
    return true
  }

  expectFill(start: number, end: number, fill: number): void {
    this.hasCleanValues &&= this.isFilled(start, end, fill)
  }
}

interface Coder {
  readonly isDynamic: boolean
  /** The bytes that it takes among its siblings. */
  readonly headSize: number
  encode(value: unknown): Uint8Array
  /** Reads the value at `position`, and leaves in `extent.end` where it ends. */
  decode(source: Source, position: number, extent: { end: number }): unknown
}

function wordCoder<Value>(
  write: (word: Uint8Array, value: Value) => void,
  read: (source: Source, position: number) => Value,
): Coder {
  return {
    isDynamic: false,
    headSize: 32,
    encode(value) {
      const word = new Uint8Array(32)
      write(word, value as Value)
      return word
    },
    decode(source, position, extent) {
      source.need(position, 32)
      extent.end = position + 32
      return read(source, position)
    },
  }
}

function integerCoder(bits: number, isSigned: boolean, memberCount?: number): Coder {
  const wrap = isSigned ? BigInt.asIntN : BigInt.asUintN
  return wordCoder<bigint | number>(
    (word, value) => {
      const integer = BigInt(value)
      if (wrap(bits, integer) !== integer) {
        throw new RangeError(`${value} does not fit ${isSigned ? 'int' : 'uint'}${bits}`)
      }
      writeWord(word, 0, isSigned ? BigInt.asUintN(256, integer) : integer)
    },
    (source, position) => {
      const start = position + 32 - bits / 8
      const value = wrap(bits, bytesToBigInt(source.data, start, position + 32))
      source.expectFill(position, start, value < 0n ? 0xff : 0)
      if (memberCount !== undefined && value >= memberCount) source.hasCleanValues = false
      return bits <= 48 ? Number(value) : value
    },
  )
}

/** `size` bytes at `offset` in their word: an address or a `bytesN`. */
function hexCoder(offset: number, size: number): Coder {
  return wordCoder<string>(
    (word, value) => {
      if (value.length !== 2 + 2 * size) throw new RangeError(`${value} is not ${size} bytes`)
      writeHex(word, offset, value)
    },
    (source, position) => {
      source.expectFill(position, position + offset, 0)
      source.expectFill(position + offset + size, position + 32, 0)
      return bytesToHex(source.data, position + offset, position + offset + size)
    },
  )
}

const lengthCoder = integerCoder(256, false)

const boolCoder = wordCoder<boolean>(
  (word, value) => word.fill(value ? 1 : 0, 31),
  (source, position) => {
    const value = source.size(position)
    if (value > 1) source.hasCleanValues = false
    return value !== 0
  },
)

function bytesCoder(
  toBytes: (value: string) => Uint8Array,
  fromBytes: (data: Uint8Array, source: Source) => string,
): Coder {
  return {
    isDynamic: true,
    headSize: 32,
    encode(value) {
      const data = toBytes(value as string)
      const encoded = new Uint8Array(32 + Math.ceil(data.length / 32) * 32)
      writeWord(encoded, 0, BigInt(data.length))
      encoded.set(data, 32)
      return encoded
    },
    decode(source, position, extent) {
      const length = source.size(position)
      const start = position + 32
      source.need(start, length)
      extent.end = start + Math.ceil(length / 32) * 32
      source.hasCleanLayout &&= source.isFilled(start + length, extent.end, 0)
      return fromBytes(source.data.subarray(start, start + length), source)
    },
  }
}

const lossyUtf8 = new TextDecoder('utf-8', { ignoreBOM: true })

const stringCoder = bytesCoder(utf8ToBytes, (data, source) => {
  const text = lossyUtf8.decode(data)
  if (text.includes('\ufffd') && bytesToHex(utf8ToBytes(text)) !== bytesToHex(data)) {
    source.hasCleanValues = false
  }
  return text
})

function encodeSequence(values: readonly unknown[], coderAt: (index: number) => Coder): Uint8Array {
  // Most results and events are one word.
  if (values.length === 1 && !coderAt(0).isDynamic) return coderAt(0).encode(values[0])
  const parts = values.map((value, index) => coderAt(index).encode(value))
  let tail = 0
  let size = 0
  for (const [index, part] of parts.entries()) {
    tail += coderAt(index).headSize
    size += part.length + (coderAt(index).isDynamic ? 32 : 0)
  }
  const encoded = new Uint8Array(size)
  let head = 0
  for (const [index, part] of parts.entries()) {
    const { isDynamic, headSize } = coderAt(index)
    if (isDynamic) {
      writeWord(encoded, head, BigInt(tail))
      encoded.set(part, tail)
      tail += part.length
    } else {
      encoded.set(part, head)
    }
    head += headSize
  }
  return encoded
}

function decodeSequence(
  source: Source,
  start: number,
  extent: { end: number },
  { length, headSize }: { length: number; headSize: number },
  coderAt: (index: number) => Coder,
): unknown[] {
  const values: unknown[] = []
  let tail = start + headSize
  for (let index = 0, head = start; index < length; index++) {
    const coder = coderAt(index)
    if (coder.isDynamic) {
      const position = start + source.size(head)
      if (position !== tail) source.hasCleanLayout = false
      values.push(coder.decode(source, position, extent))
      tail = extent.end
    } else {
      values.push(coder.decode(source, head, extent))
    }
    head += coder.headSize
  }
  extent.end = tail
  return values
}

function sequenceCoder(coders: readonly Coder[]): Coder {
  const coderAt = (index: number): Coder => coders[index] as Coder
  const isDynamic = coders.some((coder) => coder.isDynamic)
  const shape = {
    length: coders.length,
    headSize: coders.reduce((size, coder) => size + coder.headSize, 0),
  }
  return {
    isDynamic,
    headSize: isDynamic ? 32 : shape.headSize,
    encode(value) {
      const values = value as readonly unknown[]
      if (values.length !== coders.length) {
        throw new RangeError(`expected ${coders.length} ABI values, not ${values.length}`)
      }
      return encodeSequence(values, coderAt)
    },
    decode: (source, position, extent) => decodeSequence(source, position, extent, shape, coderAt),
  }
}

function vectorCoder(element: Coder): Coder {
  const coderAt = (): Coder => element
  return {
    isDynamic: true,
    headSize: 32,
    encode(value) {
      const values = value as readonly unknown[]
      return concatBytes(lengthCoder.encode(values.length), encodeSequence(values, coderAt))
    },
    decode(source, position, extent) {
      const length = source.size(position)
      const shape = { length, headSize: length * element.headSize }
      return decodeSequence(source, position + 32, extent, shape, coderAt)
    },
  }
}

/** A tuple is an object where all its components have names, as in viem. */
function tupleCoder(components: readonly AbiParameter[], enums: Enums): Coder {
  const sequence = sequenceCoder(components.map((component) => coderOf(component, enums)))
  const names = components.map((component) => component.name ?? '')
  if (names.includes('')) return sequence
  return {
    ...sequence,
    encode: (value) =>
      sequence.encode(names.map((name) => (value as Record<string, unknown>)[name])),
    decode(source, position, extent) {
      const values = sequence.decode(source, position, extent) as unknown[]
      return Object.fromEntries(names.map((name, index) => [name, values[index]]))
    },
  }
}

function coderOf(parameter: AbiParameter, enums: Enums): Coder {
  const { type, name = '' } = parameter
  const [, elementType, length] = /^(.*)\[(\d*)\]$/.exec(type) ?? []
  if (elementType) {
    const element = coderOf({ ...parameter, type: elementType }, enums)
    return length ? sequenceCoder(new Array(Number(length)).fill(element)) : vectorCoder(element)
  }
  if ('components' in parameter) return tupleCoder(parameter.components, enums)
  if (type === 'address') return hexCoder(12, 20)
  if (type === 'bool') return boolCoder
  if (type === 'string') return stringCoder
  if (type === 'bytes') return bytesCoder(hexToBytes, (data) => bytesToHex(data))
  const [, kind, size] = /^(bytes|uint|int)(\d+)$/.exec(type) ?? []
  if (!kind) throw new NotImplementedError(`the ABI type ${type} is not implemented`)
  if (kind === 'bytes') return hexCoder(0, Number(size))
  const isEnum = type === 'uint8' && Object.hasOwn(enums, name)
  return integerCoder(Number(size), kind === 'int', isEnum ? enums[name] : undefined)
}

interface Decoded {
  readonly values: unknown[]
  /** No dirty high bits, no bool or enum out of range, and valid UTF-8. */
  readonly hasCleanValues: boolean
  /** Clean values, and tails in order with zero padding. */
  readonly isCanonical: boolean
  readonly hasTrailingBytes: boolean
}

export interface ParameterCodec {
  /** The whole size of the encoding, where no parameter is dynamic. */
  readonly headSize: number
  encode(values: readonly unknown[]): Uint8Array
  /** Lenient as the node's decoder is: it cuts dirty values to size and follows any offset. */
  decode(data: Uint8Array, start?: number): Decoded
}

/** Built once for a parameter list: viem's general decoder costs ten times as much per call. */
export function parameterCodec(
  parameters: readonly AbiParameter[],
  enums: Enums = {},
): ParameterCodec {
  const coder = sequenceCoder(parameters.map((parameter) => coderOf(parameter, enums)))
  return {
    headSize: coder.headSize,
    encode: coder.encode,
    decode(data, start = 0) {
      const source = new Source(data)
      const extent = { end: start }
      const values = coder.decode(source, start, extent) as unknown[]
      const { hasCleanValues, hasCleanLayout } = source
      return {
        values,
        hasCleanValues,
        isCanonical: hasCleanValues && hasCleanLayout,
        hasTrailingBytes: extent.end < data.length,
      }
    },
  }
}
