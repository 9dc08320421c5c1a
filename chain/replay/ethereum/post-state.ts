import type { Allocation, GenesisAccount } from '../../../protocol/allocation.js'
import { type Address, bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import { WorldState } from '../../../state/world-state.js'
import type { Difference } from '../case.js'
import { differenceIn } from './difference.js'

/** The roots decide, so nothing extra can hide. The accounts are compared to name the cause. */
export function postStateDifference(
  accounts: Allocation,
  state: WorldState,
): Difference | undefined {
  const expected = WorldState.fromAccounts(accounts)
  if (expected.root === state.root) return undefined
  for (const [address, account] of accounts) {
    const difference =
      accountDifference(address, account, state) ??
      differenceIn('storage root', expected.storageRoot(address), state.storageRoot(address))
    if (difference) return { ...difference, field: `postState ${address} ${difference.field}` }
  }
  const count = [...state.hashedAccounts()].length
  return { field: 'postState accounts', expected: String(accounts.size), actual: String(count) }
}

function accountDifference(
  address: Address,
  { nonce, balance, code, storage }: GenesisAccount,
  state: WorldState,
): Difference | undefined {
  const account = state.account(address)
  if (!account) return { field: 'account', expected: 'present', actual: 'absent' }
  for (const [slot, value] of storage) {
    const actual = bigIntToHex(state.storage(address, slot))
    const difference = differenceIn(`slot ${bigIntToHex(slot)}`, bigIntToHex(value), actual)
    if (difference) return difference
  }
  return (
    differenceIn('nonce', nonce, account.nonce) ??
    differenceIn('balance', balance, account.balance) ??
    differenceIn('code', bytesToHex(code), bytesToHex(state.code(address)))
  )
}
