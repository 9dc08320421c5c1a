import { InvalidBlockError, type InvalidBlockReason } from '../../../evm/block/invalid-block.js'
import {
  InvalidTransactionError,
  type InvalidTransactionReason,
} from '../../../evm/invalid-transaction.js'
import { maxUint256 } from '../../../protocol/bytes.js'
import { DecodingError } from '../../../protocol/errors.js'

export type Refusal = InvalidBlockError | DecodingError

type Matcher = (refusal: Refusal) => boolean

function block(reason: InvalidBlockReason): Matcher {
  return (refusal) => refusal instanceof InvalidBlockError && refusal.reason === reason
}

function transaction(
  reason: InvalidTransactionReason,
  holds: (details: InvalidTransactionError['details']) => boolean = () => true,
): Matcher {
  return ({ cause }) =>
    cause instanceof InvalidTransactionError && cause.reason === reason && holds(cause.details)
}

/** A decoder's error has no reason of its own, but its text names the field and the fault. */
function undecodable(text: RegExp): Matcher {
  return (refusal) => refusal instanceof DecodingError && text.test(refusal.message)
}

function either(...matchers: readonly Matcher[]): Matcher {
  return (refusal) => matchers.some((matches) => matches(refusal))
}

const blockExceptions: Readonly<Record<string, Matcher>> = {
  UNKNOWN_PARENT: block('ParentHash'),
  UNKNOWN_PARENT_ZERO: block('ParentHash'),
  INVALID_BLOCK_NUMBER: block('Number'),
  INVALID_BLOCK_TIMESTAMP_OLDER_THAN_PARENT: block('Timestamp'),
  EXTRA_DATA_TOO_BIG: block('ExtraData'),
  INVALID_GASLIMIT: block('GasLimit'),
  GASLIMIT_TOO_BIG: block('GasLimit'),
  INVALID_BASEFEE_PER_GAS: block('BaseFee'),
  INVALID_DIFFICULTY: block('Difficulty'),
  IMPORT_IMPOSSIBLE_DIFFICULTY_OVER_PARIS: block('Difficulty'),
  IMPORT_IMPOSSIBLE_PARIS_WRONG_POW: either(block('Difficulty'), block('Nonce')),
  IMPORT_IMPOSSIBLE_UNCLES_OVER_PARIS: block('Ommers'),
  INVALID_UNCLES_HASH: block('Ommers'),
  TOO_MANY_UNCLES: block('Ommers'),

  INVALID_GAS_USED: block('GasUsed'),
  INVALID_GAS_USED_ABOVE_LIMIT: block('GasUsedAboveLimit'),
  GAS_USED_OVERFLOW: either(block('GasUsedAboveLimit'), transaction('GasLimitAboveBlock')),
  INVALID_LOG_BLOOM: block('LogsBloom'),
  INVALID_STATE_ROOT: block('StateRoot'),
  INVALID_RECEIPTS_ROOT: block('ReceiptsRoot'),
  INVALID_TRANSACTIONS_ROOT: block('TransactionsRoot'),
  INVALID_WITHDRAWALS_ROOT: block('WithdrawalsRoot'),
  INCORRECT_EXCESS_BLOB_GAS: block('ExcessBlobGas'),
  INCORRECT_BLOB_GAS_USED: block('BlobGasUsed'),
  BLOB_GAS_USED_ABOVE_LIMIT: either(block('BlobGasUsed'), transaction('BlobGasAboveBlock')),

  INVALID_REQUESTS: block('RequestsHash'),
  INVALID_DEPOSIT_EVENT_LAYOUT: block('Deposit'),
  SYSTEM_CONTRACT_EMPTY: block('SystemContractEmpty'),
  SYSTEM_CONTRACT_CALL_FAILED: block('SystemCall'),

  INCORRECT_BLOCK_FORMAT: either(
    block('HeaderFields'),
    block('Withdrawals'),
    undecodable(/^(?!transaction )/),
  ),
  RLP_STRUCTURES_ENCODING: undecodable(/./),
  RLP_WITHDRAWALS_NOT_READ: either(block('Withdrawals'), undecodable(/^withdrawal/)),
  RLP_INVALID_FIELD_OVERFLOW_64: undecodable(/does not fit 64 bits/),
  RLP_INVALID_ADDRESS: undecodable(/must have 20 bytes/),
  RLP_BLOCK_LIMIT_EXCEEDED: block('BlockSize'),
}

const nonceAtLimit = either(transaction('NonceOverflow'), undecodable(/: nonce does not fit/))
const badSignature = either(transaction('InvalidSignature'), undecodable(/: (v|r|s|yParity) /))

