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
  readonly address: Address
  readonly original: Account | undefined
  slots: Map<bigint, SlotEntry> | undefined
  current: Account
  newCode: Uint8Array | undefined
  warm: boolean
  touched: boolean
  created: boolean
  destroyed: boolean
}

/** A field and the value that it had. Data, since a closure for each change costs twice as much. */
interface Undo {
  readonly target: object
  readonly field: PropertyKey
  readonly previous: unknown
}

export type Checkpoint = number

/**
 * Everything that one transaction does to state, shared by the interpreter and the precompiles.
 * The underlying state is never written: `changes` gives the result.
 */
export class Journal {
  readonly #state: StateReader
  readonly #alwaysWarm: ReadonlySet<Address>
  readonly #accounts = new Map<Address, AccountEntry>()
  readonly #transient = new Map<Address, Map<bigint, { value: bigint }>>()
  readonly #logs: Log[] = []
  readonly #undo: Undo[] = []
  readonly #refund = { gas: 0n }
  /** Accesses come in runs on one account. */
  #latest: AccountEntry | undefined

  constructor(state: StateReader, alwaysWarm: ReadonlySet<Address> = new Set()) {
    this.#state = state
    this.#alwaysWarm = alwaysWarm
  }

  checkpoint(): Checkpoint {
    return this.#undo.length
  }

  revert(checkpoint: Checkpoint): void {
    while (this.#undo.length > checkpoint) {
      const { target, field, previous } = this.#undo.pop() as Undo
      Reflect.set(target, field, previous)
    }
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
    this.#remember(entry, 'newCode', entry.newCode)
    entry.newCode = code
    this.#replace(entry, entry.current.nonce, entry.current.balance, keccak256Hex(code))
  }

  /** A touched account that ends the transaction empty is removed (EIP-161). */
  touch(address: Address): void {
    const entry = this.#entry(address)
    if (entry.touched) return
    this.#remember(entry, 'touched', false)
    entry.touched = true
  }

  markCreated(address: Address): void {
    const entry = this.#entry(address)
    this.#remember(entry, 'created', entry.created)
    entry.created = true
  }

  /** Only an account that this transaction created is removed (EIP-6780). Returns whether it is. */
  destroyIfCreated(address: Address): boolean {
    const entry = this.#entry(address)
    if (!entry.created) return false
    this.#remember(entry, 'destroyed', entry.destroyed)
    entry.destroyed = true
    return true
  }

  isWarm(address: Address): boolean {
    return this.#entry(address).warm
  }

  /** Returns whether the address was cold. */
  warm(address: Address): boolean {
    return this.#warm(this.#entry(address))
  }

  /** The live entry of a slot. Looking at it does not warm it. */
  slot(address: Address, key: bigint): JournaledSlot {
    const entry = this.#entry(address)
    entry.slots ??= new Map()
    let slot = entry.slots.get(key)
    if (!slot) {
      const original = entry.original ? this.#state.storage(address, key) : 0n
      slot = { original, value: original, warm: false }
      entry.slots.set(key, slot)
    }
    return slot
  }

  /** Returns whether the slot was cold. */
  warmSlot(slot: JournaledSlot): boolean {
    return this.#warm(slot)
  }

  setSlot(address: Address, slot: JournaledSlot, value: bigint): void {
    this.touch(address)
    const entry: SlotEntry = slot
    if (entry.value === value) return
    this.#remember(entry, 'value', entry.value)
    entry.value = value
  }

  transient(address: Address, key: bigint): bigint {
    return this.#transient.get(address)?.get(key)?.value ?? 0n
  }

  transientSlots(address: Address): [key: bigint, value: bigint][] {
    const slots = this.#transient.get(address)
    return slots ? [...slots].map(([key, { value }]) => [key, value]) : []
  }

  setTransient(address: Address, key: bigint, value: bigint): void {
    if (this.transient(address, key) === value) return
    const slots = this.#transient.get(address) ?? new Map<bigint, { value: bigint }>()
    const slot = slots.get(key) ?? { value: 0n }
    this.#transient.set(address, slots.set(key, slot))
    this.#remember(slot, 'value', slot.value)
    slot.value = value
  }

  get logs(): readonly Log[] {
    return this.#logs
  }

  log(log: Log): void {
    this.#remember(this.#logs, 'length', this.#logs.length)
    this.#logs.push(log)
  }

  /** Signed: a frame can take back a refund that it was never given. */
  get refund(): bigint {
    return this.#refund.gas
  }

  addRefund(gas: bigint): void {
    if (gas === 0n) return
    this.#remember(this.#refund, 'gas', this.#refund.gas)
    this.#refund.gas += gas
  }

  /** Every account and slot that was looked at, also in frames that were reverted. */
  accessed(): Map<Address, bigint[]> {
    const accessed = new Map<Address, bigint[]>()
    for (const { address, slots } of this.#accounts.values()) {
      accessed.set(address, slots ? [...slots.keys()] : [])
    }
    return accessed
  }

  /** The slots of `accessed`, with what they hold. */
  forEachSlot(visit: (address: Address, key: bigint, slot: JournaledSlot) => void): void {
    for (const { address, slots } of this.#accounts.values()) {
      slots?.forEach((slot, key) => {
        visit(address, key, slot)
      })
    }
  }

  changes(): StateChanges {
    const changes = new Map<Address, AccountChange>()
    for (const entry of this.#accounts.values()) {
      const change = entry.touched && changeOf(entry)
      if (change) changes.set(entry.address, change)
    }
    return changes
  }

  #entry(address: Address): AccountEntry {
    if (this.#latest?.address === address) return this.#latest
    let entry = this.#accounts.get(address)
    if (!entry) {
      const original = this.#state.account(address)
      entry = {
        address,
        original,
        slots: undefined,
        current: original ?? emptyAccount,
        newCode: undefined,
        warm: this.#alwaysWarm.has(address),
        touched: false,
        created: false,
        destroyed: false,
      }
      this.#accounts.set(address, entry)
    }
    this.#latest = entry
    return entry
  }

  #replace(entry: AccountEntry, nonce: bigint, balance: bigint, codeHash: Hex): void {
    this.#remember(entry, 'current', entry.current)
    entry.current = { nonce, balance, codeHash }
    this.touch(entry.address)
  }

  #warm(entry: { warm: boolean }): boolean {
    if (entry.warm) return false
    this.#remember(entry, 'warm', false)
    entry.warm = true
    return true
  }

  #remember<Target extends object, Field extends keyof Target>(
    target: Target,
    field: Field,
    previous: Target[Field],
  ): void {
    this.#undo.push({ target, field, previous })
  }
}

function changeOf(entry: AccountEntry): AccountChange | undefined {
  const { original: before, current: after } = entry
  const storage = new Map<bigint, SlotChange>()
  if (entry.destroyed || isEmptyAccount(after)) {
    return before && { before, after: undefined, code: undefined, storageWiped: true, storage }
  }
  entry.slots?.forEach(({ original, value }, key) => {
    if (value !== original) storage.set(key, { before: original, after: value })
  })
  if (storage.size === 0 && isSameAccount(before, after)) return undefined
  const code = after.codeHash === (before?.codeHash ?? emptyCodeHash) ? undefined : entry.newCode
  return { before, after, code, storageWiped: false, storage }
}
