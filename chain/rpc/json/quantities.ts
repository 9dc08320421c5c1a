import { bigIntToHex, type Hex } from '../../../protocol/bytes.js'
import type { JsonReader } from '../../../protocol/input/reader.js'

/** The node reads a bare 0x as zero, and viem sends that for a call without value. */
export function readQuantity(reader: JsonReader, bits = 256): bigint {
  return reader.value === '0x' ? 0n : reader.quantity(bits)
}

/** A time that the wire leaves out by writing zero, so that zero itself cannot be given. */
export function readTime(reader: JsonReader | undefined): bigint | undefined {
  const time = reader?.quantity(64)
  if (reader && time === 0n) throw reader.error('must not be zero: leave it out instead')
  return time
}

export function quantityOrNull(value: bigint | undefined): Hex | null {
  return value === undefined ? null : bigIntToHex(value)
}
