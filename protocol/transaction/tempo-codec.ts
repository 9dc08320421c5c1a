import { type Address, emptyBytes, type Hex } from '../bytes.js'
import { DecodingError } from '../errors.js'
import { keccak256Hex } from '../hash.js'
import {
  encodeTypedRlp,
  isRlpEmpty,
  type RlpInput,
  type RlpItem,
  rlpBytes,
  rlpList,
  rlpTuple,
  rlpUint,
} from '../rlp.js'
import { decodeSignature, encodeSignature } from '../signature/codec.js'
import type { Signature } from '../signature/signature.js'
import { authorizationToRlp, decodeTempoAuthorization } from './authorization.js'
import {
  accessListToRlp,
  decodeAccessList,
  decodeCall,
  decodeOptionalAddress,
  decodeParitySignature,
  paritySignatureToRlp,
} from './fields.js'
import { decodeKeyAuthorization, keyAuthorizationToRlp } from './key-authorization.js'
import { callListFault, type TempoTransaction, transactionTypeIds } from './transaction.js'

/** In place of the type byte, so that a fee payer's signature is never also a sender's. */
const feePayerPrefix = 0x78
/** Stands for the fee payer's signature in what a sponsored sender signs. */
const sponsoredMarker = Uint8Array.of(0)

export function encodeTempoTransaction(
  transaction: TempoTransaction,
  signature: Signature,
): Uint8Array {
  const { feeToken, feePayerSignature } = transaction
  const feePayer = feePayerSignature ? paritySignatureToRlp(feePayerSignature) : emptyBytes
  const fields = fieldsOf(transaction, feeToken, feePayer)
  fields.push(encodeSignature(signature))
  return encodeTypedRlp(transactionTypeIds.tempo, fields)
}

/** A sponsored sender does not sign the fee token: the fee payer chooses it. */
export function tempoSigningPayload(transaction: TempoTransaction): Uint8Array {
  const fields = transaction.feePayerSignature
    ? fieldsOf(transaction, undefined, sponsoredMarker)
    : fieldsOf(transaction, transaction.feeToken, emptyBytes)
  return encodeTypedRlp(transactionTypeIds.tempo, fields)
}

export function feePayerSigningHash(transaction: TempoTransaction, sender: Address): Hex {
  const fields = fieldsOf(transaction, transaction.feeToken, sender)
  return keccak256Hex(encodeTypedRlp(feePayerPrefix, fields))
}

function fieldsOf(
  transaction: TempoTransaction,
  feeToken: Address | undefined,
  feePayer: RlpInput,
): RlpInput[] {
  const fields = [
    transaction.chainId,
    transaction.maxPriorityFeePerGas,
    transaction.maxFeePerGas,
    transaction.gasLimit,
    transaction.calls.map(({ to, value, data }) => [to ?? emptyBytes, value, data]),
    accessListToRlp(transaction.accessList),
    transaction.nonceKey,
    transaction.nonce,
    transaction.validBefore ?? 0n,
    transaction.validAfter ?? 0n,
    feeToken ?? emptyBytes,
    feePayer,
    transaction.authorizationList.map(authorizationToRlp),
  ]
  if (transaction.keyAuthorization) fields.push(keyAuthorizationToRlp(transaction.keyAuthorization))
  return fields
}

export function decodeTempoTransaction(item: RlpItem): {
  transaction: TempoTransaction
  signature: Signature
} {
  const hasKeyAuthorization = Array.isArray(rlpList(item, 'Tempo transaction')[13])
  const items = rlpTuple(item, 'Tempo transaction', hasKeyAuthorization ? 15 : 14)
  const transaction: TempoTransaction = {
    type: 'tempo',
    chainId: rlpUint(items[0], 'chainId', 64),
    maxPriorityFeePerGas: rlpUint(items[1], 'maxPriorityFeePerGas', 128),
    maxFeePerGas: rlpUint(items[2], 'maxFeePerGas', 128),
    gasLimit: rlpUint(items[3], 'gasLimit', 64),
    calls: rlpList(items[4], 'calls').map((call) => decodeCall(rlpTuple(call, 'call', 3), 0)),
    accessList: decodeAccessList(items[5]),
    nonceKey: rlpUint(items[6], 'nonceKey', 256),
    nonce: rlpUint(items[7], 'nonce', 64),
    validBefore: rlpUint(items[8], 'validBefore', 64) || undefined,
    validAfter: rlpUint(items[9], 'validAfter', 64) || undefined,
    feeToken: decodeOptionalAddress(items[10], 'feeToken'),
    feePayerSignature: isRlpEmpty(items[11])
      ? undefined
      : decodeParitySignature(rlpTuple(items[11], 'feePayerSignature', 3)),
    authorizationList: rlpList(items[12], 'authorizationList').map(decodeTempoAuthorization),
    keyAuthorization: hasKeyAuthorization ? decodeKeyAuthorization(items[13]) : undefined,
  }

  // The node makes these checks while decoding, so a block that fails them does not decode.
  const { calls, authorizationList, validBefore, validAfter } = transaction
  const fault = callListFault(calls, authorizationList.length > 0)
  if (fault) throw new DecodingError(fault)
  if (validBefore && validAfter && validBefore <= validAfter) {
    throw new DecodingError('valid_before must be greater than valid_after')
  }
  return { transaction, signature: decodeSignature(rlpBytes(items.at(-1), 'signature')) }
}
