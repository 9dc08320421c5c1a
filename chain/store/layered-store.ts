import type { Hex } from '../../protocol/bytes.js'
import { max } from '../../protocol/math.js'
import type { WorldState } from '../../state/world-state.js'
import {
  blockHashReach,
  type ChainReader,
  type ChainStore,
  type NewBlock,
  PrunedHistoryError,
  type StoredBlock,
  type TransactionLocation,
} from './chain-store.js'
import { MemoryStore } from './memory-store.js'

/** A chain that stands still, shared by a store and its branches until the last one closes. */
interface LowerLayer {
  readonly chain: ChainReader
  readonly release: (() => Promise<void>) | undefined
  users: number
}

/** Blocks in memory, on top of a chain that is never written to. */
export class LayeredStore implements ChainStore {
  earliest: bigint
  readonly #lower: LowerLayer
  #upper: MemoryStore
  /** The block that the upper layer began with. The lower one answers for those before it. */
  #seam: bigint

  static over(chain: ChainReader, release?: () => Promise<void>): LayeredStore {
    const { number } = chain.head.block.header
    const upper = new MemoryStore(chain.head, chain.state(number))
    return new LayeredStore({ chain, release, users: 0 }, upper, number, chain.earliest)
  }

  private constructor(lower: LowerLayer, upper: MemoryStore, seam: bigint, earliest: bigint) {
    lower.users++
    this.#lower = lower
    this.#upper = upper
    this.#seam = seam
    this.earliest = earliest
  }

  get head(): StoredBlock {
    return this.#upper.head
  }

  block(number: bigint): StoredBlock | undefined {
    return number < this.earliest ? undefined : this.#layerOf(number).block(number)
  }

  blockHash(number: bigint): Hex | undefined {
    const isKept = number >= this.earliest - blockHashReach
    return isKept ? this.#layerOf(number).blockHash(number) : undefined
  }

  blockByHash(hash: Hex): StoredBlock | undefined {
    const stored = this.#upper.blockByHash(hash)
    if (stored) return stored
    const older = this.#lower.chain.blockByHash(hash)
    return older && this.#isBelowSeam(older) ? older : undefined
  }

  locate(transactionHash: Hex): TransactionLocation | undefined {
    const location = this.#upper.locate(transactionHash)
    if (location) return location
    const older = this.#lower.chain.locate(transactionHash)
    return older && this.#isBelowSeam(older.stored) ? older : undefined
  }

  state(number: bigint): WorldState {
    if (number < this.earliest) throw new PrunedHistoryError(number, this.earliest)
    return this.#layerOf(number).state(number)
  }

  preimage(hash: Hex): Uint8Array | undefined {
    return this.#lower.chain.preimage?.(hash)
  }

  commit(base: bigint, blocks: readonly NewBlock[]): void {
    if (base < this.#seam) {
      const stored = this.block(base)
      if (!stored) throw new PrunedHistoryError(base, this.earliest)
      this.#upper = new MemoryStore(stored, this.state(base))
      this.#seam = base
    }
    this.#upper.commit(base, blocks)
  }

  prune(earliest: bigint): void {
    this.earliest = max(this.earliest, earliest)
    this.#upper.prune(earliest)
  }

  branch(): LayeredStore {
    return new LayeredStore(this.#lower, this.#upper.branch(), this.#seam, this.earliest)
  }

  async close(): Promise<void> {
    if (--this.#lower.users === 0) await this.#lower.release?.()
  }

  #layerOf(number: bigint): ChainReader {
    return number < this.#seam ? this.#lower.chain : this.#upper
  }

  #isBelowSeam({ block: { header } }: StoredBlock): boolean {
    return header.number >= this.earliest && header.number < this.#seam
  }
}
