import type { Database as LmdbTable, RootDatabase, Transaction } from 'lmdb'
import { bytesToHex } from '../../protocol/bytes.js'
import { DamagedStoreError, StorageError, StoreInUseError, storageFailure } from './errors.js'
import { loadLmdb, nodeModule } from './node-modules.js'
import type { Database, Key, Table, TableSnapshot, WriteBatch } from './tables.js'

const checksumSize = 4
/** Each open snapshot takes one. */
const maxReaders = 1024
const leastMapSize = 2 ** 30

/** One LMDB file. It stays open for its snapshots after `close`, until the last is released. */
export class LmdbDatabase implements Database {
  readonly directory: string
  readonly #crc32 = nodeModule('node:zlib').crc32
  readonly #root: RootDatabase<Uint8Array, Uint8Array>
  readonly #tables = new Map<string, LmdbTable<Uint8Array, Uint8Array>>()
  readonly #onClose: () => void
  #lastCommit: number
  #snapshots = 0
  #isClosed = false

  /** Only a new file is given `tables`. One that exists has what it has, and is not written to. */
  constructor(path: string, onClose: () => void, newTables: readonly Table[] = []) {
    this.directory = nodeModule('node:path').dirname(path)
    this.#onClose = onClose
    const encodings = { encoding: 'binary', keyEncoding: 'binary' } as const
    // With overlapping syncs a commit would return before it is on the disk.
    const options = {
      noSubdir: true,
      overlappingSync: false,
      maxDbs: 64,
      maxReaders,
      ...mapSizeFor(path),
    }
    this.#root = loadLmdb().open<Uint8Array, Uint8Array>({ path, ...options, ...encodings })
    const savedNames = Array.from(this.#root.getKeys(), (key) =>
      new TextDecoder().decode(key).replace(/\0$/, ''),
    )
    for (const name of [...savedNames, ...newTables.map((table) => table.name)]) {
      this.#tables.set(name, this.#root.openDB({ name, ...encodings }))
    }
    this.#lastCommit = (this.#root.getStats() as { lastTxnId: number }).lastTxnId
  }

  get(table: Table, key: Key, transaction?: Transaction): Uint8Array | undefined {
    const value = this.#table(table).get(keyBytes(key), transaction && { transaction })
    return value && this.#checked(table, key, value)
  }

  *range(
    table: Table,
    prefix: Key,
    from: Key = '',
    transaction?: Transaction,
  ): Generator<[Key, Uint8Array]> {
    const start = keyBytes(prefix + from || '00')
    for (const entry of this.#table(table).getRange({ start, transaction })) {
      const key = bytesToHex(entry.key).slice(2)
      if (!key.startsWith(prefix)) return
      yield [key, this.#checked(table, key, entry.value)]
    }
  }

  write(batch: WriteBatch): void {
    if (this.#isClosed) throw this.#closedError()
    try {
      this.#root.transactionSync(() => {
        // The lock cannot see a writer on another machine or in another container.
        if (this.#root.getWriteTxnId() !== this.#lastCommit + 1) {
          throw new StoreInUseError(
            `another process has written to the data directory ${this.directory}: stop one of the two, and open it again`,
          )
        }
        for (const [table, key, value] of batch.sorted()) {
          if (value) this.#table(table).putSync(keyBytes(key), this.#withChecksum(table, value))
          else this.#table(table).removeSync(keyBytes(key))
        }
      })
    } catch (cause) {
      throw storageFailure(this.directory, 'write to', cause)
    }
    this.#lastCommit++
  }

  snapshot(): TableSnapshot {
    const transaction = this.#root.useReadTransaction()
    let isReleased = false
    const pinned = (): Transaction => {
      if (isReleased) throw this.#closedError()
      return transaction
    }
    this.#snapshots++
    return {
      directory: this.directory,
      get: (table, key) => this.get(table, key, pinned()),
      range: (table, prefix, from) => this.range(table, prefix, from, pinned()),
      release: async () => {
        pinned().done()
        isReleased = true
        if (--this.#snapshots === 0 && this.#isClosed) await this.#root.close()
      },
    }
  }

  async close(): Promise<void> {
    if (this.#isClosed) return
    this.#isClosed = true
    try {
      if (this.#snapshots === 0) await this.#root.close()
    } finally {
      this.#onClose()
    }
  }

  #table({ name }: Table): LmdbTable<Uint8Array, Uint8Array> {
    if (this.#isClosed && this.#snapshots === 0) throw this.#closedError()
    const table = this.#tables.get(name)
    if (!table) throw new DamagedStoreError(this.directory, `it has no table ${name}`)
    return table
  }

  #withChecksum(table: Table, value: Uint8Array): Uint8Array {
    if (!table.hasChecksum) return value
    const stored = new Uint8Array(value.length + checksumSize)
    stored.set(value)
    new DataView(stored.buffer).setUint32(value.length, this.#crc32(value))
    return stored
  }

  /** A plain array, since `slice` means something else on the buffers that LMDB returns. */
  #checked(table: Table, key: Key, { buffer, byteOffset, length }: Uint8Array): Uint8Array {
    if (!table.hasChecksum) return new Uint8Array(buffer, byteOffset, length)
    const size = length - checksumSize
    if (size >= 0) {
      const value = new Uint8Array(buffer, byteOffset, size)
      if (new DataView(buffer).getUint32(byteOffset + size) === this.#crc32(value)) return value
    }
    throw new DamagedStoreError(this.directory, `${table.name} has a wrong checksum at 0x${key}`)
  }

  #closedError(): StorageError {
    return new StorageError(`the data directory ${this.directory} is closed`)
  }
}

/**
 * A file that outgrows its map is mapped again, and the old map stays resident. A map costs only
 * address space, but for Windows, where the file would take its size.
 */
function mapSizeFor(path: string): { mapSize?: number } {
  if (process.platform === 'win32') return {}
  const size = nodeModule('node:fs').statSync(path, { throwIfNoEntry: false })?.size ?? 0
  return { mapSize: Math.max(leastMapSize, 2 * size) }
}

function keyBytes(key: Key): Uint8Array {
  return Buffer.from(key, 'hex')
}
