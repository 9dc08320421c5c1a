import { bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import type { Sealed, TempoHeader } from '../../../protocol/header.js'
import { legacyV } from '../../../protocol/transaction/ethereum-codec.js'
import { effectiveGasPrice, maxFeePerGasOf } from '../../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import {
  type AccessList,
  type EthereumTransaction,
  type TempoTransaction,
  transactionTypeIds,
} from '../../../protocol/transaction/transaction.js'
import { formatAuthorization, formatKeyAuthorization } from './authorizations.js'
import { quantityOrNull } from './quantities.js'
import { formatParitySignature, formatSignature, type JsonObject } from './signatures.js'

/** A transaction as `eth_getTransactionByHash` gives it. Without a place it is a pooled one. */
export function formatTransaction(
  signed: SignedTransaction,
  place?: { readonly header: Sealed<TempoHeader>; readonly index: number },
): JsonObject {
  const { transaction } = signed
  const gasPrice = place
    ? effectiveGasPrice(transaction, place.header.baseFeePerGas ?? 0n)
    : maxFeePerGasOf(transaction)
  return {
    ...formatEnvelope(signed),
    blockHash: place?.header.hash ?? null,
    blockNumber: quantityOrNull(place?.header.number),
    blockTimestamp: quantityOrNull(place?.header.timestamp),
    transactionIndex: place ? bigIntToHex(place.index) : null,
    from: signed.sender,
    gasPrice: bigIntToHex(gasPrice),
  }
}

/** What the transaction's own bytes say. */
export function formatEnvelope(signed: SignedTransaction): JsonObject {
  const { transaction, signature, hash } = signed
  const common = {
    type: bigIntToHex(transactionTypeIds[transaction.type]),
    ...(transaction.chainId !== undefined && { chainId: bigIntToHex(transaction.chainId) }),
    nonce: bigIntToHex(transaction.nonce),
    gas: bigIntToHex(transaction.gasLimit),
    ...('gasPrice' in transaction
      ? { gasPrice: bigIntToHex(transaction.gasPrice) }
      : {
          maxFeePerGas: bigIntToHex(transaction.maxFeePerGas),
          maxPriorityFeePerGas: bigIntToHex(transaction.maxPriorityFeePerGas),
        }),
    ...('accessList' in transaction && { accessList: formatAccessList(transaction.accessList) }),
  }
  if (transaction.type === 'tempo' || signature.type !== 'secp256k1') {
    const fields = transaction.type === 'tempo' && tempoFields(transaction)
    return { ...common, ...fields, signature: formatSignature(signature, signed.accessKeyId), hash }
  }
  const { r, s, yParity, v } = formatParitySignature(signature)
  const parity =
    transaction.type === 'legacy'
      ? { v: bigIntToHex(legacyV(transaction.chainId, signature)) }
      : { yParity, v }
  return { ...common, ...ethereumFields(transaction), r, s, ...parity, hash }
}

export function formatAccessList(accessList: AccessList): JsonObject[] {
  return accessList.map(({ address, storageKeys }) => ({ address, storageKeys: [...storageKeys] }))
}

function ethereumFields(transaction: EthereumTransaction): JsonObject {
  return {
    to: transaction.to ?? null,
    value: bigIntToHex(transaction.value),
    input: bytesToHex(transaction.data),
    ...(transaction.type === 'eip7702' && {
      authorizationList: transaction.authorizationList.map(formatAuthorization),
    }),
  }
}

function tempoFields(transaction: TempoTransaction): JsonObject {
  const { feePayerSignature, keyAuthorization } = transaction
  return {
    feeToken: transaction.feeToken ?? null,
    calls: transaction.calls.map(({ to, value, data }) => ({
      to: to ?? null,
      value: bigIntToHex(value),
      input: bytesToHex(data),
      data: null,
    })),
    nonceKey: bigIntToHex(transaction.nonceKey),
    feePayerSignature: feePayerSignature ? formatParitySignature(feePayerSignature) : null,
    validBefore: quantityOrNull(transaction.validBefore),
    validAfter: quantityOrNull(transaction.validAfter),
    keyAuthorization: keyAuthorization ? formatKeyAuthorization(keyAuthorization) : null,
    aaAuthorizationList: transaction.authorizationList.map(formatAuthorization),
  }
}
