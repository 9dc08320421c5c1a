import { type Address, emptyBytes, type Hex } from '../protocol/bytes.js'
import { emptyCodeHash, keccak256Hex } from '../protocol/hash.js'
import type { Log } from '../protocol/log.js'
import {
  type Account,
  type AccountChange,
  emptyAccount,
  isEmptyAccount,
  isSameAccount,
  type SlotChange,
  type StateChanges,
  type StateReader,
} from './reader.js'

interface SlotEntry {
  /** The value at the start of the transaction, which storage prices depend on. */
  readonly original: bigint
  value: bigint
  warm: boolean
}

export type JournaledSlot = Readonly<SlotEntry>

interface AccountEntry {
  readonly original: Account | undefined
  readonly slots: Map<bigint, SlotEntry>
  current: Account
  newCode: Uint8Array | undefined
  warm: boolean
  touched: boolean
  created: boolean
  destroyed: boolean
}

type Flag = 'warm' | 'touched' | 'created' | 'destroyed'

export type Checkpoint = number

/**
 * Everything that one transaction does to state, shared by the interpreter and the precompiles.
 * The underlying state is never written: `changes` gives the result.
 */
export class Journal {
  readonly #state: StateReader
  readonly #alwaysWarm: ReadonlySet<Address>
  readonly #accounts = new Map<Address, AccountEntry>()
  readonly #transient = new Map<Address, Map<bigint, bigint>>()
  readonly #logs: Log[] = []
  readonly #undo: (() => void)[] = []
  #refund = 0n

  constructor(state: StateReader, alwaysWarm: ReadonlySet<Address> = new Set()) {
    this.#state = state
    this.#alwaysWarm = alwaysWarm
  }

  checkpoint(): Checkpoint {
    return this.#undo.length
  }

