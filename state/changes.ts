import type { Address } from '../protocol/bytes.js'
import { emptyCodeHash } from '../protocol/hash.js'
import { StateOverlay } from './overlay.js'
import {
  type AccountChange,
  isSameAccount,
  type SlotChange,
  type StateChanges,
  type StateReader,
} from './reader.js'

export const noChanges: StateChanges = new Map()

/** The net effect of `first` and then `second` on `base`. */
export function combineChanges(
  base: StateReader,
  first: StateChanges,
  second: StateChanges,
): StateChanges {
  if (first.size === 0) return second
  const overlay = new StateOverlay(base)
  overlay.apply(first)
  overlay.apply(second)
  return overlay.changes()
}

/** How two states differ, where all that can differ is named in `touched`. */
export function differenceOf(
  from: StateReader,
  to: StateReader,
  touched: readonly StateChanges[],
): StateChanges {
  const slotsByAddress = new Map<Address, Set<bigint>>()
  for (const changes of touched) {
    for (const [address, { storage }] of changes) {
      const slots = slotsByAddress.get(address) ?? new Set()
      for (const slot of storage.keys()) slots.add(slot)
      slotsByAddress.set(address, slots)
    }
  }
  const difference = new Map<Address, AccountChange>()
  for (const [address, slots] of slotsByAddress) {
    const [before, after] = [from.account(address), to.account(address)]
    const storage = new Map<bigint, SlotChange>()
    for (const slot of slots) {
      const change = { before: from.storage(address, slot), after: to.storage(address, slot) }
      if (change.before !== change.after) storage.set(slot, change)
    }
    if (storage.size === 0 && isSameAccount(before, after)) continue
    const code =
      after && after.codeHash !== (before?.codeHash ?? emptyCodeHash) ? to.code(address) : undefined
    difference.set(address, { before, after, code, storageWiped: !after, storage })
  }
  return difference
}
