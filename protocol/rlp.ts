import { bigIntToBytes, bytesToBigInt, bytesToHex, type Hex, hexToBytes } from './bytes.js'
import { DecodingError } from './errors.js'

export type RlpItem = Uint8Array | readonly RlpItem[]

/** What can be encoded: integers go in their shortest form, hex as the bytes that it spells. */
export type RlpInput = Uint8Array | bigint | Hex | readonly RlpInput[]

/** Far above any protocol structure, and far below the call stack's limit. */
const maxDepth = 256

export function encodeRlp(input: RlpInput): Uint8Array {
  if (typeof input === 'bigint') return encodeString(bigIntToBytes(input))
  if (typeof input === 'string') return encodeString(hexToBytes(input))
  if (input instanceof Uint8Array) return encodeString(input)
  return encodeRlpList(input.map(encodeRlp))
}

/** Wraps items that are encoded already in a list. */
export function encodeRlpList(encodedItems: readonly Uint8Array[]): Uint8Array {
  let length = 0
  for (const item of encodedItems) length += item.length
  const encoded = allocate(0xc0, length)
  let offset = encoded.length - length
  for (const item of encodedItems) {
    encoded.set(item, offset)
    offset += item.length
  }
  return encoded
}

function encodeString(bytes: Uint8Array): Uint8Array {
  if (bytes.length === 1 && (bytes[0] as number) < 0x80) return bytes
  const encoded = allocate(0x80, bytes.length)
  encoded.set(bytes, encoded.length - bytes.length)
  return encoded
}

/** Room for a payload, with its header written. */
function allocate(base: number, length: number): Uint8Array {
  const lengthBytes = length < 56 ? 0 : (39 - Math.clz32(length)) >> 3
  const encoded = new Uint8Array(1 + lengthBytes + length)
  encoded[0] = lengthBytes === 0 ? base + length : base + 55 + lengthBytes
  for (let index = lengthBytes, rest = length; index > 0; index--, rest >>>= 8)
    encoded[index] = rest
  return encoded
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

export function rlpBytes(item: RlpItem | undefined, field: string): Uint8Array {
  if (item === undefined) throw new DecodingError(`${field} is missing`)
  if (!(item instanceof Uint8Array)) throw new DecodingError(`${field} must not be a list`)
  return item
}

/** A string of exactly `size` bytes, such as an address or a hash. */
export function rlpHex(item: RlpItem | undefined, field: string, size: number): Hex {
  const bytes = rlpBytes(item, field)
  if (bytes.length !== size) {
    throw new DecodingError(`${field} must have ${size} bytes, not ${bytes.length}`)
  }
  return bytesToHex(bytes)
}

export function rlpUint(item: RlpItem | undefined, field: string, bits: number): bigint {
  const bytes = rlpBytes(item, field)
  if (bytes[0] === 0) throw new DecodingError(`${field} has a leading zero`)
  if (bytes.length * 8 > bits) throw new DecodingError(`${field} does not fit ${bits} bits`)
  return bytesToBigInt(bytes)
}
