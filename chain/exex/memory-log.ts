import type { Hex } from '../../protocol/bytes.js'
import type { ChainUpdate } from '../node.js'
import type {
  BlockId,
  ChainStore,
  Checkpoint,
  ExtensionLog,
  LogEntry,
  StoredBlock,
} from '../store/chain-store.js'
import { idOf } from './extension.js'

/** Kept for an extension that is yet to come, whose head may be one of them. */
const spareRevertedBlocks = 1024

/** The log of a chain that ends with its process. */
export class MemoryLog implements ExtensionLog {
  readonly checkpoints = new Map<string, Checkpoint>()
  last = 0
  readonly #store: ChainStore
  readonly #entries = new Map<number, LogEntry>()
  readonly #reverted = new Map<Hex, StoredBlock>()

  constructor(store: ChainStore) {
    const head = idOf(store.head)
    this.#store = store
    this.#entries.set(0, { head, base: head.number })
  }

  entry(sequence: number): LogEntry {
    const entry = this.#entries.get(sequence)
    if (!entry) throw new RangeError(`the log has no entry ${sequence}`)
    return entry
  }

  revertedBlock({ hash }: BlockId): StoredBlock | undefined {
    return this.#reverted.get(hash)
  }

  record({ reverted, committed }: ChainUpdate): void {
    const head = idOf(this.#store.head)
    this.#entries.set(++this.last, { head, base: head.number - BigInt(committed.length) })
    const sequences = Array.from(this.checkpoints.values(), ({ sequence }) => sequence)
    const needed = Math.min(this.last, ...sequences)
    for (const sequence of this.#entries.keys()) {
      if (sequence >= needed) break
      this.#entries.delete(sequence)
    }

    for (const stored of reverted) this.#reverted.set(stored.block.header.hash, stored)
    for (const [hash, { block }] of reverted.length > 0 ? this.#reverted : []) {
      const isSurplus = this.checkpoints.size === 0 && this.#reverted.size > spareRevertedBlocks
      if (!isSurplus && block.header.number >= this.#store.earliest) break
      this.#reverted.delete(hash)
    }
  }

  saveCheckpoints(): void {}
}
