import { keccak256 } from 'viem'
import type { Address } from '../../protocol/bytes.js'
import type { Account, StateReader } from '../../state/reader.js'

export const contract: Address = `0x${'c0'.repeat(20)}`
/** Exists, with nothing in it. */
export const hollow: Address = `0x${'e0'.repeat(20)}`
export const absent: Address = `0x${'ab'.repeat(20)}`

export const contractCode = Uint8Array.of(0x60, 0x00)
export const contractAccount: Account = {
  nonce: 1n,
  balance: 10n,
  codeHash: keccak256(contractCode),
}
export const hollowAccount: Account = { nonce: 0n, balance: 0n, codeHash: keccak256('0x') }

/** The contract holds 5 in slot 1. */
export const smallState: StateReader = {
  account: (address) => ({ [contract]: contractAccount, [hollow]: hollowAccount })[address],
  code: (address) => (address === contract ? contractCode : new Uint8Array()),
  storage: (address, slot) => (address === contract && slot === 1n ? 5n : 0n),
  hasStorage: (address) => address === contract,
}
