import { type Address, bigIntToHex, type Hex, wordToAddress } from '../../protocol/bytes.js'
import { rememberingRecent } from '../../protocol/recent.js'
import { checked, Panic } from '../failures.js'
import type { Slots } from './slots.js'
import { extractPacked, Handler, insertPacked, type WordType } from './storage-type.js'

export type ValueType<Value> = WordType<Value, Handler<Value>>

/** A value that shares its slot: every write loads the slot first, to keep the neighbours. */
class PackedHandler<Value> extends Handler<Value> {
  readonly #type: WordType<Value>
  readonly #offset: number

  constructor(type: WordType<Value>, slots: Slots, slot: bigint, offset: number) {
    super(type, slots, slot)
    this.#type = type
    this.#offset = offset
  }

  override read(): Value {
    return extractPacked(this.#type, this.slots.load(this.slot), this.#offset)
  }

  override write(value: Value): void {
    this.#replace(this.#type.toWord(value))
  }

  override delete(): void {
    this.#replace(0n)
  }

  #replace(part: bigint): void {
    const word = this.slots.load(this.slot)
    this.slots.store(this.slot, insertPacked(word, this.#offset, this.#type.bytes, part))
  }
}

function valueType<Value>(
  label: string,
  bytes: number,
  toWord: (value: Value) => bigint,
  fromWord: (word: bigint) => Value,
): ValueType<Value> {
  const type: ValueType<Value> = {
    label,
    bytes,
    isDynamic: false,
    toWord,
    fromWord,
    handler: (slots, slot, offset) =>
      offset === undefined
        ? new Handler(type, slots, slot)
        : new PackedHandler(type, slots, slot, offset),
    read: (slots, slot) => fromWord(slots.load(slot)),
    write: (slots, slot, value) => slots.store(slot, toWord(value)),
    clear: (slots, slot) => slots.store(slot, 0n),
  }
  return type
}

function bytesOf(bits: number): number {
  if (bits % 8 !== 0 || bits < 8 || bits > 256) {
    throw new RangeError(`a stored value has 8 to 256 bits in whole bytes, not ${bits}`)
  }
  return bits / 8
}

/** An unsigned integer. A value that does not fit panics, as in Solidity's checked arithmetic. */
export function uint(bits: number): ValueType<bigint> {
  const fit = (value: bigint): bigint => checked(value, bits)
  return valueType(`uint${bits}`, bytesOf(bits), fit, fit)
}

export function int(bits: number): ValueType<bigint> {
  const toWord = (value: bigint): bigint => {
    if (BigInt.asIntN(bits, value) !== value) throw new Panic('overflow')
    return BigInt.asUintN(bits, value)
  }
  return valueType(`int${bits}`, bytesOf(bits), toWord, (word) =>
    BigInt.asIntN(bits, checked(word, bits)),
  )
}

/** Small integers are numbers, as they are in ABI arguments. */
function asNumber(type: ValueType<bigint>): ValueType<number> {
  return valueType(
    type.label,
    type.bytes,
    (value) => type.toWord(BigInt(value)),
    (word) => Number(type.fromWord(word)),
  )
}

export function fixedBytes(size: number): ValueType<Hex> {
  const bits = size * 8
  return valueType(
    `bytes${size}`,
    bytesOf(bits),
    (value) => checked(BigInt(value), bits),
    (word) => bigIntToHex(BigInt.asUintN(bits, word), size),
  )
}

/** A Solidity enum, as the index of its member. An index past the last member panics. */
export function enumeration(memberCount: number): ValueType<number> {
  const member = (index: number): number => {
    if (index < 0 || index >= memberCount) throw new Panic('invalidEnum')
    return index
  }
  return valueType(
    'enum',
    1,
    (value) => BigInt(member(value)),
    (word) => member(uint8.fromWord(word)),
  )
}

export const bool: ValueType<boolean> = valueType(
  'bool',
  1,
  (value) => (value ? 1n : 0n),
  (word) => word !== 0n,
)
export const address: ValueType<Address> = valueType<Address>(
  'address',
  20,
  rememberingRecent<Address, bigint>(BigInt),
  wordToAddress,
)
export const bytes32 = fixedBytes(32)
export const uint8 = asNumber(uint(8))
export const uint16 = asNumber(uint(16))
export const uint32 = asNumber(uint(32))
export const int16 = asNumber(int(16))
export const uint64 = uint(64)
export const uint128 = uint(128)
export const uint256 = uint(256)
