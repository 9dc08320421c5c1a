import { checked, FatalPrecompileError } from '../failures.js'
import { Elements } from './elements.js'
import type { Slots } from './slots.js'
import { Handler, type StorageType, slotCount } from './storage-type.js'

function loadLength(slots: Slots, slot: bigint): number {
  return Number(checked(slots.load(slot), 32))
}

export class VectorHandler<Value, Element extends Handler<Value>> extends Handler<
  readonly Value[]
> {
  readonly #elements: Elements<Value, Element>

  constructor(type: VectorType<Value, Element>, slots: Slots, slot: bigint) {
    super(type, slots, slot)
    this.#elements = type.elements
  }

  length(): number {
    return loadLength(this.slots, this.slot)
  }

  /** Does not load the length, so the index is not checked against it. */
  at(index: number): Element {
    return this.#elements.handler(this.slots, this.slots.child(this.slot), index)
  }

  push(value: Value): void {
    const { type, isPacked } = this.#elements
    const length = this.length()
    if (length >= Math.floor(0xffff_ffff / (isPacked ? type.bytes : slotCount(type)))) {
      throw new FatalPrecompileError('a stored vector is full')
    }
    const element = this.at(length)
    if (isPacked) element.write(value)
    else type.write(this.slots, element.slot, value, true)
    this.slots.store(this.slot, BigInt(length + 1))
  }

  pop(): Value | undefined {
    const length = this.length()
    if (length === 0) return undefined
    const last = this.at(length - 1)
    const value = last.read()
    last.delete()
    this.slots.store(this.slot, BigInt(length - 1))
    return value
  }
}

export interface VectorType<Value, Element extends Handler<Value>>
  extends StorageType<readonly Value[], VectorHandler<Value, Element>> {
  readonly elements: Elements<Value, Element>
}

/** Solidity's `T[]`: the length in its slot, the elements from that slot's hash on. */
export function vector<Value, Element extends Handler<Value>>(
  element: StorageType<Value, Element>,
): VectorType<Value, Element> {
  const elements = new Elements(element)
  const type: VectorType<Value, Element> = {
    label: `${element.label}[]`,
    bytes: 32,
    isDynamic: true,
    elements,
    handler: (slots, slot) => new VectorHandler(type, slots, slot),
    read: (slots, slot) => elements.read(slots, slots.child(slot), loadLength(slots, slot), false),
    write(slots, slot, values, isFresh) {
      const start = slots.child(slot)
      if (!isFresh && slots.rules.clearsShrunkTails) {
        elements.clear(slots, start, values.length, loadLength(slots, slot))
      }
      slots.store(slot, BigInt(values.length))
      elements.write(slots, start, values)
    },
    clear(slots, slot) {
      const length = loadLength(slots, slot)
      slots.store(slot, 0n)
      elements.clear(slots, slots.child(slot), 0, length)
    },
    hashedFieldsAt: (path, _key, index) => elements.fieldsAt(path, index),
  }
  return type
}