  revert(checkpoint: Checkpoint): void {
    while (this.#undo.length > checkpoint) this.#undo.pop()?.()
  }

  /** An account that does not exist reads as empty. */
  account(address: Address): Account {
    return this.#entry(address).current
  }

  exists(address: Address): boolean {
    const entry = this.#entry(address)
    return entry.original !== undefined || entry.touched
  }

  code(address: Address): Uint8Array {
    const entry = this.#entry(address)
    if (entry.current.codeHash === emptyCodeHash) return emptyBytes
    return entry.newCode ?? this.#state.code(address)
  }

  hasCode(address: Address): boolean {
    return this.account(address).codeHash !== emptyCodeHash
  }

  hadStorage(address: Address): boolean {
    return this.#state.hasStorage(address)
  }

  setNonce(address: Address, nonce: bigint): void {
    const entry = this.#entry(address)
    this.#replace(entry, nonce, entry.current.balance, entry.current.codeHash)
  }

  setBalance(address: Address, balance: bigint): void {
    const entry = this.#entry(address)
    this.#replace(entry, entry.current.nonce, balance, entry.current.codeHash)
  }

  setCode(address: Address, code: Uint8Array): void {
    const entry = this.#entry(address)
    const previous = entry.newCode
    entry.newCode = code
    this.#undo.push(() => {
      entry.newCode = previous
    })
    this.#replace(entry, entry.current.nonce, entry.current.balance, keccak256Hex(code))
  }

  /** A touched account that ends the transaction empty is removed (EIP-161). */
  touch(address: Address): void {
    this.#raise(this.#entry(address), 'touched')
  }

  markCreated(address: Address): void {
    this.#raise(this.#entry(address), 'created')
  }

  /** Only an account that this transaction created is removed (EIP-6780). Returns whether it is. */
  destroyIfCreated(address: Address): boolean {
    const entry = this.#entry(address)
    if (entry.created) this.#raise(entry, 'destroyed')
    return entry.created
  }

  isWarm(address: Address): boolean {
    return this.#entry(address).warm
  }

  /** Returns whether the address was cold. */
  warm(address: Address): boolean {
    return this.#raise(this.#entry(address), 'warm')
  }

  /** The live entry of a slot. Looking at it does not warm it. */
  slot(address: Address, key: bigint): JournaledSlot {
    const { slots, original: account } = this.#entry(address)
    let slot = slots.get(key)
    if (!slot) {
      const original = account ? this.#state.storage(address, key) : 0n
      slot = { original, value: original, warm: false }
      slots.set(key, slot)
    }
    return slot
  }

  /** Returns whether the slot was cold. */
  warmSlot(slot: JournaledSlot): boolean {
    if (slot.warm) return false
    const entry: SlotEntry = slot
    entry.warm = true
    this.#undo.push(() => {
      entry.warm = false
    })
    return true
  }

  setSlot(address: Address, slot: JournaledSlot, value: bigint): void {
    this.touch(address)
    const entry: SlotEntry = slot
    const previous = entry.value
    if (previous === value) return
    entry.value = value
    this.#undo.push(() => {
      entry.value = previous
    })
  }

  transient(address: Address, key: bigint): bigint {
    return this.#transient.get(address)?.get(key) ?? 0n
  }

  transientSlots(address: Address): ReadonlyMap<bigint, bigint> {
    return this.#transient.get(address) ?? new Map()
  }

  setTransient(address: Address, key: bigint, value: bigint): void {
    const slots = this.#transient.get(address) ?? new Map<bigint, bigint>()
    this.#transient.set(address, slots)
    const previous = slots.get(key) ?? 0n
    if (previous === value) return
    slots.set(key, value)
    this.#undo.push(() => slots.set(key, previous))
  }

  get logs(): readonly Log[] {
    return this.#logs
  }

  log(log: Log): void {
    this.#logs.push(log)
    this.#undo.push(() => this.#logs.pop())
  }

  /** Signed: a frame can take back a refund that it was never given. */
  get refund(): bigint {
    return this.#refund
  }

  addRefund(gas: bigint): void {
    if (gas === 0n) return
    this.#refund += gas
    this.#undo.push(() => {
      this.#refund -= gas
    })
  }

  /** Every account and slot that was looked at, also in frames that were reverted. */
  accessed(): Map<Address, bigint[]> {
    return new Map([...this.#accounts].map(([address, { slots }]) => [address, [...slots.keys()]]))
  }

  changes(): StateChanges {
    const changes = new Map<Address, AccountChange>()
    for (const [address, entry] of this.#accounts) {
      const change = entry.touched && changeOf(entry)
      if (change) changes.set(address, change)
    }
    return changes
  }

  #entry(address: Address): AccountEntry {
    let entry = this.#accounts.get(address)
    if (!entry) {
      const original = this.#state.account(address)
      entry = {
        original,
        slots: new Map(),
        current: original ?? emptyAccount,
        newCode: undefined,
        warm: this.#alwaysWarm.has(address),
        touched: false,
        created: false,
        destroyed: false,
      }
      this.#accounts.set(address, entry)
    }
    return entry
  }

  #replace(entry: AccountEntry, nonce: bigint, balance: bigint, codeHash: Hex): void {
    const previous = entry.current
    entry.current = { nonce, balance, codeHash }
    this.#undo.push(() => {
      entry.current = previous
    })
    this.#raise(entry, 'touched')
  }

  #raise(entry: AccountEntry, flag: Flag): boolean {
    if (entry[flag]) return false
    entry[flag] = true
    this.#undo.push(() => {
      entry[flag] = false
    })
    return true
  }
}

function changeOf(entry: AccountEntry): AccountChange | undefined {
  const { original: before, current: after } = entry
  const storage = new Map<bigint, SlotChange>()
  if (entry.destroyed || isEmptyAccount(after)) {
    return before && { before, after: undefined, code: undefined, storageWiped: true, storage }
  }
  for (const [key, { original, value }] of entry.slots) {
    if (value !== original) storage.set(key, { before: original, after: value })
  }
  if (storage.size === 0 && isSameAccount(before, after)) return undefined
  const code = after.codeHash === (before?.codeHash ?? emptyCodeHash) ? undefined : entry.newCode
  return { before, after, code, storageWiped: false, storage }
}
