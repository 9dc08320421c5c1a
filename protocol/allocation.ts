import { type Address, bigIntToHex, bytesToHex, emptyBytes, type Hex } from './bytes.js'
import type { JsonReader } from './input/reader.js'

export interface GenesisAccount {
  readonly nonce: bigint
  readonly balance: bigint
  readonly code: Uint8Array
  /** Holds no zero values. */
  readonly storage: ReadonlyMap<bigint, bigint>
}

/** Whole accounts by address: a genesis file's `alloc`, or a test's state before or after. */
export type Allocation = ReadonlyMap<Address, GenesisAccount>

interface GenesisAccountJson {
  readonly balance: Hex
  readonly nonce?: Hex
  readonly code?: Hex
  readonly storage?: Readonly<Record<Hex, Hex>>
}

export type AllocationJson = Readonly<Record<Address, GenesisAccountJson>>

export function readAllocation(alloc: JsonReader): Allocation {
  return alloc.map((key) => key.address(), readAccount)
}

const accountFields = ['nonce', 'balance', 'code', 'storage']

function readAccount(account: JsonReader): GenesisAccount {
  account.object(accountFields)
  const readWord = (word: JsonReader): bigint => word.word()
  const storage = account.optional('storage')?.map(readWord, readWord) ?? new Map<bigint, bigint>()
  for (const [slot, value] of storage) if (value === 0n) storage.delete(slot)
  return {
    nonce: account.optional('nonce')?.quantity(64) ?? 0n,
    balance: account.optional('balance')?.quantity() ?? 0n,
    code: account.optional('code')?.bytes() ?? emptyBytes,
    storage,
  }
}

export function allocationToJson(alloc: Allocation): AllocationJson {
  return Object.fromEntries(
    Array.from(alloc, ([address, account]) => [address, accountToJson(account)]),
  )
}

function accountToJson({ nonce, balance, code, storage }: GenesisAccount): GenesisAccountJson {
  const slots = Array.from(storage, (entry) => entry.map((word) => bigIntToHex(word, 32)))
  return {
    balance: bigIntToHex(balance),
    ...(nonce > 0n && { nonce: bigIntToHex(nonce) }),
    ...(code.length > 0 && { code: bytesToHex(code) }),
    ...(slots.length > 0 && { storage: Object.fromEntries(slots) }),
  }
}
