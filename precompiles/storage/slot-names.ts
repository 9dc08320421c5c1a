import { fieldsAt, type SlotField, type StorageType, slotCount } from './storage-type.js'

interface Preimage {
  readonly hash: bigint
  readonly parent: bigint
  readonly key: bigint | undefined
}

/** No vector, string or struct reaches 2^40 slots past the hash where it starts. */
const reachBits = 40n

/** The keys behind hashed slots. A hash cannot be undone, so naming a slot needs them. */
export class SlotPreimages {
  readonly #byRegion = new Map<bigint, Preimage>()

  add(hash: bigint, parent: bigint, key: bigint | undefined): void {
    this.#byRegion.set(hash >> reachBits, { hash, parent, key })
  }

  /** The fields of `root` that lie in `slot`: none if the slot's key was never seen. */
  fieldsAt(root: StorageType, slot: bigint): SlotField[] {
    if (slot < slotCount(root)) return fieldsAt(root, '', Number(slot))
    const region = slot >> reachBits
    const preimage = this.#byRegion.get(region) ?? this.#byRegion.get(region - 1n)
    if (!preimage || preimage.hash > slot) return []
    return this.fieldsAt(root, preimage.parent).flatMap(
      ({ path, type }) =>
        type.hashedFieldsAt?.(path, preimage.key, Number(slot - preimage.hash)) ?? [],
    )
  }
}
