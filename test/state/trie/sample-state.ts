import { type Address, bigIntToBytes, bigIntToHex, hexToBytes } from '../../../protocol/bytes.js'
import { keccak256, keccak256Hex } from '../../../protocol/hash.js'
import { encodeRlp } from '../../../protocol/rlp.js'
import type { AccountChange } from '../../../state/reader.js'
import type { AllocatedAccount } from '../../../state/world-state.js'
import { referenceTrie } from './reference-trie.js'

export type Accounts = Map<Address, AllocatedAccount>

export const addressOf = (index: number) => bigIntToHex(index, 20)
export const hashedAddress = (address: Address) => keccak256Hex(hexToBytes(address))
export const hashedSlot = (slot: bigint) => keccak256Hex(bigIntToBytes(slot, 32))

export function allocated(fields: Partial<AllocatedAccount> = {}): AllocatedAccount {
  return { nonce: 0n, balance: 0n, code: new Uint8Array(), storage: new Map(), ...fields }
}

export function accountOf({ nonce, balance, code }: AllocatedAccount) {
  return { nonce, balance, codeHash: keccak256Hex(code) }
}

/** A change that leaves the account as `after` and writes `slots`. The trie ignores `before`. */
export function changeTo(
  after: AllocatedAccount | undefined,
  slots: Iterable<readonly [bigint, bigint]> = [],
  fields: Partial<AccountChange> = {},
): AccountChange {
  return {
    before: undefined,
    after: after && accountOf(after),
    code: undefined,
    storageWiped: false,
    storage: new Map(Array.from(slots, ([slot, value]) => [slot, { before: 0n, after: value }])),
    ...fields,
  }
}

/** The account trie and the storage tries as @ethereumjs/mpt builds them. */
export async function referenceState(accounts: Accounts) {
  const storages = new Map()
  const leaves: [Uint8Array, Uint8Array][] = []
  for (const [address, { nonce, balance, code, storage }] of accounts) {
    const slots = [...storage].filter(([, value]) => value !== 0n)
    const trie = await referenceTrie(
      slots.map(([slot, value]) => [bigIntToBytes(slot, 32), encodeRlp(value)]),
      { useKeyHashing: true },
    )
    storages.set(address, trie)
    leaves.push([hexToBytes(address), encodeRlp([nonce, balance, trie.root(), keccak256(code)])])
  }
  return { trie: await referenceTrie(leaves, { useKeyHashing: true }), storages }
}

export const token = addressOf(100)
export const tokenAccount = allocated({
  nonce: 1n,
  code: Uint8Array.of(0xef),
  storage: new Map(Array.from({ length: 40 }, (_, slot) => [BigInt(slot), BigInt(slot + 1000)])),
})

/** Accounts 1 to 20 with a balance each, and a contract with 40 slots. */
export function sampleAccounts(): Accounts {
  const accounts: Accounts = new Map([[token, tokenAccount]])
  for (let index = 1; index <= 20; index++) {
    accounts.set(addressOf(index), allocated({ balance: BigInt(index) }))
  }
  return accounts
}
