import { DecodingError } from './errors.js'

/** Inside the simulator hex is always lower case, so `===` compares it and maps can key on it. */
export type Hex = `0x${string}`
export type Address = Hex

export const emptyBytes: Uint8Array = new Uint8Array(0)
export const zeroAddress: Address = `0x${'00'.repeat(20)}`
export const zeroHash: Hex = `0x${'00'.repeat(32)}`

export const maxUint64 = 2n ** 64n - 1n
export const maxUint128 = 2n ** 128n - 1n
export const maxUint256 = 2n ** 256n - 1n

const digitCodes = Uint8Array.from('0123456789abcdef', (digit) => digit.charCodeAt(0))
const digitValues = new Int8Array(128).fill(-1)
for (let value = 0; value < 16; value++) {
  digitValues[value.toString(16).charCodeAt(0)] = value
  digitValues[value.toString(16).toUpperCase().charCodeAt(0)] = value
}

const asciiDecoder = new TextDecoder('latin1')
const utf8Encoder = new TextEncoder()
/** Reused character codes for addresses, hashes and words, by their length in bytes. */
const shortHexCodes = Array.from({ length: 33 }, (_, length) => new Array<number>(2 + 2 * length))

/** Builds the string in one piece: joining digit pairs makes a rope that is slow as a map key. */
export function bytesToHex(bytes: Uint8Array, start = 0, end = bytes.length): Hex {
  const codes = shortHexCodes[end - start] ?? new Uint8Array(2 + 2 * (end - start))
  codes[0] = 0x30
  codes[1] = 0x78
  for (let from = start, to = 2; from < end; from++) {
    const byte = bytes[from] as number
    codes[to++] = digitCodes[byte >> 4] as number
    codes[to++] = digitCodes[byte & 15] as number
  }
  return (Array.isArray(codes) ? String.fromCharCode(...codes) : asciiDecoder.decode(codes)) as Hex
}

export function hexToBytes(hex: string): Uint8Array {
  if (!hex.startsWith('0x')) throw new DecodingError('hex must start with 0x')
  if (hex.length % 2 !== 0) throw new DecodingError('hex has an odd number of digits')
  const bytes = new Uint8Array(hex.length / 2 - 1)
  writeHex(bytes, 0, hex)
  return bytes
}

/** Writes the bytes of 0x-prefixed, even-length hex into `target`. */
export function writeHex(target: Uint8Array, offset: number, hex: string): void {
  for (let from = 2, to = offset; from < hex.length; from += 2) {
    const high = digitValues[hex.charCodeAt(from)] ?? -1
    const low = digitValues[hex.charCodeAt(from + 1)] ?? -1
    if ((high | low) < 0) {
      const position = high < 0 ? from : from + 1
      throw new DecodingError(`${JSON.stringify(hex[position])} at position ${position} is not hex`)
    }
    target[to++] = (high << 4) | low
  }
}

/** Converts 64 bits at a time, which is far quicker than going through hex digits. */
const laneBytes = new Uint8Array(8)
const lane = new DataView(laneBytes.buffer)

/** Reads a big-endian unsigned integer. */
export function bytesToBigInt(bytes: Uint8Array, start = 0, end = bytes.length): bigint {
  let first = start
  while (first < end && bytes[first] === 0) first++
  const length = end - first
  if (length <= 6) {
    let small = 0
    for (; first < end; first++) small = small * 256 + (bytes[first] as number)
    return BigInt(small)
  }
  // Shifting would take quadratic time.
  if (length > 32) return BigInt(bytesToHex(bytes, first, end))
  let value = 0n
  for (let from = end - 8 * Math.ceil(length / 8); from < end; ) {
    for (let to = 0; to < 8; to++, from++)
      laneBytes[to] = from < first ? 0 : (bytes[from] as number)
    value = (value << 64n) | lane.getBigUint64(0)
  }
  return value
}

/** Big-endian bytes: exactly `size` of them, or as few as possible (none for zero). */
export function bigIntToBytes(value: bigint, size?: number): Uint8Array {
  const digits = value === 0n ? '' : value.toString(16)
  const needed = (digits.length + 1) >> 1
  if (value < 0n || needed > (size ?? needed)) {
    throw new RangeError(`${value} does not fit an unsigned integer of ${size ?? needed} bytes`)
  }
  const bytes = new Uint8Array(size ?? needed)
  writeDigits(bytes, bytes.length, digits)
  return bytes
}

/** Writes an unsigned integer as the 32-byte word at `offset`. */
export function writeWord(target: Uint8Array, offset: number, value: bigint): void {
  let to = offset + 32
  for (let rest = value; rest > 0n && to > offset; rest >>= 64n) {
    lane.setBigUint64(0, rest)
    for (let from = 7; from >= 0; from--) target[--to] = laneBytes[from] as number
  }
  while (to > offset) target[--to] = 0
}

function writeDigits(target: Uint8Array, end: number, digits: string): void {
  for (let from = digits.length - 1, to = end - 1; from >= 0; from -= 2) {
    const high = from > 0 ? (digitValues[digits.charCodeAt(from - 1)] as number) : 0
    target[to--] = (high << 4) | (digitValues[digits.charCodeAt(from)] as number)
  }
}

/** Hex of exactly `size` bytes, or a JSON-RPC quantity when no size is given. */
export function bigIntToHex(value: bigint | number, size = 0): Hex {
  return `0x${value.toString(16).padStart(size * 2, '0')}`
}

/** The address in the low 20 bytes of a word. */
export function wordToAddress(word: bigint): Address {
  return word === 0n ? zeroAddress : bigIntToHex(BigInt.asUintN(160, word), 20)
}

export function utf8ToBytes(text: string): Uint8Array {
  return utf8Encoder.encode(text)
}

export function concatBytes(...parts: readonly Uint8Array[]): Uint8Array {
  let length = 0
  for (const part of parts) length += part.length
  const joined = new Uint8Array(length)
  let offset = 0
  for (const part of parts) {
    joined.set(part, offset)
    offset += part.length
  }
  return joined
}

export function equalBytes(left: Uint8Array, right: Uint8Array): boolean {
  if (left.length !== right.length) return false
  for (let index = 0; index < left.length; index++) if (left[index] !== right[index]) return false
  return true
}
