import {
  bigIntToBytes,
  bytesToBigInt,
  bytesToHex,
  concatBytes,
  type Hex,
  hexToBytes,
  utf8ToBytes,
} from '../../protocol/bytes.js'
import { checked, FatalPrecompileError } from '../failures.js'
import type { Slots } from './slots.js'
import { Handler, type StorageType } from './storage-type.js'
import { bytes32 } from './values.js'

// Up to 31 bytes stand in the slot, with twice their length in its last byte. Longer data starts
// at the slot's hash, and the slot holds twice the length plus one.

function isLong(head: bigint): boolean {
  return (head & 1n) === 1n
}

function lengthOf(head: bigint): number {
  if (isLong(head)) return Number(checked(head >> 1n, 32))
  const length = Number(head & 0xffn) / 2
  if (length > 31) throw new FatalPrecompileError(`a stored short string claims ${length} bytes`)
  return length
}

function chunkCount(head: bigint): number {
  return isLong(head) ? Math.ceil(lengthOf(head) / 32) : 0
}

function clearChunks(slots: Slots, slot: bigint, from: number): void {
  const count = chunkCount(slots.load(slot))
  for (let index = from; index < count; index++) slots.store(slots.child(slot) + BigInt(index), 0n)
}

function leftAligned(chunk: Uint8Array): bigint {
  return bytesToBigInt(chunk) << BigInt(8 * (32 - chunk.length))
}

function readBytes(slots: Slots, slot: bigint): Uint8Array {
  const head = slots.load(slot)
  const length = lengthOf(head)
  if (!isLong(head)) return bigIntToBytes(head, 32).slice(0, length)
  const chunks: Uint8Array[] = []
  for (let index = 0; index * 32 < length; index++) {
    chunks.push(bigIntToBytes(slots.load(slots.child(slot) + BigInt(index)), 32))
  }
  return concatBytes(...chunks).subarray(0, length)
}

function writeBytes(slots: Slots, slot: bigint, data: Uint8Array, isFresh: boolean): void {
  const doubled = BigInt(data.length * 2)
  const head = data.length < 32 ? leftAligned(data) | doubled : doubled + 1n
  const count = chunkCount(head)
  if (!isFresh && slots.rules.clearsShrunkTails) clearChunks(slots, slot, count)
  slots.store(slot, head)
  for (let index = 0; index < count; index++) {
    const chunk = data.subarray(index * 32, index * 32 + 32)
    slots.store(slots.child(slot) + BigInt(index), leftAligned(chunk))
  }
}

class BytesHandler<Value> extends Handler<Value> {
  /** In bytes, for the price of one load. */
  length(): number {
    return lengthOf(this.slots.load(this.slot))
  }
}

export type BytesType<Value> = StorageType<Value, BytesHandler<Value>>

function bytesType<Value>(
  label: string,
  encode: (value: Value) => Uint8Array,
  decode: (data: Uint8Array) => Value,
): BytesType<Value> {
  const type: BytesType<Value> = {
    label,
    bytes: 32,
    isDynamic: true,
    handler: (slots, slot) => new BytesHandler(type, slots, slot),
    read: (slots, slot) => decode(readBytes(slots, slot)),
    write: (slots, slot, value, isFresh) => writeBytes(slots, slot, encode(value), isFresh),
    clear(slots, slot) {
      clearChunks(slots, slot, 0)
      slots.store(slot, 0n)
    },
    hashedFieldsAt: (path, _key, index) => [
      { path: `${path}.chunk[${index}]`, type: bytes32, offset: 0 },
    ],
  }
  return type
}

const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })

export const bytes: BytesType<Hex> = bytesType<Hex>('bytes', hexToBytes, bytesToHex)

export const string: BytesType<string> = bytesType('string', utf8ToBytes, (data) => {
  try {
    return strictUtf8.decode(data)
  } catch (cause) {
    throw new FatalPrecompileError('a stored string is not UTF-8', { cause })
  }
})
