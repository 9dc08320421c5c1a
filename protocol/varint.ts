import { DecodingError } from './errors.js'

/** Unsigned LEB128, in which the consensus layer writes its counts and epochs. */
export function encodeVarint(value: bigint | number): Uint8Array {
  let rest = BigInt(value)
  if (rest < 0n) throw new RangeError(`a varint cannot hold ${value}`)
  const bytes: number[] = []
  for (; rest >= 0x80n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80)
  return Uint8Array.of(...bytes, Number(rest))
}

/** Reads the shortest form only, of at most 64 bits. `field` names the value in an error. */
export function decodeVarint(
  bytes: Uint8Array,
  start: number,
  field: string,
): { value: bigint; end: number } {
  let value = 0n
  for (let position = start, shift = 0n; ; position++, shift += 7n) {
    const byte = bytes[position]
    if (byte === undefined) throw new DecodingError(`${field} is cut short`)
    if (byte === 0 && position > start) throw new DecodingError(`${field} is padded with zeros`)
    if (BigInt(byte) << shift >= 2n ** 64n) throw new DecodingError(`${field} exceeds 64 bits`)
    value |= BigInt(byte & 0x7f) << shift
    if (byte < 0x80) return { value, end: position + 1 }
  }
}
