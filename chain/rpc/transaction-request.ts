import { type Address, emptyBytes, zeroAddress } from '../../protocol/bytes.js'
import { NotImplementedError } from '../../protocol/errors.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { type KeyType, keyTypes } from '../../protocol/signature/signature.js'
import type { Eip7702Authorization } from '../../protocol/transaction/authorization.js'
import {
  type AccessList,
  type Call,
  type TempoTransaction,
  type Transaction,
  type TransactionType,
  transactionTypeIds,
} from '../../protocol/transaction/transaction.js'
import { errorCodes, invalidParams, RpcError } from './errors.js'
import {
  readEip7702Authorization,
  readKeyAuthorization,
  readTempoAuthorization,
} from './json/authorizations.js'
import { readQuantity, readTime } from './json/quantities.js'
import { readParitySignature } from './json/signatures.js'

type TempoFields = Pick<
  TempoTransaction,
  | 'calls'
  | 'nonceKey'
  | 'feeToken'
  | 'validBefore'
  | 'validAfter'
  | 'feePayerSignature'
  | 'authorizationList'
  | 'keyAuthorization'
>

/** A transaction as `eth_call` and its kin take it, with whatever the caller left out. */
export interface TransactionRequest {
  readonly from: Address | undefined
  readonly type: TransactionType | undefined
  readonly call: Call
  readonly chainId: bigint | undefined
  readonly nonce: bigint | undefined
  readonly gas: bigint | undefined
  readonly gasPrice: bigint | undefined
  readonly maxFeePerGas: bigint | undefined
  readonly maxPriorityFeePerGas: bigint | undefined
  readonly accessList: AccessList | undefined
  readonly authorizationList: Eip7702Authorization[] | undefined
  /** Set where any of Tempo's fields is given, which is what makes a request of Tempo's type. */
  readonly tempo: TempoFields | undefined
  /** The kind of signature that it will carry, which bears on its gas. */
  readonly key: {
    readonly type: KeyType
    readonly data: Uint8Array | undefined
    readonly id: Address | undefined
  }
}

/** What a request may leave to the node. */
export interface Completion {
  readonly chainId: bigint
  readonly nonce: bigint
  readonly gasLimit: bigint
  /** Also the price of a type that has only one. */
  readonly maxFeePerGas: bigint
  readonly maxPriorityFeePerGas: bigint
}

const tempoFieldNames = [
  'nonceKey',
  'feeToken',
  'validBefore',
  'validAfter',
  'feePayerSignature',
  'keyAuthorization',
  'keyId',
  'keyType',
  'keyData',
]

const fieldNames = [
  ...['from', 'to', 'value', 'input', 'data', 'type', 'chainId', 'nonce', 'gas', 'gasLimit'],
  ...['gasPrice', 'maxFeePerGas', 'maxPriorityFeePerGas', 'accessList', 'authorizationList'],
  ...['calls', 'aaAuthorizationList', ...tempoFieldNames],
]

export function readTransactionRequest(reader: JsonReader): TransactionRequest {
  reader.object(fieldNames)
  refuseUnsupportedFields(reader)
  const quantity = (bits: number, name: string, ...aliases: string[]): bigint | undefined => {
    const field = reader.optional(name, ...aliases)
    return field && readQuantity(field, bits)
  }
  const call = readCall(reader)
  const request = {
    from: reader.optional('from')?.address(),
    type: readType(reader.optional('type')),
    call,
    chainId: quantity(64, 'chainId'),
    nonce: quantity(64, 'nonce'),
    gas: quantity(64, 'gas', 'gasLimit'),
    gasPrice: quantity(128, 'gasPrice'),
    maxFeePerGas: quantity(128, 'maxFeePerGas'),
    maxPriorityFeePerGas: quantity(128, 'maxPriorityFeePerGas'),
    accessList: reader.optional('accessList')?.array().map(readAccessListEntry),
    authorizationList: reader.optional('authorizationList')?.array().map(readEip7702Authorization),
    tempo: readTempoFields(reader, call),
    key: {
      type: reader.optional('keyType')?.oneOf(keyTypes) ?? 'secp256k1',
      data: reader.optional('keyData')?.bytes(),
      id: reader.optional('keyId')?.address(),
    },
  }
  if (request.gasPrice !== undefined && hasDynamicFees(request))
    throw invalidParams('both gasPrice and (maxFeePerGas or maxPriorityFeePerGas) specified')
  if (request.tempo && request.authorizationList?.length)
    throw invalidParams('a Tempo transaction takes aaAuthorizationList, not authorizationList')
  return request
}

