import { type MappingHandler, mapping } from './mapping.js'
import type { Slots } from './slots.js'
import { Handler, type StorageType } from './storage-type.js'
import { struct } from './struct.js'
import { uint32, type ValueType } from './values.js'
import { type VectorHandler, vector } from './vector.js'

interface Parts<Value> {
  readonly values: VectorHandler<Value, Handler<Value>>
  /** One more than a value's index, so that zero means absent. */
  readonly positions: MappingHandler<Value, Handler<number>>
}

class SetHandler<Value> extends Handler<readonly Value[]> {
  readonly #values: Parts<Value>['values']
  readonly #positions: Parts<Value>['positions']

  constructor(type: SetType<Value>, slots: Slots, slot: bigint, parts: Parts<Value>) {
    super(type, slots, slot)
    this.#values = parts.values
    this.#positions = parts.positions
  }

  length(): number {
    return this.#values.length()
  }

  has(value: Value): boolean {
    return this.#positions.at(value).read() !== 0
  }

  /** Does not load the length, so the index is not checked against it. */
  at(index: number): Value {
    return this.#values.at(index).read()
  }

  /** Returns whether the value is new. */
  add(value: Value): boolean {
    if (this.has(value)) return false
    this.#positions.at(value).write(this.length() + 1)
    this.#values.push(value)
    return true
  }

  /** Moves the last value into the gap. Returns whether the value was there. */
  remove(value: Value): boolean {
    const position = this.#positions.at(value).read()
    if (position === 0) return false
    const length = this.length()
    if (position !== length) {
      const last = this.at(length - 1)
      this.#positions.at(last).write(position)
      this.#values.at(position - 1).write(last)
    }
    this.#values.at(length - 1).delete()
    this.slots.store(this.slot, BigInt(length - 1))
    this.#positions.at(value).delete()
    return true
  }

  /** Loads a slot for every value, also where values are packed. */
  override read(): Value[] {
    const values: Value[] = []
    for (let index = 0, length = this.length(); index < length; index++) values.push(this.at(index))
    return values
  }

  /** Replaces the contents. Of repeated values the first counts. */
  override write(values: readonly Value[]): void {
    const distinct = [...new Set(values)]
    const oldLength = this.#forgetPositions()
    for (const [index, value] of distinct.entries()) {
      this.#positions.at(value).write(index + 1)
      this.#values.at(index).write(value)
    }
    this.slots.store(this.slot, BigInt(distinct.length))
    for (let index = distinct.length; index < oldLength; index++) this.#values.at(index).delete()
  }

  override delete(): void {
    this.#forgetPositions()
    this.#values.delete()
  }

  #forgetPositions(): number {
    const length = this.length()
    for (let index = 0; index < length; index++) this.#positions.at(this.at(index)).delete()
    return length
  }
}

export type SetType<Value> = StorageType<readonly Value[], SetHandler<Value>>

/** A set in two slots, laid out as OpenZeppelin's `EnumerableSet`: a vector and a mapping. */
export function set<Value>(element: ValueType<Value>): SetType<Value> {
  const values = vector(element)
  const positions = mapping(element, uint32)
  const shape = struct({ values, positions })
  const parts = (slots: Slots, slot: bigint): Parts<Value> => ({
    values: values.handler(slots, slot),
    positions: positions.handler(slots, slot + 1n),
  })
  const type: SetType<Value> = {
    label: `set(${element.label})`,
    bytes: 64,
    isDynamic: true,
    handler: (slots, slot) => new SetHandler(type, slots, slot, parts(slots, slot)),
    read: values.read,
    write: (slots, slot, contents) => type.handler(slots, slot).write(contents),
    // As a struct's member a set is read as a vector, which costs fewer loads than its handler.
    clear(slots, slot) {
      const stored = parts(slots, slot)
      for (const value of stored.values.read()) stored.positions.at(value).delete()
      stored.values.delete()
    },
    fieldsAt: (path, index) => shape.fieldsAt?.(path, index) ?? [],
  }
  return type
}
