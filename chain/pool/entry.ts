import { type Address, maxUint64 } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'

/** Where a transaction came from. It is kept for look-ups and earns no privilege. */
export type TransactionOrigin = 'local' | 'external' | 'private'

/** A pooled transaction. It never changes, so clones of a pool share it. */
export interface Entry {
  readonly signed: SignedTransaction
  readonly origin: TransactionOrigin
  /** Counts up with each transaction that is offered. */
  readonly arrival: number
  readonly arrivedAt: bigint
  readonly sequenceId: string
  /** The nonce manager's slot that follows the sequence. Undefined for the protocol nonce. */
  readonly nonceSlot: bigint | undefined
  /** An expiring-nonce transaction is a sequence of its own, in which it has nonce zero. */
  readonly isExpiring: boolean
  readonly nonce: bigint
  readonly feeCap: bigint
  readonly tipCap: bigint
}

export function sequenceIdOf(sender: Address, nonceKey: bigint): string {
  return nonceKey === 0n ? sender : `${sender}/${nonceKey.toString(16)}`
}

/** Negative where the fee cap is below the base fee. The node ranks by 64 bits of it. */
export function tipOf({ feeCap, tipCap }: Entry, baseFee: bigint): bigint {
  return min(min(tipCap, feeCap - baseFee), maxUint64)
}
