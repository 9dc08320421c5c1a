import type { InvalidTransactionReason } from '../../evm/invalid-transaction.js'
import type { Hex } from '../../protocol/bytes.js'
import type { PoolRejectionReason } from './rejection.js'

type RefusalReason = InvalidTransactionReason | PoolRejectionReason

/** Why a transaction is out of the pool, though no block holds it. */
export type Departure = { readonly message: string } & (
  | { readonly status: 'replaced'; readonly by: Hex }
  | { readonly status: 'expired' | 'dropped' }
  | { readonly status: 'refused'; readonly reason: RefusalReason }
  | {
      readonly status: 'evicted'
      readonly reason: RefusalReason | 'Stale' | 'FeeTokenChanged' | 'SpendingLimitChanged'
    }
)

export type Waiting = { readonly status: 'queued'; readonly message: string } & (
  | { readonly reason: 'NonceGap'; readonly waitsForNonce: bigint }
  | { readonly reason: 'FeeCapBelowBaseFee' }
)

export type Fate = { readonly status: 'pending'; readonly message: string } | Waiting | Departure

/** The latest departures. A clone shares them until either side writes. */
export class FateRecord {
  readonly #capacity: number
  #fates = new Map<Hex, Departure>()
  #isShared = false

  constructor(capacity: number) {
    this.#capacity = capacity
  }

  get(hash: Hex): Departure | undefined {
    return this.#fates.get(hash)
  }

  record(hash: Hex, fate: Departure): void {
    const fates = this.#writable()
    fates.delete(hash)
    fates.set(hash, fate)
    if (fates.size > this.#capacity) fates.delete(fates.keys().next().value as Hex)
  }

  forget(hash: Hex): void {
    if (this.#fates.has(hash)) this.#writable().delete(hash)
  }

  copyFrom(other: FateRecord): void {
    this.#fates = other.#fates
    this.#isShared = true
    other.#isShared = true
  }

  #writable(): Map<Hex, Departure> {
    if (this.#isShared) this.#fates = new Map(this.#fates)
    this.#isShared = false
    return this.#fates
  }
}
