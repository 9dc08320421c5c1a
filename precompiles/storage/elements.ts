import type { Slots } from './slots.js'
import {
  extractPacked,
  fieldsAt,
  insertPacked,
  isWordType,
  type SlotField,
  type StorageType,
  slotCount,
  type WordType,
} from './storage-type.js'

/** A run of values of one type from a first slot on: the body of a vector or of a fixed array. */
export class Elements<Value, Handler> {
  readonly type: StorageType<Value, Handler>
  /** Set where at least two elements fit a slot. */
  readonly #packed: WordType<Value> | undefined
  readonly #perSlot: number

  constructor(type: StorageType<Value, Handler>) {
    this.type = type
    this.#packed = isWordType(type) && type.bytes <= 16 ? type : undefined
    this.#perSlot = this.#packed ? Math.floor(32 / type.bytes) : 1
  }

  get isPacked(): boolean {
    return this.#packed !== undefined
  }

  slotsFor(length: number): number {
    return Math.ceil(length / this.#perSlot) * slotCount(this.type)
  }

  slotOf(start: bigint, index: number): bigint {
    return start + BigInt(Math.floor(index / this.#perSlot) * slotCount(this.type))
  }

  handler(slots: Slots, start: bigint, index: number): Handler {
    const offset = this.#packed && this.#offsetOf(index)
    return this.type.handler(slots, this.slotOf(start, index), offset)
  }

  /** A vector loads each slot once; a fixed array loads it again for every element. */
  read(slots: Slots, start: bigint, length: number, reloads: boolean): Value[] {
    const values: Value[] = []
    let word = 0n
    for (let index = 0; index < length; index++) {
      const slot = this.slotOf(start, index)
      if (!this.#packed) {
        values.push(this.type.read(slots, slot))
        continue
      }
      if (reloads || this.#offsetOf(index) === 0) word = slots.load(slot)
      values.push(extractPacked(this.#packed, word, this.#offsetOf(index)))
    }
    return values
  }

  write(slots: Slots, start: bigint, values: readonly Value[]): void {
    let word = 0n
    for (const [index, value] of values.entries()) {
      const slot = this.slotOf(start, index)
      if (!this.#packed) {
        this.type.write(slots, slot, value, false)
        continue
      }
      word = insertPacked(word, this.#offsetOf(index), this.type.bytes, this.#packed.toWord(value))
      if (index === values.length - 1 || this.#offsetOf(index + 1) === 0) {
        slots.store(slot, word)
        word = 0n
      }
    }
  }

  /** Clears the elements from `from` up to `to`, but no slot that an earlier element shares. */
  clear(slots: Slots, start: bigint, from: number, to: number): void {
    const first = Math.ceil(from / this.#perSlot) * this.#perSlot
    for (let index = first; index < to; index += this.#perSlot) {
      this.type.clear(slots, this.slotOf(start, index))
    }
  }

  fieldsAt(path: string, slotIndex: number, length = Number.POSITIVE_INFINITY): SlotField[] {
    const width = slotCount(this.type)
    const first = Math.floor(slotIndex / width) * this.#perSlot
    return Array.from({ length: Math.min(this.#perSlot, length - first) }, (_, position) => {
      const index = first + position
      return fieldsAt(this.type, `${path}[${index}]`, slotIndex % width, this.#offsetOf(index))
    }).flat()
  }

  #offsetOf(index: number): number {
    return (index % this.#perSlot) * this.type.bytes
  }
}
