import { type Address, emptyBytes } from '../protocol/bytes.js'
import { emptyCodeHash } from '../protocol/hash.js'
import {
  type Account,
  type AccountChange,
  isSameAccount,
  type SlotChange,
  type StateChanges,
  type StateReader,
} from './reader.js'

interface PendingAccount {
  readonly before: Account | undefined
  after: Account | undefined
  code: Uint8Array | undefined
  storageWiped: boolean
  /** Slots that were read or written, so that a block reads each from the trie once. */
  readonly slots: Map<bigint, { readonly before: bigint; after: bigint }>
}

/** The changes of a run of transactions, laid over a state that stays as it is. */
export class StateOverlay implements StateReader {
  readonly #base: StateReader
  readonly #accounts = new Map<Address, PendingAccount>()

  constructor(base: StateReader) {
    this.#base = base
  }

  account(address: Address): Account | undefined {
    return this.#pending(address).after
  }

  code(address: Address): Uint8Array {
    const { after, code } = this.#pending(address)
    if (!after || after.codeHash === emptyCodeHash) return emptyBytes
    return code ?? this.#base.code(address)
  }

  storage(address: Address, key: bigint): bigint {
    const { slots, storageWiped } = this.#pending(address)
    const known = slots.get(key)
    if (known) return known.after
    if (storageWiped) return 0n
    const value = this.#base.storage(address, key)
    slots.set(key, { before: value, after: value })
    return value
  }

  hasStorage(address: Address): boolean {
    const { slots, storageWiped } = this.#pending(address)
    for (const slot of slots.values()) if (slot.after !== 0n) return true
    return !storageWiped && this.#base.hasStorage(address)
  }

  /** Takes the changes of something that ran on this overlay. */
  apply(changes: StateChanges): void {
    for (const [address, change] of changes) {
      const pending = this.#pending(address)
      pending.after = change.after
      pending.code = change.code ?? pending.code
      if (change.storageWiped || !change.after) {
        pending.storageWiped = true
        pending.slots.clear()
      }
      for (const [key, { before, after }] of change.storage) {
        const known = pending.slots.get(key)
        if (known) known.after = after
        else pending.slots.set(key, { before: pending.storageWiped ? 0n : before, after })
      }
    }
  }

  /** The net change against the base. */
  changes(): StateChanges {
    const changes = new Map<Address, AccountChange>()
    for (const [address, pending] of this.#accounts) {
      const { before, after, code, slots } = pending
      const storage = new Map<bigint, SlotChange>()
      for (const [key, slot] of slots) {
        if (slot.after !== slot.before) storage.set(key, { before: slot.before, after: slot.after })
      }
      const storageWiped = pending.storageWiped && before !== undefined
      if (storage.size === 0 && !storageWiped && isSameAccount(before, after)) continue
      const hasNewCode = after && after.codeHash !== (before?.codeHash ?? emptyCodeHash)
      const newCode = hasNewCode ? (code ?? emptyBytes) : undefined
      changes.set(address, { before, after, code: newCode, storageWiped, storage })
    }
    return changes
  }

  #pending(address: Address): PendingAccount {
    let pending = this.#accounts.get(address)
    if (!pending) {
      const before = this.#base.account(address)
      pending = { before, after: before, code: undefined, storageWiped: false, slots: new Map() }
      this.#accounts.set(address, pending)
    }
    return pending
  }
}
