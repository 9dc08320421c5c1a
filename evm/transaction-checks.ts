import type { BlockEnvironment } from '../protocol/block-environment.js'
import { type Address, maxUint64 } from '../protocol/bytes.js'
import { type EvmRules, maxInitCodeSize } from '../protocol/evm-rules.js'
import { InvalidSignatureError } from '../protocol/signature/signature.js'
import type { IntrinsicGas } from '../protocol/transaction/intrinsic-gas.js'
import { maxFeePerGasOf, maxPriorityFeePerGasOf } from '../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../protocol/transaction/signed-transaction.js'
import { callsOf, type Transaction } from '../protocol/transaction/transaction.js'
import type { Journal } from '../state/journal.js'
import { isContract } from './delegation.js'
import { InvalidTransactionError } from './invalid-transaction.js'

// The checks that Tempo and Ethereum make alike.

/** The checks that a trial call or the pool may leave out. A block leaves out none. */
export interface Waivers {
  readonly nonce?: boolean
  readonly baseFee?: boolean
  /** No fee is checked for or taken. */
  readonly fee?: boolean
  /** Both the cap for a transaction and the block's limit. */
  readonly gasLimit?: boolean
  /** A contract may be the sender (EIP-3607). */
  readonly senderCode?: boolean
  readonly validAfter?: boolean
  readonly feeLiquidity?: boolean
}

export function recoverSender(signed: SignedTransaction): Address {
  try {
    return signed.sender
  } catch (cause) {
    if (!(cause instanceof InvalidSignatureError)) throw cause
    const message = `invalid transaction signature: ${cause.message}`
    throw new InvalidTransactionError('InvalidSignature', message, {}, { cause })
  }
}

export function checkEnvelope(
  transaction: Transaction,
  rules: EvmRules,
  block: BlockEnvironment,
  waivers: Waivers,
): void {
  const { chainId, gasLimit } = transaction
  if (chainId !== undefined && chainId !== block.chainId) {
    const message = `invalid chain ID: expected ${block.chainId}, got ${chainId}`
    throw new InvalidTransactionError('InvalidChainId', message)
  }
  const cap = rules.transactionGasCap
  if (!waivers.gasLimit && cap !== undefined && gasLimit > cap) {
    const message = `transaction gas limit (${gasLimit}) is greater than the cap (${cap})`
    throw new InvalidTransactionError('GasLimitAboveCap', message, { gasLimit, cap })
  }
  // Tempo's own type has its fee caps checked later, among its other fields.
  if (transaction.type !== 'tempo') checkFeeCaps(transaction, block, waivers)
  if (transaction.type === 'eip7702' && transaction.authorizationList.length === 0) {
    throw new InvalidTransactionError('EmptyAuthorizationList', 'empty authorization list')
  }
  if (!waivers.gasLimit && gasLimit > block.gasLimit) {
    const message = `gas limit (${gasLimit}) exceeds block gas limit (${block.gasLimit})`
    throw new InvalidTransactionError('GasLimitAboveBlock', message, { gasLimit })
  }
  if (callsOf(transaction).some(({ to, data }) => !to && data.length > maxInitCodeSize)) {
    throw new InvalidTransactionError('InitCodeTooLarge', 'max initcode size exceeded')
  }
}

export function checkFeeCaps(
  transaction: Transaction,
  { baseFeePerGas }: BlockEnvironment,
  waivers: Waivers,
): void {
  const maxFeePerGas = maxFeePerGasOf(transaction)
  if (maxPriorityFeePerGasOf(transaction) > maxFeePerGas) {
    const message = 'max priority fee per gas higher than max fee per gas'
    throw new InvalidTransactionError('TipAboveFeeCap', message)
  }
  if (!waivers.baseFee && maxFeePerGas < baseFeePerGas) {
    const message = `max fee per gas less than block base fee: ${maxFeePerGas} < ${baseFeePerGas}`
    const details = { maxFeePerGas, baseFeePerGas }
    throw new InvalidTransactionError('FeeCapBelowBaseFee', message, details)
  }
}

export function checkNonceCanGrow({ nonce }: Transaction): void {
  if (nonce === maxUint64) throw new InvalidTransactionError('NonceOverflow', 'nonce has max value')
}

export function checkIntrinsicGas(gasLimit: bigint, { initial, floor }: IntrinsicGas): void {
  if (gasLimit < initial) {
    const message = `intrinsic gas too low: have ${gasLimit}, want ${initial}`
    throw new InvalidTransactionError('IntrinsicGasTooLow', message, { gasLimit, needed: initial })
  }
  if (gasLimit < floor) {
    const message = `intrinsic gas too low: have ${gasLimit}, the calldata floor is ${floor}`
    throw new InvalidTransactionError('GasLimitBelowFloor', message, { gasLimit, needed: floor })
  }
}

/** Where there is delegation, a designator does not count as code. */
export function checkSenderHasNoCode(
  journal: Journal,
  sender: Address,
  waivers: Waivers,
  hasDelegation = true,
): void {
  if (waivers.senderCode) return
  if (hasDelegation ? isContract(journal, sender) : journal.hasCode(sender)) {
    throw new InvalidTransactionError('SenderHasCode', 'sender is not an EOA', { sender })
  }
}

export function checkNonce(nonce: bigint, expected: bigint): void {
  if (nonce === expected) return
  const [reason, word] =
    nonce < expected ? (['NonceTooLow', 'low'] as const) : (['NonceTooHigh', 'high'] as const)
  const message = `nonce too ${word}: next nonce ${expected}, tx nonce ${nonce}`
  throw new InvalidTransactionError(reason, message, { nonce, expected })
}

export function checkFunds(balance: bigint, cost: bigint): void {
  if (balance >= cost) return
  const message = `insufficient funds for gas * price + value: have ${balance} want ${cost}`
  throw new InvalidTransactionError('InsufficientFunds', message, { balance, cost })
}
