import { min } from '../../protocol/math.js'
import {
  type BlockId,
  type ChainStore,
  type Checkpoint,
  type ExtensionLog,
  PrunedHistoryError,
  type StoredBlock,
} from '../store/chain-store.js'
import { type ChainNotification, ExtensionError, idOf, notificationOf } from './extension.js'

/** A backfill's notification ends at whichever of these it reaches first. */
const backfillLimits = { blocks: 64, transactions: 10_000 }

/**
 * Where one extension stands in the chain's life. It follows the log where the log has its head,
 * and otherwise takes the shortest way to the chain's head and joins the log there.
 */
export class Cursor {
  /** The block that the last notification led to. */
  head: BlockId
  readonly #name: string
  readonly #store: ChainStore
  readonly #log: ExtensionLog
  #checkpoint: Checkpoint
  /** The log's entry that led to `head`. Undefined during a backfill. */
  #sequence: number | undefined
  #earliestNeeded: bigint | undefined

  constructor(name: string, store: ChainStore, log: ExtensionLog) {
    this.#name = name
    this.#store = store
    this.#log = log
    this.#checkpoint = log.checkpoints.get(name) ?? {
      finished: log.entry(log.last).head,
      sequence: log.last,
    }
    log.checkpoints.set(name, this.#checkpoint)
    this.head = this.#checkpoint.finished
    const { sequence } = this.#checkpoint
    this.#sequence = log.entry(sequence).head.hash === this.head.hash ? sequence : undefined
  }

  get finished(): BlockId {
    return this.#checkpoint.finished
  }

  /** Entries of the log that wait for it. A backfill reads the store, so nothing waits for that. */
  get backlog(): number {
    return this.#log.last - (this.#sequence ?? this.#log.last)
  }

  get isAtEnd(): boolean {
    return this.#sequence === this.#log.last
  }

  /** Throws where the blocks from `head` on are not all there. */
  startAt(head: BlockId): void {
    this.#forkPoint(head)
    this.head = head
    this.#sequence = undefined
    for (let sequence = this.#checkpoint.sequence; sequence <= this.#log.last; sequence++) {
      if (this.#log.entry(sequence).head.hash !== head.hash) continue
      this.#sequence = sequence
      break
    }
    this.finish(head)
  }

  /** Undefined when there is nothing new. */
  next(): ChainNotification | undefined {
    if (this.#sequence === undefined) return this.#backfill()
    if (this.isAtEnd) return undefined
    const { head, base } = this.#log.entry(this.#sequence + 1)
    const notification = notificationOf(this.#down(this.head, base), this.#down(head, base), head)
    this.head = head
    this.#sequence++
    return notification
  }

  finish(block: BlockId): void {
    const reached = this.#sequence ?? this.#log.last
    let { sequence } = this.#checkpoint
    if (block.hash === this.head.hash) sequence = reached
    else {
      this.#requireProcessed(block)
      while (sequence < reached && this.#log.entry(sequence + 1).head.number <= block.number) {
        sequence++
      }
    }
    this.#checkpoint = { finished: block, sequence }
    this.#log.checkpoints.set(this.#name, this.#checkpoint)
    this.#earliestNeeded = undefined
  }

  /** The block below everything that it may still be given, now or after a restart. */
  earliestNeeded(): bigint {
    const { finished, sequence } = this.#checkpoint
    if (this.#earliestNeeded === undefined) {
      this.#earliestNeeded = min(this.#forkPoint(finished), this.#forkPoint(this.head))
      for (let later = sequence + 1; later <= this.#log.last; later++) {
        this.#earliestNeeded = min(this.#earliestNeeded, this.#log.entry(later).base)
      }
    }
    return this.#earliestNeeded
  }

  /** The chain was unwound to `base`. */
  unwound(base: bigint): void {
    if (this.#earliestNeeded !== undefined) this.#earliestNeeded = min(this.#earliestNeeded, base)
  }

  #requireProcessed(block: BlockId): void {
    if (block.number > this.head.number && this.#store.blockHash(block.number) === block.hash) {
      throw new ExtensionError(
        `block ${block.number} cannot be finished: the notifications have reached ${this.head.number}`,
      )
    }
    this.#forkPoint(block)
  }

  #backfill(): ChainNotification | undefined {
    if (this.#log.entry(this.#log.last).head.hash === this.head.hash) {
      this.#sequence = this.#log.last
      return undefined
    }
    const base = this.#forkPoint(this.head)
    const reverted = this.#down(this.head, base)
    const committed: StoredBlock[] = []
    let transactions = 0
    while (committed.length < backfillLimits.blocks && transactions < backfillLimits.transactions) {
      const stored = this.#store.block(base + 1n + BigInt(committed.length))
      if (!stored) break
      committed.push(stored)
      transactions += stored.transactions.length
    }
    const last = committed.at(-1) ?? this.#store.block(base)
    if (!last || reverted.length + committed.length === 0) return undefined
    this.head = idOf(last)
    return notificationOf(reverted, committed, this.head)
  }

  /** The number of the latest ancestor of a block that is in the chain, which may be itself. */
  #forkPoint(block: BlockId): bigint {
    for (let id = block; ; id = parentOf(this.#find(id))) {
      if (id.number < this.#store.earliest) {
        throw new PrunedHistoryError(id.number, this.#store.earliest)
      }
      if (this.#store.blockHash(id.number) === id.hash) return id.number
    }
  }

  /** The blocks after `base` up to `tip`, oldest first, whether they are still in the chain or not. */
  #down(tip: BlockId, base: bigint): StoredBlock[] {
    const blocks: StoredBlock[] = []
    for (let id = tip; id.number > base; ) {
      const stored = this.#find(id)
      blocks.push(stored)
      id = parentOf(stored)
    }
    return blocks.reverse()
  }

  #find(id: BlockId): StoredBlock {
    const stored = this.#store.blockByHash(id.hash) ?? this.#log.revertedBlock(id)
    if (stored?.block.header.number === id.number) return stored
    throw new ExtensionError(
      `block ${id.number} (${id.hash}) is neither in this chain nor among its reverted blocks`,
    )
  }
}

function parentOf({ block: { header } }: StoredBlock): BlockId {
  return { number: header.number - 1n, hash: header.parentHash }
}
