import { type Address, type Hex, maxUint256 } from '../bytes.js'
import type { Secp256k1Signature } from '../signature/signature.js'
import type { Eip7702Authorization, TempoAuthorization } from './authorization.js'
import type { SignedKeyAuthorization } from './key-authorization.js'

/** The EIP-2718 number of each type. */
export const transactionTypeIds = {
  legacy: 0,
  eip2930: 1,
  eip1559: 2,
  eip4844: 3,
  eip7702: 4,
  tempo: 0x76,
} as const

export type TransactionType = keyof typeof transactionTypeIds

export interface Call {
  /** Undefined creates a contract. */
  readonly to: Address | undefined
  readonly value: bigint
  readonly data: Uint8Array
}

interface AccessListEntry {
  readonly address: Address
  readonly storageKeys: readonly Hex[]
}

export type AccessList = readonly AccessListEntry[]

export interface LegacyTransaction extends Call {
  readonly type: 'legacy'
  /** Undefined for a transaction without EIP-155's replay protection. */
  readonly chainId: bigint | undefined
  readonly nonce: bigint
  readonly gasLimit: bigint
  readonly gasPrice: bigint
}

interface TypedFields {
  readonly chainId: bigint
  readonly nonce: bigint
  readonly gasLimit: bigint
  readonly accessList: AccessList
}

interface DynamicFeeFields extends TypedFields {
  readonly maxPriorityFeePerGas: bigint
  readonly maxFeePerGas: bigint
}

interface Eip2930Transaction extends TypedFields, Call {
  readonly type: 'eip2930'
  readonly gasPrice: bigint
}

export interface Eip1559Transaction extends DynamicFeeFields, Call {
  readonly type: 'eip1559'
}

/** A blob transaction as blocks hold it, without its sidecar. Tempo refuses the type. */
export interface Eip4844Transaction extends DynamicFeeFields, Call {
  readonly type: 'eip4844'
  readonly to: Address
  readonly maxFeePerBlobGas: bigint
  readonly blobVersionedHashes: readonly Hex[]
}

interface Eip7702Transaction extends DynamicFeeFields, Call {
  readonly type: 'eip7702'
  readonly to: Address
  readonly authorizationList: readonly Eip7702Authorization[]
}

export interface TempoTransaction extends DynamicFeeFields {
  readonly type: 'tempo'
  readonly calls: readonly Call[]
  /** Zero for the account's protocol nonce. */
  readonly nonceKey: bigint
  /** Seconds. Never zero, which on the wire means absent. */
  readonly validBefore?: bigint | undefined
  readonly validAfter?: bigint | undefined
  readonly feeToken?: Address | undefined
  readonly feePayerSignature?: Secp256k1Signature | undefined
  readonly authorizationList: readonly TempoAuthorization[]
  readonly keyAuthorization?: SignedKeyAuthorization | undefined
}

export type EthereumTransaction =
  | LegacyTransaction
  | Eip2930Transaction
  | Eip1559Transaction
  | Eip4844Transaction
  | Eip7702Transaction

export type Transaction = EthereumTransaction | TempoTransaction

/** Under this key a transaction is made unique by its hash and expiry, not by a counter. */
export const expiringNonceKey = maxUint256

/** A Tempo transaction's batch, or the one call of any other. */
export function callsOf(transaction: Transaction): readonly Call[] {
  return transaction.type === 'tempo' ? transaction.calls : [transaction]
}

export function accessListOf(transaction: Transaction): AccessList {
  return transaction.type === 'legacy' ? [] : transaction.accessList
}

export function authorizationsOf(
  transaction: Transaction,
): readonly (Eip7702Authorization | TempoAuthorization)[] {
  return 'authorizationList' in transaction ? transaction.authorizationList : []
}

export function nonceKeyOf(transaction: Transaction): bigint {
  return transaction.type === 'tempo' ? transaction.nonceKey : 0n
}

export function hasExpiringNonce(transaction: Transaction): boolean {
  return nonceKeyOf(transaction) === expiringNonceKey
}

/** Why a batch is not allowed, in the node's words, or undefined if it is. */
export function callListFault(
  calls: readonly Call[],
  hasAuthorizations: boolean,
): string | undefined {
  if (calls.length === 0) return 'calls list cannot be empty'
  if (hasAuthorizations && calls[0]?.to === undefined) {
    return "calls cannot contain CREATE when 'aa_authorization_list' is non-empty"
  }
  if (calls.some((call, index) => index > 0 && call.to === undefined)) {
    return 'only one CREATE call is allowed per transaction, and it must be the first call of the batch'
  }
  return undefined
}