const transactionExceptions: Readonly<Record<string, Matcher>> = {
  TYPE_NOT_SUPPORTED: either(
    transaction('TypeNotSupported'),
    undecodable(/unknown transaction type|this chain has no/),
  ),
  INVALID_CHAINID: either(transaction('InvalidChainId'), undecodable(/: (v|chainId) /)),
  INVALID_SIGNATURE_VRS: badSignature,
  EC_RECOVERY_FAIL: transaction('InvalidSignature'),
  SENDER_NOT_EOA: transaction('SenderHasCode'),
  NONCE_MISMATCH_TOO_HIGH: transaction('NonceTooHigh'),
  NONCE_MISMATCH_TOO_LOW: transaction('NonceTooLow'),
  NONCE_IS_MAX: nonceAtLimit,
  NONCE_TOO_BIG: nonceAtLimit,
  INSUFFICIENT_ACCOUNT_FUNDS: transaction('InsufficientFunds'),
  GASLIMIT_PRICE_PRODUCT_OVERFLOW: transaction(
    'InsufficientFunds',
    ({ cost = 0n }) => BigInt(cost) > maxUint256,
  ),
  INSUFFICIENT_MAX_FEE_PER_GAS: transaction('FeeCapBelowBaseFee'),
  PRIORITY_GREATER_THAN_MAX_FEE_PER_GAS: transaction('TipAboveFeeCap'),
  PRIORITY_GREATER_THAN_MAX_FEE_PER_GAS_2: transaction('TipAboveFeeCap'),
  // Fixtures older than the floor's own name use this one for it.
  INTRINSIC_GAS_TOO_LOW: either(
    transaction('IntrinsicGasTooLow'),
    transaction('GasLimitBelowFloor'),
  ),
  INTRINSIC_GAS_BELOW_FLOOR_GAS_COST: transaction('GasLimitBelowFloor'),
  INITCODE_SIZE_EXCEEDED: transaction('InitCodeTooLarge'),
  GAS_ALLOWANCE_EXCEEDED: transaction('GasLimitAboveBlock'),
  GAS_LIMIT_EXCEEDS_MAXIMUM: transaction('GasLimitAboveCap'),

  INSUFFICIENT_MAX_FEE_PER_BLOB_GAS: transaction('BlobFeeCapBelowBaseFee'),
  TYPE_3_TX_ZERO_BLOBS: transaction('EmptyBlobList'),
  TYPE_3_TX_BLOB_COUNT_EXCEEDED: transaction('TooManyBlobs'),
  TYPE_3_TX_MAX_BLOB_GAS_ALLOWANCE_EXCEEDED: either(
    transaction('BlobGasAboveBlock'),
    transaction('TooManyBlobs', ({ blobs = 0n, blobsPerBlock = 0n }) => blobs > blobsPerBlock),
  ),
  TYPE_3_TX_INVALID_BLOB_VERSIONED_HASH: transaction('BlobVersionNotSupported'),
  TYPE_3_TX_CONTRACT_CREATION: undecodable(/blob transaction cannot create/),
  TYPE_3_TX_WITH_FULL_BLOBS: undecodable(/wrapped with its sidecar/),

  TYPE_4_TX_PRE_FORK: transaction('TypeNotSupported', ({ type }) => type === 'eip7702'),
  TYPE_4_EMPTY_AUTHORIZATION_LIST: transaction('EmptyAuthorizationList'),
  TYPE_4_TX_CONTRACT_CREATION: undecodable(/EIP-7702 transaction cannot create/),
  TYPE_4_INVALID_AUTHORIZATION_FORMAT: undecodable(/: authorization/),
  TYPE_4_INVALID_AUTHORITY_SIGNATURE: undecodable(/: authorization (r|s|yParity) /),
  TYPE_4_INVALID_AUTHORITY_SIGNATURE_S_TOO_HIGH: undecodable(/: authorization s /),

  ADDRESS_TOO_SHORT: undecodable(/: to must have 20 bytes, not 1?\d$/),
  ADDRESS_TOO_LONG: undecodable(/: to must have 20 bytes, not (?!1?\d$)/),
  NONCE_OVERFLOW: undecodable(/: nonce does not fit/),
  GASLIMIT_OVERFLOW: undecodable(/: gasLimit does not fit/),
  GASPRICE_OVERFLOW: undecodable(/: (gasPrice|maxFeePerGas) does not fit/),
  PRIORITY_OVERFLOW: undecodable(/: maxPriorityFeePerGas does not fit/),
  VALUE_OVERFLOW: undecodable(/: value does not fit/),
  RLP_INVALID_VALUE: undecodable(/: value /),
  RLP_INVALID_NONCE: undecodable(/: nonce /),
  RLP_INVALID_GASLIMIT: undecodable(/: gasLimit /),
  RLP_INVALID_TO: undecodable(/: to /),
  RLP_INVALID_DATA: undecodable(/: data /),
  RLP_INVALID_SIGNATURE_R: undecodable(/: r /),
  RLP_INVALID_SIGNATURE_S: undecodable(/: s /),
  RLP_TOO_FEW_ELEMENTS: undecodable(/transaction must have \d+ items/),
  RLP_TOO_MANY_ELEMENTS: undecodable(/transaction must have \d+ items/),
}

const matchers = new Map<string, Matcher>([
  ...withPrefix('BlockException', blockExceptions),
  ...withPrefix('TransactionException', transactionExceptions),
])

function withPrefix(prefix: string, table: Readonly<Record<string, Matcher>>): [string, Matcher][] {
  return Object.entries(table).map(([name, matcher]) => [`${prefix}.${name}`, matcher])
}

/** Why `refusal` is none of the alternatives in `exception`, or undefined if it is one. */
export function refusalMismatch(exception: string, refusal: Refusal): string | undefined {
  const names = exception.split('|').map((name) => name.trim())
  if (names.some((name) => matchers.get(name)?.(refusal))) return undefined
  const unknown = names.filter((name) => !matchers.has(name))
  const note = unknown.length > 0 ? ` (unknown exception name: ${unknown.join(', ')})` : ''
  return `${describeRefusal(refusal)}${note}`
}

export function describeRefusal(refusal: Refusal): string {
  if (refusal instanceof InvalidBlockError) {
    const { reason } = refusal.cause instanceof InvalidTransactionError ? refusal.cause : refusal
    return `refused for ${reason}: ${refusal.message}`
  }
  return `refused as undecodable: ${refusal.message}`
}
