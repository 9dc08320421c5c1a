import type { Hex } from '../../protocol/bytes.js'
import type { WorldState } from '../../state/world-state.js'
import {
  blockHashReach,
  type ChainStore,
  type NewBlock,
  PrunedHistoryError,
  type StoredBlock,
  type TransactionLocation,
} from './chain-store.js'

interface Entry {
  readonly stored: StoredBlock
  readonly state: WorldState
}

/** Keeps each block's state as a version of one trie, so that history costs only what changed. */
export class MemoryStore implements ChainStore {
  #entries = new Map<bigint, Entry>()
  #blocks = new Map<Hex, StoredBlock>()
  #locations = new Map<Hex, TransactionLocation>()
  #olderHashes: Map<bigint, Hex>
  #head: StoredBlock
  #earliest: bigint

  /** `olderHashes` are those of the blocks before the first, where that is not a genesis. */
  constructor(
    first: StoredBlock,
    state: WorldState,
    olderHashes: ReadonlyMap<bigint, Hex> = new Map(),
  ) {
    this.#head = first
    this.#earliest = first.block.header.number
    this.#olderHashes = new Map(olderHashes)
    this.#add({ stored: first, state })
  }

  get head(): StoredBlock {
    return this.#head
  }

  get earliest(): bigint {
    return this.#earliest
  }

  block(number: bigint): StoredBlock | undefined {
    return this.#entries.get(number)?.stored
  }

  blockHash(number: bigint): Hex | undefined {
    return this.block(number)?.block.header.hash ?? this.#olderHashes.get(number)
  }

  blockByHash(hash: Hex): StoredBlock | undefined {
    return this.#blocks.get(hash)
  }

  locate(transactionHash: Hex): TransactionLocation | undefined {
    return this.#locations.get(transactionHash)
  }

  state(number: bigint): WorldState {
    return this.#entry(number).state
  }

  commit(base: bigint, blocks: readonly NewBlock[]): void {
    const { stored } = this.#entry(base)
    for (let number = this.#head.block.header.number; number > base; number--) this.#remove(number)
    this.#head = stored
    for (const { stored, applied } of blocks) this.#add({ stored, state: applied.state })
  }

  prune(earliest: bigint): void {
    for (; this.#earliest < earliest; this.#earliest++) {
      this.#olderHashes.set(this.#earliest, this.#remove(this.#earliest))
      this.#olderHashes.delete(this.#earliest - blockHashReach)
    }
  }

  branch(): MemoryStore {
    const copy = new MemoryStore(
      this.#head,
      this.state(this.#head.block.header.number),
      this.#olderHashes,
    )
    copy.#entries = new Map(this.#entries)
    copy.#blocks = new Map(this.#blocks)
    copy.#locations = new Map(this.#locations)
    copy.#earliest = this.#earliest
    return copy
  }

  close(): void {}

  #entry(number: bigint): Entry {
    const entry = this.#entries.get(number)
    if (entry) return entry
    if (number < this.#earliest) throw new PrunedHistoryError(number, this.#earliest)
    throw new RangeError(`block ${number} is past the head`)
  }

  #add(entry: Entry): void {
    const { stored } = entry
    const { header, transactions } = stored.block
    this.#entries.set(header.number, entry)
    this.#blocks.set(header.hash, stored)
    for (const [index, { hash }] of transactions.entries())
      this.#locations.set(hash, { stored, index })
    this.#head = stored
  }

  #remove(number: bigint): Hex {
    const { header, transactions } = this.#entry(number).stored.block
    this.#entries.delete(number)
    this.#blocks.delete(header.hash)
    for (const { hash } of transactions) this.#locations.delete(hash)
    return header.hash
  }
}
