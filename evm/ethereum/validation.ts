import type { BlobParameters } from '../../protocol/blob-gas.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import {
  ethereumIntrinsicGasPrices,
  type IntrinsicGas,
  intrinsicGas,
} from '../../protocol/transaction/intrinsic-gas.js'
import { blobGasOf, maxFeePerGasOf } from '../../protocol/transaction/pricing.js'
import {
  accessListOf,
  authorizationsOf,
  type Eip4844Transaction,
  type EthereumTransaction,
  type Transaction,
} from '../../protocol/transaction/transaction.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { TransactionRun } from '../network.js'
import {
  checkEnvelope,
  checkFunds,
  checkIntrinsicGas,
  checkNonce,
  checkNonceCanGrow,
  checkSenderHasNoCode,
  recoverSender,
  type Waivers,
} from '../transaction-checks.js'
import type { EthereumRules } from './rules.js'

const kzgHashVersion = '0x01'

/** Every check of one transaction, but for its place in the block. Changes nothing. */
export function validateTransaction(
  rules: EthereumRules,
  { journal, block, signed, waivers }: TransactionRun,
): { readonly transaction: EthereumTransaction; readonly intrinsic: IntrinsicGas } {
  const transaction = ofSupportedType(rules, signed.transaction)
  if (signed.isSystem) {
    throw new InvalidTransactionError('InvalidSignature', 'the signature is all zeros')
  }
  const sender = recoverSender(signed)
  checkEnvelope(transaction, rules, block, waivers)
  if (transaction.type === 'eip4844') checkBlobs(transaction, rules.blobs, block, waivers)
  checkNonceCanGrow(transaction)
  const intrinsic = intrinsicGasOf(rules, transaction)
  checkIntrinsicGas(transaction.gasLimit, intrinsic)

  const { nonce, balance } = journal.account(sender)
  checkSenderHasNoCode(journal, sender, waivers, rules.hasDelegation)
  if (!waivers.nonce) checkNonce(transaction.nonce, nonce)
  checkFunds(balance, transaction.value + (waivers.fee ? 0n : highestFee(transaction)))
  return { transaction, intrinsic }
}

function ofSupportedType(rules: EthereumRules, transaction: Transaction): EthereumTransaction {
  const { type } = transaction
  if (type === 'tempo' || (type === 'eip7702' && !rules.hasDelegation)) {
    const message = `Ethereum has no ${type} transactions at ${rules.fork}`
    throw new InvalidTransactionError('TypeNotSupported', message, { type })
  }
  return transaction
}

function checkBlobs(
  { blobVersionedHashes, maxFeePerBlobGas }: Eip4844Transaction,
  { maxBlobs, maxBlobsPerTransaction }: BlobParameters,
  { blobBaseFee }: BlockEnvironment,
  waivers: Waivers,
): void {
  const blobs = BigInt(blobVersionedHashes.length)
  if (blobs === 0n) {
    throw new InvalidTransactionError('EmptyBlobList', 'a blob transaction has no blobs')
  }
  if (blobs > maxBlobsPerTransaction) {
    const message = `a transaction may have ${maxBlobsPerTransaction} blobs, not ${blobs}`
    throw new InvalidTransactionError('TooManyBlobs', message, { blobs, blobsPerBlock: maxBlobs })
  }
  const hash = blobVersionedHashes.find((each) => !each.startsWith(kzgHashVersion))
  if (hash) {
    const message = `blob hash ${hash} does not start with version ${kzgHashVersion}`
    throw new InvalidTransactionError('BlobVersionNotSupported', message, { hash })
  }
  if (!waivers.baseFee && maxFeePerBlobGas < blobBaseFee) {
    const message = `max fee per blob gas less than blob base fee: ${maxFeePerBlobGas} < ${blobBaseFee}`
    const details = { maxFeePerBlobGas, blobBaseFee }
    throw new InvalidTransactionError('BlobFeeCapBelowBaseFee', message, details)
  }
}

function intrinsicGasOf(rules: EthereumRules, transaction: EthereumTransaction): IntrinsicGas {
  const { initial, floor } = intrinsicGas(
    ethereumIntrinsicGasPrices,
    [transaction],
    accessListOf(transaction),
    authorizationsOf(transaction).length,
  )
  return { initial, floor: rules.hasCalldataFloor ? floor : 0n }
}

/** What the sender must be able to pay, although it is charged only the prices of the block. */
function highestFee(transaction: EthereumTransaction): bigint {
  const blobFeeCap = transaction.type === 'eip4844' ? transaction.maxFeePerBlobGas : 0n
  return transaction.gasLimit * maxFeePerGasOf(transaction) + blobGasOf(transaction) * blobFeeCap
}
