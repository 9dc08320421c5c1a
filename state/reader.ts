import type { Address, Hex } from '../protocol/bytes.js'
import { emptyCodeHash } from '../protocol/hash.js'

export interface Account {
  readonly nonce: bigint
  readonly balance: bigint
  readonly codeHash: Hex
}

export const emptyAccount: Account = { nonce: 0n, balance: 0n, codeHash: emptyCodeHash }

/** Empty in the sense of EIP-161: storage does not count. */
export function isEmptyAccount(account: Account): boolean {
  return account.nonce === 0n && account.balance === 0n && account.codeHash === emptyCodeHash
}

export function isSameAccount(left: Account | undefined, right: Account | undefined): boolean {
  return (
    left?.nonce === right?.nonce &&
    left?.balance === right?.balance &&
    left?.codeHash === right?.codeHash
  )
}

/**
 * Committed state, read synchronously. State that is not at hand makes a read throw, and the
 * caller may fetch it and run again, so execution never catches an error that it does not know.
 */
export interface StateReader {
  account(address: Address): Account | undefined
  /** The code of an account, empty if it has none. */
  code(address: Address): Uint8Array
  storage(address: Address, slot: bigint): bigint
  hasStorage(address: Address): boolean
}

export interface SlotChange {
  readonly before: bigint
  readonly after: bigint
}

export interface AccountChange {
  readonly before: Account | undefined
  /** Undefined for a removed account, whose storage goes with it. */
  readonly after: Account | undefined
  /** The new code, where the code hash changed. */
  readonly code: Uint8Array | undefined
  /** All earlier storage is dropped before `storage` is written. */
  readonly storageWiped: boolean
  readonly storage: ReadonlyMap<bigint, SlotChange>
}

/** What a transaction or a block changed, and nothing that it left as it was. */
export type StateChanges = ReadonlyMap<Address, AccountChange>
