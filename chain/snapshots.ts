import { InputError } from '../protocol/errors.js'
import { min } from '../protocol/math.js'
import type { StoredBlock } from './store/chain-store.js'

export interface Snapshot<Saved> {
  readonly saved: Saved
  /** The last of its blocks that the chain still has. */
  base: bigint
  /** Its later blocks, which a reorg took out of the chain. */
  detached: readonly StoredBlock[]
}

/** Points in a chain's life that it can go back to. */
export class Snapshots<Saved> {
  readonly #byId = new Map<number, Snapshot<Saved>>()
  #nextId = 0

  take(head: bigint, saved: Saved): number {
    this.#byId.set(this.#nextId, { saved, base: head, detached: [] })
    return this.#nextId++
  }

  has(id: number): boolean {
    return this.#byId.has(id)
  }

  get(id: number): Snapshot<Saved> {
    const snapshot = this.#byId.get(id)
    if (snapshot) return snapshot
    throw new InputError(`there is no snapshot ${id}: reverting drops every later snapshot`)
  }

  dropFrom(firstId: number): void {
    for (let id = firstId; id < this.#nextId; id++) this.#byId.delete(id)
  }

  /** `removed` are the blocks after `base`, oldest first. */
  detach(base: bigint, removed: readonly StoredBlock[]): void {
    if (removed.length === 0) return
    for (const snapshot of this.#byId.values()) {
      if (snapshot.base <= base) continue
      snapshot.detached = [...removed.slice(0, Number(snapshot.base - base)), ...snapshot.detached]
      snapshot.base = base
    }
  }

  /** The earliest block that a snapshot needs, or `head`. */
  earliestNeeded(head: bigint): bigint {
    let earliest = head
    for (const { base } of this.#byId.values()) earliest = min(earliest, base)
    return earliest
  }
}