export function senderOf({ from }: TransactionRequest): Address {
  return from ?? zeroAddress
}

/** The unsigned transaction. Its type follows from the fields that the request has. */
export function buildTransaction(request: TransactionRequest, completion: Completion): Transaction {
  const { call, tempo, authorizationList, accessList = [] } = request
  if (tempo) return { type: 'tempo', ...completion, accessList, ...tempo }
  const { chainId, nonce, gasLimit, maxFeePerGas: gasPrice } = completion
  const type = ethereumTypeOf(request)
  if (type === 'legacy') return { type, ...call, chainId, nonce, gasLimit, gasPrice }
  if (type === 'eip2930') return { type, ...call, chainId, nonce, gasLimit, gasPrice, accessList }
  if (!authorizationList) return { type: 'eip1559', ...call, ...completion, accessList }
  const { to } = call
  if (!to) throw invalidParams('a transaction with an authorizationList needs a recipient')
  return { type: 'eip7702', ...call, to, ...completion, accessList, authorizationList }
}

function ethereumTypeOf(request: TransactionRequest): TransactionType {
  if (request.authorizationList || hasDynamicFees(request)) return 'eip1559'
  const asksForOnePrice = request.type === 'legacy' || request.type === 'eip2930'
  if (request.gasPrice === undefined && !asksForOnePrice) return 'eip1559'
  return request.accessList || request.type === 'eip2930' ? 'eip2930' : 'legacy'
}

function hasDynamicFees({ maxFeePerGas, maxPriorityFeePerGas }: TransactionRequest): boolean {
  return maxFeePerGas !== undefined || maxPriorityFeePerGas !== undefined
}

function refuseUnsupportedFields(reader: JsonReader): void {
  const hasBlobs = ['blobs', 'blobVersionedHashes'].some(
    (name) => reader.optional(name)?.array().length,
  )
  if (hasBlobs || readType(reader.optional('type')) === 'eip4844')
    throw new RpcError(errorCodes.transactionRejected, 'transaction type not supported')
  for (const name of ['configurableAccountSimulation', 'keyAuthorizationSimulation']) {
    if (reader.optional(name))
      throw new NotImplementedError(`${name} belongs to a fork that is not implemented`)
  }
}

function readType(reader: JsonReader | undefined): TransactionType | undefined {
  if (!reader) return undefined
  const id = Number(reader.quantity(8))
  const names = Object.keys(transactionTypeIds) as TransactionType[]
  const type = names.find((name) => transactionTypeIds[name] === id)
  if (!type) throw reader.error(`there is no transaction type ${id}`)
  return type
}

function readCall(reader: JsonReader): Call {
  const value = reader.optional('value')
  return {
    to: reader.optional('to')?.address(),
    value: value ? readQuantity(value) : 0n,
    data: reader.optional('input', 'data')?.bytes() ?? emptyBytes,
  }
}

function readAccessListEntry(entry: JsonReader): AccessList[number] {
  const storageKeys = (entry.optional('storageKeys')?.array() ?? []).map((key) => key.hash())
  return { address: entry.field('address').address(), storageKeys }
}

function readTempoFields(reader: JsonReader, call: Call): TempoFields | undefined {
  const calls = (reader.optional('calls')?.array() ?? []).map(readCall)
  const authorizationList = (reader.optional('aaAuthorizationList')?.array() ?? []).map(
    readTempoAuthorization,
  )
  const hasLists = calls.length + authorizationList.length > 0
  if (!hasLists && !tempoFieldNames.some((name) => reader.optional(name))) return undefined
  if (call.to) calls.push(call)
  if (calls.length === 0) throw invalidParams('empty calls list')

  const [nonceKey, sponsorship, key] = ['nonceKey', 'feePayerSignature', 'keyAuthorization'].map(
    (name) => reader.optional(name),
  )
  return {
    calls,
    authorizationList,
    nonceKey: nonceKey ? readQuantity(nonceKey) : 0n,
    feeToken: reader.optional('feeToken')?.address(),
    validBefore: readTime(reader.optional('validBefore')),
    validAfter: readTime(reader.optional('validAfter')),
    feePayerSignature: sponsorship && readParitySignature(sponsorship),
    keyAuthorization: key && readKeyAuthorization(key),
  }
}
