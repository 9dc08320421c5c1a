import {
  InvalidTransactionError,
  type InvalidTransactionReason,
} from '../../evm/invalid-transaction.js'
import {
  DecodingError,
  InputError,
  NotImplementedError,
  TempoSimError,
} from '../../protocol/errors.js'
import { JsonInputError } from '../../protocol/input/json-path.js'
import { PoolRejectionError } from '../pool/rejection.js'
import { PrunedHistoryError } from '../store/chain-store.js'
import { checksummed } from './json/address.js'

export const errorCodes = {
  parse: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  invalidInput: -32000,
  notFound: -32001,
  transactionRejected: -32003,
  notSupported: -32004,
  limitExceeded: -32005,
  reverted: 3,
  confirmationTimeout: 4,
  pruned: 4444,
  disconnected: 4900,
} as const

/**
 * What a request fails with: JSON-RPC's error object, and EIP-1193's. Only a fault of ours has a
 * `cause`, since viem walks causes and takes their `details` and `data` for its own.
 */
export class RpcError extends TempoSimError {
  override name = 'RpcError'
  readonly code: number
  readonly data: unknown

  constructor(code: number, message: string, options: ErrorOptions & { data?: unknown } = {}) {
    super(message, options)
    this.code = code
    this.data = options.data
  }

  toJSON(): { code: number; message: string; data?: unknown } {
    const { code, message, data } = this
    return data === undefined ? { code, message } : { code, message, data }
  }
}

export function invalidParams(message: string): RpcError {
  return new RpcError(errorCodes.invalidParams, message)
}

/** Any failure as the node reports it. An invalid transaction is taken to come from a trial. */
export function toRpcError(cause: unknown): RpcError {
  if (cause instanceof RpcError) return cause
  if (cause instanceof InvalidTransactionError) {
    // The node files Tempo's own refusals under errors of its EVM.
    const fallback = `Revm error: ${cause.message}`
    return wellKnownRefusal(cause) ?? new RpcError(errorCodes.internal, fallback)
  }
  if (cause instanceof JsonInputError)
    return new RpcError(errorCodes.invalidParams, `Invalid params: ${cause.message}`)
  if (cause instanceof TempoSimError) return new RpcError(codeOf(cause), cause.message)
  const reason = cause instanceof Error ? cause.message : String(cause)
  return new RpcError(errorCodes.internal, `internal error: ${reason}`, { cause })
}

/** A failure to enter the pool, which words most refusals otherwise than a trial does. */
export function toPoolError(cause: unknown): RpcError {
  if (!(cause instanceof InvalidTransactionError)) return toRpcError(cause)
  const text = poolTexts[cause.reason]?.(cause.details)
  if (text) return new RpcError(errorCodes.invalidInput, text)
  return wellKnownRefusal(cause) ?? new RpcError(errorCodes.invalidInput, cause.message)
}

function codeOf(error: TempoSimError): number {
  if (error instanceof InputError || error instanceof DecodingError) return errorCodes.invalidParams
  if (error instanceof NotImplementedError) return errorCodes.notSupported
  if (error instanceof PrunedHistoryError) return errorCodes.pruned
  if (error instanceof PoolRejectionError && ['PoolFull', 'SenderLimit'].includes(error.reason))
    return errorCodes.transactionRejected
  return errorCodes.invalidInput
}

const { invalidInput, transactionRejected } = errorCodes

/** Ethereum's refusals, whose texts clients match on. Without a text ours is the same. */
const ethereumRefusals: { [Reason in InvalidTransactionReason]?: [code: number, text?: string] } = {
  TypeNotSupported: [transactionRejected],
  InvalidSignature: [errorCodes.invalidParams, 'invalid transaction signature'],
  InvalidChainId: [invalidInput, 'invalid chain ID'],
  GasLimitAboveCap: [invalidInput, 'intrinsic gas too high'],
  GasLimitAboveBlock: [invalidInput, 'intrinsic gas too high'],
  TipAboveFeeCap: [transactionRejected],
  FeeCapBelowBaseFee: [invalidInput, 'max fee per gas less than block base fee'],
  EmptyAuthorizationList: [transactionRejected, 'EIP-7702 authorization list has invalid fields'],
  InitCodeTooLarge: [transactionRejected],
  IntrinsicGasTooLow: [invalidInput, 'intrinsic gas too low'],
  GasLimitBelowFloor: [invalidInput, 'intrinsic gas too low'],
  SenderHasCode: [transactionRejected],
  NonceOverflow: [transactionRejected],
  NonceTooLow: [invalidInput],
  NonceTooHigh: [invalidInput, 'nonce too high'],
  InsufficientFunds: [transactionRejected],
}

type Wording = (details: InvalidTransactionError['details']) => string

/** The node's pool asks its EVM first, and hands on the EVM's own words. */
const poolTexts: { [Reason in InvalidTransactionReason]?: Wording } = {
  GasLimitAboveCap: ({ gasLimit, cap }) =>
    `transaction gas limit (${gasLimit}) is greater than the cap (${cap})`,
  GasLimitAboveBlock: () => 'caller gas limit exceeds the block gas limit',
  TipAboveFeeCap: () => 'priority fee is greater than max fee',
  FeeCapBelowBaseFee: () => 'gas price is less than basefee',
  EmptyAuthorizationList: () => 'empty authorization list',
  InitCodeTooLarge: () => 'create initcode size limit',
  IntrinsicGasTooLow: ({ gasLimit, needed }) =>
    `call gas cost (${needed}) exceeds the gas limit (${gasLimit})`,
  GasLimitBelowFloor: ({ gasLimit, needed }) =>
    `gas floor (${needed}) exceeds the gas limit (${gasLimit})`,
  SenderHasCode: () => 'reject transactions from senders with deployed code',
  NonceOverflow: () => 'nonce overflow in transaction',
}

const feeTokenErrorNames: { [Reason in InvalidTransactionReason]?: string } = {
  FeeTokenNotTip20: 'FeeTokenNotTip20Error',
  FeeTokenNotUsdCurrency: 'FeeTokenNotUsdError',
  FeeTokenPaused: 'FeeTokenPausedError',
}

function wellKnownRefusal(cause: InvalidTransactionError): RpcError | undefined {
  const known = ethereumRefusals[cause.reason]
  if (known) return new RpcError(known[0], known[1] ?? cause.message)
  const name = feeTokenErrorNames[cause.reason]
  if (!name) return undefined
  const { token: address, currency } = cause.details
  const token = checksummed(String(address))
  const data = currency === undefined ? { name, token } : { name, token, currency }
  const message = cause.message.replace(String(address), token)
  return new RpcError(transactionRejected, message, { data })
}
