import { Panic } from '../failures.js'
import { Elements } from './elements.js'
import type { Slots } from './slots.js'
import { Handler, type StorageType } from './storage-type.js'

class ArrayHandler<Value, Element> extends Handler<readonly Value[]> {
  readonly length: number
  readonly #elements: Elements<Value, Element>

  constructor(type: ArrayType<Value, Element>, slots: Slots, slot: bigint) {
    super(type, slots, slot)
    this.length = type.length
    this.#elements = type.elements
  }

  at(index: number): Element {
    if (index < 0 || index >= this.length) throw new Panic('outOfBounds')
    return this.#elements.handler(this.slots, this.slot, index)
  }
}

export interface ArrayType<Value, Element>
  extends StorageType<readonly Value[], ArrayHandler<Value, Element>> {
  readonly length: number
  readonly elements: Elements<Value, Element>
}

/** Solidity's `T[length]`. */
export function array<Value, Element>(
  element: StorageType<Value, Element>,
  length: number,
): ArrayType<Value, Element> {
  if (!Number.isInteger(length) || length < 1) {
    throw new RangeError(`a fixed array has at least one element, not ${length}`)
  }
  const elements = new Elements(element)
  const type: ArrayType<Value, Element> = {
    label: `${element.label}[${length}]`,
    bytes: elements.slotsFor(length) * 32,
    isDynamic: element.isDynamic,
    length,
    elements,
    handler: (slots, slot) => new ArrayHandler(type, slots, slot),
    read: (slots, slot) => elements.read(slots, slot, length, true),
    write(slots, slot, values) {
      if (values.length !== length) {
        throw new RangeError(`${type.label} cannot hold ${values.length} elements`)
      }
      elements.write(slots, slot, values)
    },
    clear: (slots, slot) => elements.clear(slots, slot, 0, length),
    fieldsAt: (path, index) => elements.fieldsAt(path, index, length),
  }
  return type
}
