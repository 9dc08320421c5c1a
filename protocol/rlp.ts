import { bigIntToBytes, bytesToBigInt, bytesToHex, type Hex, writeHex } from './bytes.js'
import { DecodingError } from './errors.js'

export type RlpItem = Uint8Array | readonly RlpItem[]

/** What can be encoded: integers go in their shortest form, hex as the bytes that it spells. */
export type RlpInput = Uint8Array | bigint | Hex | readonly RlpInput[]

/** Far above any protocol structure, and far below the call stack's limit. */
const maxDepth = 256

/**
 * Encoding runs from the last byte to the first, so that a list's length is known by the time its
 * header is due. All of it goes into this buffer, and the result is the only allocation.
 */
const scratch = new Uint8Array(16_384)
let buffer = scratch
let written = 0

export function encodeRlp(input: RlpInput): Uint8Array {
  written = 0
  prependItem(input)
  return takeWritten()
}

/** Wraps items that are encoded already in a list. */
export function encodeRlpList(encodedItems: readonly Uint8Array[]): Uint8Array {
  written = 0
  for (let index = encodedItems.length; index-- > 0; ) {
    prependBytes(encodedItems[index] as Uint8Array)
  }
  prependHeader(0xc0, written)
  return takeWritten()
}

/** A type byte and then the item, as in EIP-2718 and in most signing payloads. */
export function encodeTypedRlp(typeByte: number, input: RlpInput): Uint8Array {
  written = 0
  prependItem(input)
  prependByte(typeByte)
  return takeWritten()
}

function takeWritten(): Uint8Array {
  const encoded = buffer.slice(buffer.length - written)
  buffer = scratch
  return encoded
}

function prependItem(input: RlpInput): void {
  const before = written
  if (typeof input === 'bigint') {
    if (input >= 0n && input <= 0xffff_ffff_ffffn) prependNumber(Number(input))
    else prependBytes(bigIntToBytes(input))
  } else if (typeof input === 'string') {
    if (input.length % 2 !== 0) throw new DecodingError('hex has an odd number of digits')
    const offset = reserve(input.length / 2 - 1)
    writeHex(buffer, offset, input)
  } else if (input instanceof Uint8Array) {
    prependBytes(input)
  } else {
    for (let index = input.length; index-- > 0; ) prependItem(input[index] as RlpInput)
    prependHeader(0xc0, written - before)
    return
  }
  const encodesItself = written - before === 1 && (buffer[buffer.length - written] as number) < 0x80
  if (!encodesItself) prependHeader(0x80, written - before)
}

function prependHeader(base: number, length: number): void {
  const before = written
  if (length > 55) prependNumber(length)
  prependByte(length > 55 ? base + 55 + written - before : base + length)
}

function prependNumber(value: number): void {
  for (let rest = value; rest > 0; rest = Math.floor(rest / 256)) prependByte(rest % 256)
}

function prependByte(byte: number): void {
  const offset = reserve(1)
  buffer[offset] = byte
}

function prependBytes(bytes: Uint8Array): void {
  const offset = reserve(bytes.length)
  buffer.set(bytes, offset)
}

/** Makes room in front of what is written and returns its offset. May replace `buffer`. */
function reserve(length: number): number {
  if (written + length > buffer.length) {
    const larger = new Uint8Array(2 * (written + length))
    larger.set(buffer.subarray(buffer.length - written), larger.length - written)
    buffer = larger
  }
  written += length
  return buffer.length - written
}

/** Decodes exactly one canonical item. Its strings are views of `bytes`. */
export function decodeRlp(bytes: Uint8Array): RlpItem {
  const cursor = { position: 0 }
  const item = decodeItem(bytes, cursor, bytes.length, 0)
  if (cursor.position < bytes.length) {
    throw new DecodingError(`RLP has ${bytes.length - cursor.position} trailing bytes`)
  }
  return item
}

function decodeItem(
  bytes: Uint8Array,
  cursor: { position: number },
  limit: number,
  depth: number,
): RlpItem {
  if (cursor.position >= limit) throw new DecodingError('RLP ends where an item should start')
  const prefix = bytes[cursor.position++] as number
  if (prefix < 0x80) return bytes.subarray(cursor.position - 1, cursor.position)

  let length = prefix - (prefix < 0xc0 ? 0x80 : 0xc0)
  if (length > 55) {
    const lengthEnd = cursor.position + length - 55
    if (lengthEnd > limit) throw new DecodingError('RLP ends inside a length')
    if (bytes[cursor.position] === 0) throw new DecodingError('RLP length has a leading zero')
    length = Number(bytesToBigInt(bytes, cursor.position, lengthEnd))
    if (length < 56) throw new DecodingError('RLP uses the long form for a short length')
    cursor.position = lengthEnd
  }
  const start = cursor.position
  const end = start + length
  if (end > limit) throw new DecodingError('RLP item is longer than the bytes that hold it')

  if (prefix < 0xc0) {
    if (length === 1 && (bytes[start] as number) < 0x80) {
      throw new DecodingError('RLP wraps a byte that encodes itself')
    }
    cursor.position = end
    return bytes.subarray(start, end)
  }
  if (depth === maxDepth) throw new DecodingError(`RLP nests deeper than ${maxDepth} lists`)
  const items: RlpItem[] = []
  while (cursor.position < end) items.push(decodeItem(bytes, cursor, end, depth + 1))
  return items
}

export function rlpList(item: RlpItem | undefined, field: string): readonly RlpItem[] {
  if (item === undefined) throw new DecodingError(`${field} is missing`)
  if (item instanceof Uint8Array) throw new DecodingError(`${field} must be a list`)
  return item
}

/** A list of exactly `count` items. */
export function rlpTuple(
  item: RlpItem | undefined,
  field: string,
  count: number,
): readonly RlpItem[] {
  const items = rlpList(item, field)
  if (items.length !== count) {
    throw new DecodingError(`${field} must have ${count} items, not ${items.length}`)
  }
  return items
}

/** The empty string, which stands for an absent field. */
export function isRlpEmpty(item: RlpItem | undefined): boolean {
  return item instanceof Uint8Array && item.length === 0
}

export function rlpBytes(item: RlpItem | undefined, field: string, size?: number): Uint8Array {
  if (item === undefined) throw new DecodingError(`${field} is missing`)
  if (!(item instanceof Uint8Array)) throw new DecodingError(`${field} must not be a list`)
  if (size !== undefined && item.length !== size) {
    throw new DecodingError(`${field} must have ${size} bytes, not ${item.length}`)
  }
  return item
}

/** A string of exactly `size` bytes, such as an address or a hash. */
export function rlpHex(item: RlpItem | undefined, field: string, size: number): Hex {
  return bytesToHex(rlpBytes(item, field, size))
}

export function rlpUint(item: RlpItem | undefined, field: string, bits: number): bigint {
  const bytes = rlpBytes(item, field)
  if (bytes[0] === 0) throw new DecodingError(`${field} has a leading zero`)
  if (bytes.length * 8 > bits) throw new DecodingError(`${field} does not fit ${bits} bits`)
  return bytesToBigInt(bytes)
}
