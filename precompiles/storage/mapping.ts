import type { Slots } from './slots.js'
import { fieldsAt, type HandlerOf, type StorageType, type WordType } from './storage-type.js'

export class MappingHandler<Key, Entry> {
  readonly #key: WordType<Key>
  readonly #entry: StorageType<unknown, Entry>
  readonly #slots: Slots
  readonly slot: bigint

  constructor(key: WordType<Key>, entry: StorageType<unknown, Entry>, slots: Slots, slot: bigint) {
    this.#key = key
    this.#entry = entry
    this.#slots = slots
    this.slot = slot
  }

  at(key: Key): Entry {
    return this.#entry.handler(this.#slots, this.#slots.child(this.slot, this.#key.toWord(key)))
  }
}

export type MappingType<Key, Entry> = StorageType<undefined, MappingHandler<Key, Entry>>

/**
 * A Solidity mapping, with one departure that Tempo makes: every key is padded with zeros on the
 * left, where Solidity extends the sign of an integer and pads `bytesN` on the right.
 */
export function mapping<Key, Entry extends StorageType>(
  key: WordType<Key>,
  entry: Entry,
): MappingType<Key, HandlerOf<Entry>> {
  const entryType = entry as StorageType<unknown, HandlerOf<Entry>>
  return {
    label: `mapping(${key.label} => ${entry.label})`,
    bytes: 32,
    isDynamic: false,
    handler: (slots, slot) => new MappingHandler(key, entryType, slots, slot),
    // The entries cannot be listed, so a struct that is read, written or deleted passes over them.
    read: () => undefined,
    write: () => undefined,
    clear: () => undefined,
    hashedFieldsAt: (path, word, index) =>
      word === undefined ? [] : fieldsAt(entry, `${path}[${key.fromWord(word)}]`, index),
  }
}
