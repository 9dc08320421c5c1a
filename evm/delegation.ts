import {
  type Address,
  bytesToHex,
  emptyBytes,
  hexToBytes,
  maxUint64,
  zeroAddress,
} from '../protocol/bytes.js'
import { type Authorization, recoverAuthority } from '../protocol/transaction/authorization.js'
import type { Journal } from '../state/journal.js'

const designator = '0xef0100'

/** The account whose code runs in place of `code`, if that is a delegation (EIP-7702). */
export function delegateOf(code: Uint8Array): Address | undefined {
  if (code.length !== 23 || bytesToHex(code, 0, 3) !== designator) return undefined
  return bytesToHex(code, 3)
}

export function isContract(journal: Journal, address: Address): boolean {
  return journal.hasCode(address) && !delegateOf(journal.code(address))
}

/** Applies the entries that hold, and returns how many of their accounts existed already. */
export function applyAuthorizations(
  journal: Journal,
  chainId: bigint,
  authorizations: readonly Authorization[],
): bigint {
  let existing = 0n
  for (const authorization of authorizations) {
    if (authorization.chainId !== 0n && authorization.chainId !== chainId) continue
    if (authorization.nonce === maxUint64) continue
    const authority = recoverAuthority(authorization)
    if (!authority) continue
    journal.warm(authority)
    if (isContract(journal, authority)) continue
    if (journal.account(authority).nonce !== authorization.nonce) continue

    if (journal.exists(authority)) existing++
    const { address } = authorization
    const code = address === zeroAddress ? emptyBytes : hexToBytes(designator + address.slice(2))
    journal.setCode(authority, code)
    journal.setNonce(authority, authorization.nonce + 1n)
  }
  return existing
}
