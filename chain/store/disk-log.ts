import { hexToBytes } from '../../protocol/bytes.js'
import { type Database, numberKey, WriteBatch } from '../../state/store/tables.js'
import type { BlockId, Checkpoint, ExtensionLog, LogEntry, StoredBlock } from './chain-store.js'
import {
  extensionsTable,
  logTable,
  required,
  revertedBlocksTable,
  revertedKey,
  textKey,
} from './chain-tables.js'
import { decodeLogEntry, decodeMark, decodeStoredBlock, encodeMark } from './records.js'

/** The write-ahead log of extensions. Its entries go into the same write as their blocks. */
export class DiskLog implements ExtensionLog {
  readonly checkpoints = new Map<string, Checkpoint>()
  last: number
  readonly #database: Database
  #saved: ReadonlyMap<string, Checkpoint>

  constructor(database: Database, last: number) {
    this.#database = database
    this.last = last
    for (const [key, value] of database.range(extensionsTable, '')) {
      const [finished, sequence] = decodeMark(value)
      const name = new TextDecoder().decode(hexToBytes(`0x${key}`))
      this.checkpoints.set(name, { finished, sequence: Number(sequence) })
    }
    this.#saved = new Map(this.checkpoints)
  }

  entry(sequence: number): LogEntry {
    return decodeLogEntry(required(this.#database, logTable, numberKey(sequence)))
  }

  revertedBlock(id: BlockId): StoredBlock | undefined {
    const record = this.#database.get(revertedBlocksTable, revertedKey(id))
    return record && decodeStoredBlock(record)
  }

  /** The store has written the entry already. */
  record(): void {}

  saveCheckpoints(): void {
    this.writeWith(new WriteBatch())
  }

  get hasUnsavedCheckpoints(): boolean {
    return [...this.checkpoints].some(([name, checkpoint]) => this.#saved.get(name) !== checkpoint)
  }

  /** Writes a batch together with the checkpoints, and with the next entry if there is one. */
  writeWith(batch: WriteBatch, entry?: LogEntry): void {
    const last = entry ? this.last + 1 : this.last
    if (entry) batch.set(logTable, numberKey(last), encodeMark(entry.head, entry.base))
    for (const name of this.#saved.keys()) batch.set(extensionsTable, textKey(name), undefined)
    for (const [name, { finished, sequence }] of this.checkpoints) {
      batch.set(extensionsTable, textKey(name), encodeMark(finished, BigInt(sequence)))
    }
    const needed = Math.min(last, ...Array.from(this.checkpoints.values(), (each) => each.sequence))
    for (const [key] of this.#database.range(logTable, '')) {
      if (key >= numberKey(needed)) break
      batch.set(logTable, key, undefined)
    }
    this.#database.write(batch)
    this.last = last
    this.#saved = new Map(this.checkpoints)
  }
}
