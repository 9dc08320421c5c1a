import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import { checkNonce } from '../../evm/transaction-checks.js'
import { nonceLayout } from '../../precompiles/nonce/layout.js'
import { nonceManagerAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { isSubblockNonceKey } from '../../protocol/subblock.js'
import { maxFeePerGasOf, maxPriorityFeePerGasOf } from '../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { hasExpiringNonce, nonceKeyOf } from '../../protocol/transaction/transaction.js'
import { type Entry, sequenceIdOf, type TransactionOrigin } from './entry.js'
import { checkFieldLimits } from './field-limits.js'
import type { AdmissionCheck, CheckContext, PoolSettings } from './options.js'
import { PoolRejectionError } from './rejection.js'
import { type Trial, tryTransaction } from './trial.js'
import type { PoolView } from './view.js'
import type { Terms } from './watchlist.js'

export type Refusal = InvalidTransactionError | PoolRejectionError

export interface Offer {
  readonly signed: SignedTransaction
  readonly origin: TransactionOrigin
  readonly arrival: number
}

export interface Admission {
  readonly entry: Entry
  readonly terms: Terms
  /** The nonce that the chain expects next in the entry's sequence. */
  readonly stateNonce: bigint
}

/** A transaction may wait for its nonce and its time, and liquidity is checked apart. */
const waivers = { nonce: true, validAfter: true, feeLiquidity: true }
/** A pooled transaction may also wait for the base fee to fall again. */
const pooledWaivers = { ...waivers, baseFee: true }

export function isRefusal(value: unknown): value is Refusal {
  return value instanceof InvalidTransactionError || value instanceof PoolRejectionError
}

/** Gives a refusal as a value. Any other error, such as a miss of state, passes through. */
export function orRefusal<Result>(attempt: () => Result): Result | Refusal {
  try {
    return attempt()
  } catch (error) {
    if (isRefusal(error)) return error
    throw error
  }
}

/** All checks that do not depend on what else is pooled, in the node's order. Changes nothing. */
export function admit(
  { signed, origin, arrival }: Offer,
  view: PoolView,
  settings: PoolSettings,
  proposers: readonly Address[],
): Admission {
  if (signed.isSystem) {
    throw new InvalidTransactionError('TypeNotSupported', 'transaction type not supported')
  }
  const { transaction } = signed
  const { block, state } = view
  checkFieldLimits(signed, settings, block.timestamp)
  const trial = tryTransaction(signed, view, proposers, waivers)
  if (isSubblockNonceKey(nonceKeyOf(transaction))) {
    const message = "Tempo Transaction with subblock nonce key prefix aren't supported in the pool"
    throw new PoolRejectionError('SubblockNonceKey', message)
  }
  const { stateNonce, sequenceId, nonceSlot, isExpiring } = placeOf(signed, view, trial)
  const nonce = isExpiring ? 0n : transaction.nonce
  if (nonce < stateNonce) checkNonce(nonce, stateNonce)

  const { terms, feePayer, feeBalance, maxFee } = trial
  const context = { state, block, origin, feePayer, feeToken: terms.feeToken, feeBalance, maxFee }
  for (const check of settings.checks) runCheck(check, signed, context)

  const entry: Entry = {
    signed,
    origin,
    arrival,
    arrivedAt: block.timestamp,
    sequenceId,
    nonceSlot,
    isExpiring,
    nonce,
    feeCap: maxFeePerGasOf(transaction),
    tipCap: maxPriorityFeePerGasOf(transaction),
  }
  return { entry, terms, stateNonce }
}

/** The terms on which a pooled transaction may stay, now that what it rested on has changed. */
export function readmit(
  { signed }: Entry,
  view: PoolView,
  proposers: readonly Address[],
): Terms | Refusal {
  return orRefusal(() => tryTransaction(signed, view, proposers, pooledWaivers).terms)
}

type Place = Pick<Entry, 'sequenceId' | 'nonceSlot' | 'isExpiring'> & { stateNonce: bigint }

function placeOf(signed: SignedTransaction, { state }: PoolView, { context }: Trial): Place {
  const { sender, transaction } = signed
  const nonceKey = nonceKeyOf(transaction)
  if (nonceKey === 0n) {
    const stateNonce = state.account(sender)?.nonce ?? 0n
    return { sequenceId: sender, nonceSlot: undefined, isExpiring: false, stateNonce }
  }
  const storage = nonceLayout.bind(context, nonceManagerAddress)
  if (context.rules.hasExpiringNonces && hasExpiringNonce(transaction)) {
    const nonceSlot = storage.expiringNonceSeen.at(signed.uniqueId).slot
    return { sequenceId: signed.uniqueId, nonceSlot, isExpiring: true, stateNonce: 0n }
  }
  const nonceSlot = storage.nonces.at(sender).at(nonceKey).slot
  const { original } = context.environment.journal.slot(nonceManagerAddress, nonceSlot)
  const stateNonce = BigInt.asUintN(64, original)
  return { sequenceId: sequenceIdOf(sender, nonceKey), nonceSlot, isExpiring: false, stateNonce }
}

function runCheck(check: AdmissionCheck, signed: SignedTransaction, context: CheckContext): void {
  const verdict: unknown = check(signed, context)
  if (verdict === undefined) return
  if (typeof verdict === 'string') throw new PoolRejectionError('CheckFailed', verdict)
  throw new InputError(`a pool check must return a reason or undefined at once, not ${verdict}`)
}
