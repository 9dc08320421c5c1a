import { type Address, bigIntToHex, bytesToHex, type Hex } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import {
  type AccountChange,
  emptyAccount,
  type SlotChange,
  type StateChanges,
  type StateReader,
} from '../../state/reader.js'

/** New values. What is left out stays as it was. */
export interface AccountDiff {
  readonly nonce?: bigint | undefined
  readonly balance?: bigint | undefined
  readonly code?: Uint8Array | undefined
  readonly storage?: ReadonlyMap<bigint, bigint> | undefined
}

/** Null stands for a removed account. */
export type StateDiff = ReadonlyMap<Address, AccountDiff | null>

export function stateDiffOf(changes: StateChanges): StateDiff {
  return new Map(Array.from(changes, ([address, change]) => [address, accountDiffOf(change)]))
}

function accountDiffOf(change: AccountChange): AccountDiff | null {
  const { before = emptyAccount, after, code, storage } = change
  if (!after) return null
  const slots = new Map(Array.from(storage, ([slot, value]) => [slot, value.after]))
  return {
    nonce: after.nonce === before.nonce ? undefined : after.nonce,
    balance: after.balance === before.balance ? undefined : after.balance,
    code,
    storage: slots.size > 0 ? slots : undefined,
  }
}

/** The changes that write a diff into a state. An account that it names is made if it is absent. */
export function changesOf(diff: StateDiff, state: StateReader): StateChanges {
  const changes = new Map<Address, AccountChange>()
  for (const [address, account] of diff) {
    const before = state.account(address)
    const { nonce, balance, codeHash } = before ?? emptyAccount
    const storage = new Map<bigint, SlotChange>()
    for (const [slot, after] of account?.storage ?? []) {
      storage.set(slot, { before: state.storage(address, slot), after })
    }
    const after = account
      ? {
          nonce: account.nonce ?? nonce,
          balance: account.balance ?? balance,
          codeHash: account.code ? keccak256Hex(account.code) : codeHash,
        }
      : undefined
    changes.set(address, { before, after, code: account?.code, storageWiped: !after, storage })
  }
  return changes
}

/** One value of a diff. `key` is its path in the JSON, below `stateDiff`. */
export interface DiffEntry {
  readonly key: string
  readonly address: Address
  readonly field: 'account' | 'nonce' | 'balance' | 'code' | 'storage'
  readonly slot?: bigint
  readonly value: Hex | 'removed'
}

/** The values of a diff by their keys, for comparing one by one. */
export function diffEntries(diff: StateDiff): Map<string, DiffEntry> {
  const entries: DiffEntry[] = []
  for (const [address, account] of diff) {
    if (!account) {
      entries.push({ key: address, address, field: 'account', value: 'removed' })
      continue
    }
    for (const field of ['nonce', 'balance', 'code'] as const) {
      const given = account[field]
      if (given === undefined) continue
      const value = typeof given === 'bigint' ? bigIntToHex(given) : bytesToHex(given)
      entries.push({ key: `${address}.${field}`, address, field, value })
    }
    for (const [slot, word] of account.storage ?? []) {
      const key = `${address}.storage.${bigIntToHex(slot, 32)}`
      entries.push({ key, address, field: 'storage', slot, value: bigIntToHex(word, 32) })
    }
  }
  return new Map(entries.map((entry) => [entry.key, entry]))
}
