import { type Address, maxUint256 } from '../../protocol/bytes.js'
import type { StateChanges } from '../../state/reader.js'
import type { Entry } from './entry.js'
import { Heap } from './heap.js'

/** A transaction is tried again when this slot changes to less than `floor`. */
export interface Condition {
  readonly address: Address
  readonly slot: bigint
  readonly floor: bigint
}

export const anyChange = maxUint256 + 1n

/** What the admission of a transaction rests on. */
export interface Terms {
  readonly feeToken: Address
  /** When the transaction or one of its keys expires. */
  readonly deadline: bigint | undefined
  readonly conditions: readonly Condition[]
}

interface Watch extends Condition {
  readonly entry: Entry
}

/** Finds the transactions that a change of state or time may have spoiled, and visits no other. */
export class Watchlist {
  readonly #terms = new Map<Entry, Terms>()
  /** Most transactions are mined by the next block, so only those that outlive it are indexed. */
  readonly #unindexed = new Set<Entry>()
  readonly #watches = new Map<Entry, Watch[]>()
  readonly #bySlot = new Map<Address, Map<bigint, Heap<Watch>>>()
  readonly #byDeadline = new Heap<Entry>((a, b) => this.#deadline(a) < this.#deadline(b))

  termsOf(entry: Entry): Terms {
    return this.#terms.get(entry) as Terms
  }

  set(entry: Entry, terms: Terms): void {
    this.delete(entry)
    this.#terms.set(entry, terms)
    this.#unindexed.add(entry)
  }

  delete(entry: Entry): void {
    if (!this.#unindexed.delete(entry)) {
      this.#byDeadline.delete(entry)
      for (const watch of this.#watches.get(entry) ?? []) this.#unwatch(watch)
      this.#watches.delete(entry)
    }
    this.#terms.delete(entry)
  }

  /** Leaves out those that `isLeaving`. */
  review(
    changes: StateChanges,
    cutoff: bigint,
    isLeaving: (entry: Entry) => boolean,
  ): { expired: Entry[]; affected: Set<Entry> } {
    for (const entry of this.#unindexed) if (!isLeaving(entry)) this.#index(entry)
    const expired = this.#byDeadline.leading((entry) => this.#deadline(entry) <= cutoff)
    const affected = new Set<Entry>()
    for (const { entry } of this.#broken(changes)) if (!isLeaving(entry)) affected.add(entry)
    return { expired: expired.filter((entry) => !isLeaving(entry)), affected }
  }

  *#broken(changes: StateChanges): Generator<Watch> {
    for (const [address, { storage, storageWiped, after }] of changes) {
      const slots = this.#bySlot.get(address)
      if (!slots) continue
      if (storageWiped || !after) for (const heap of slots.values()) yield* heap.leading(() => true)
      for (const [slot, { after: word }] of storage) {
        // The highest word is how the keychain marks a limit that is used up.
        const value = word === maxUint256 ? 0n : word
        yield* slots.get(slot)?.leading(({ floor }) => value < floor) ?? []
      }
    }
  }

  #deadline(entry: Entry): bigint {
    return this.termsOf(entry).deadline ?? maxUint256
  }

  #index(entry: Entry): void {
    const { conditions, deadline } = this.termsOf(entry)
    if (deadline !== undefined) this.#byDeadline.add(entry)
    const watches = conditions.map(({ address, slot, floor }) => ({ address, slot, floor, entry }))
    for (const watch of watches) {
      const slots = this.#bySlot.get(watch.address) ?? new Map<bigint, Heap<Watch>>()
      const heap = slots.get(watch.slot) ?? new Heap<Watch>(hasHigherFloor)
      this.#bySlot.set(watch.address, slots.set(watch.slot, heap))
      heap.add(watch)
    }
    this.#watches.set(entry, watches)
    this.#unindexed.delete(entry)
  }

  #unwatch(watch: Watch): void {
    const slots = this.#bySlot.get(watch.address)
    const heap = slots?.get(watch.slot)
    heap?.delete(watch)
    if (!heap?.first) slots?.delete(watch.slot)
    if (slots?.size === 0) this.#bySlot.delete(watch.address)
  }
}

function hasHigherFloor(left: Watch, right: Watch): boolean {
  return left.floor > right.floor
}
