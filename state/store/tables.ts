/** The bytes of a key as lower-case hex digits with no prefix, which sort as the bytes do. */
export type Key = string

export interface Table {
  readonly name: string
  /** For values that no trie root vouches for. */
  readonly hasChecksum: boolean
}

export interface TableReader {
  readonly directory: string
  get(table: Table, key: Key): Uint8Array | undefined
  /** The entries whose keys begin with `prefix`, in order, from `prefix + from` on. */
  range(table: Table, prefix: Key, from?: Key): Iterable<[Key, Uint8Array]>
}

/** The tables as they were at one moment, whatever is written afterwards. */
export interface TableSnapshot extends TableReader {
  release(): Promise<void>
}

export interface Database extends TableReader {
  /** All of it or nothing, and on the disk when this returns. */
  write(batch: WriteBatch): void
  snapshot(): TableSnapshot
  close(): Promise<void>
}

export function numberKey(number: bigint | number): Key {
  return number.toString(16).padStart(16, '0')
}

/** Writes that are merged as they come: the last one to a key is the only one made. */
export class WriteBatch {
  readonly #tables = new Map<Table, Map<Key, Uint8Array | undefined>>()

  /** An undefined value removes the key. */
  set(table: Table, key: Key, value: Uint8Array | undefined): void {
    const writes = this.#tables.get(table)
    if (writes) writes.set(key, value)
    else this.#tables.set(table, new Map([[key, value]]))
  }

  /** What would be under `prefix` if this batch were written to `base`. */
  entriesOver(base: TableReader, table: Table, prefix: Key): Map<Key, Uint8Array> {
    const entries = new Map(base.range(table, prefix))
    for (const [key, value] of this.#tables.get(table) ?? []) {
      if (!key.startsWith(prefix)) continue
      if (value) entries.set(key, value)
      else entries.delete(key)
    }
    return entries
  }

  /** A table at a time and in the order of its keys, so that each page is visited once. */
  *sorted(): Generator<[Table, Key, Uint8Array | undefined]> {
    for (const [table, writes] of this.#tables) {
      for (const key of [...writes.keys()].sort()) yield [table, key, writes.get(key)]
    }
  }
}
