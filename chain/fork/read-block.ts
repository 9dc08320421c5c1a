import { type Header, type Sealed, sealHeader, type TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { createReceipt, type Receipt } from '../../protocol/receipt.js'
import type { Secp256k1Signature } from '../../protocol/signature/signature.js'
import { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import {
  type AccessList,
  type Call,
  type TempoTransaction,
  type TransactionType,
  transactionTypeIds,
} from '../../protocol/transaction/transaction.js'
import {
  readEip7702Authorization,
  readKeyAuthorization,
  readTempoAuthorization,
} from '../rpc/json/authorizations.js'
import { readTime } from '../rpc/json/quantities.js'
import { readParitySignature, readSignature } from '../rpc/json/signatures.js'

/**
 * A header from a block's JSON, checked against its hash. anvil shows Tempo's fields but hashes
 * only Ethereum's: such a header keeps its hash, and gets zero for the fields outside it.
 */
export function readHeader(json: JsonReader): Sealed<TempoHeader> {
  const inner = readEthereumFields(json)
  const context = json.optional('consensusContext')
  const header = sealHeader<TempoHeader>({
    ...inner,
    generalGasLimit: json.optional('mainBlockGeneralGasLimit')?.quantity(64) ?? 0n,
    sharedGasLimit: json.optional('sharedGasLimit')?.quantity(64) ?? 0n,
    timestampMillisPart: json.optional('timestampMillisPart')?.quantity(64) ?? 0n,
    consensusContext: context && {
      epoch: context.field('epoch').quantity(64),
      view: context.field('view').quantity(64),
      parentView: context.field('parentView').quantity(64),
      proposer: context.field('proposer').hash(),
    },
  })
  const claimed = json.field('hash').hash()
  if (header.hash === claimed) return header
  const borrowed = sealHeader(inner)
  if (borrowed.hash === claimed)
    return { ...borrowed, generalGasLimit: 0n, sharedGasLimit: 0n, timestampMillisPart: 0n }
  throw json.error(`the header of block ${header.number} hashes to ${header.hash}, not ${claimed}`)
}

/** Whether `readHeader` made it from one of Ethereum's, so that it encodes to another hash. */
export function isBorrowedHeader(header: Sealed<TempoHeader>): boolean {
  return sealHeader(header).hash !== header.hash
}

function readEthereumFields(json: JsonReader): Header {
  return {
    parentHash: json.field('parentHash').hash(),
    ommersHash: json.field('sha3Uncles').hash(),
    beneficiary: json.field('miner').address(),
    stateRoot: json.field('stateRoot').hash(),
    transactionsRoot: json.field('transactionsRoot').hash(),
    receiptsRoot: json.field('receiptsRoot').hash(),
    logsBloom: json.field('logsBloom').bytes(256),
    difficulty: json.field('difficulty').quantity(),
    number: json.field('number').quantity(64),
    gasLimit: json.field('gasLimit').quantity(64),
    gasUsed: json.field('gasUsed').quantity(64),
    timestamp: json.field('timestamp').quantity(64),
    extraData: json.field('extraData').bytes(),
    mixHash: json.field('mixHash').hash(),
    nonce: json.field('nonce').hex(8),
    baseFeePerGas: json.optional('baseFeePerGas')?.quantity(64),
    withdrawalsRoot: json.optional('withdrawalsRoot')?.hash(),
    blobGasUsed: json.optional('blobGasUsed')?.quantity(64),
    excessBlobGas: json.optional('excessBlobGas')?.quantity(64),
    parentBeaconBlockRoot: json.optional('parentBeaconBlockRoot')?.hash(),
    requestsHash: json.optional('requestsHash')?.hash(),
    blockAccessListHash: json.optional('blockAccessListHash')?.hash(),
    slotNumber: json.optional('slotNumber')?.quantity(64),
  }
}

/** A transaction from its JSON. The transactions root of its block is what vouches for it. */
export function readTransaction(json: JsonReader): SignedTransaction {
  const type = readType(json)
  const common = {
    nonce: json.field('nonce').quantity(64),
    gasLimit: json.field('gas').quantity(64),
  }
  if (type === 'legacy') {
    const { chainId, signature } = readLegacySignature(json)
    const gasPrice = json.field('gasPrice').quantity(128)
    const transaction = { type, ...common, ...readCall(json), chainId, gasPrice }
    return new SignedTransaction(transaction, signature)
  }
  const typed = {
    ...common,
    chainId: json.field('chainId').quantity(64),
    accessList: readAccessList(json.optional('accessList')),
  }
  if (type === 'eip2930') {
    const gasPrice = json.field('gasPrice').quantity(128)
    const transaction = { type, ...typed, ...readCall(json), gasPrice }
    return new SignedTransaction(transaction, readParitySignature(json))
  }
  const priced = {
    ...typed,
    maxFeePerGas: json.field('maxFeePerGas').quantity(128),
    maxPriorityFeePerGas: json.field('maxPriorityFeePerGas').quantity(128),
  }
  if (type === 'tempo') {
    const transaction = { type, ...priced, ...readTempoFields(json) }
    return new SignedTransaction(transaction, readSignature(json.field('signature')))
  }
  if (type === 'eip4844') throw json.error('Tempo has no blob transactions')
  const call = { ...priced, ...readCall(json) }
  if (type === 'eip1559') return new SignedTransaction({ type, ...call }, readParitySignature(json))
  const to = json.field('to').address()
  const authorizationList = json.field('authorizationList').array().map(readEip7702Authorization)
  return new SignedTransaction({ type, ...call, to, authorizationList }, readParitySignature(json))
}

export function readReceipt(json: JsonReader): Receipt {
  return createReceipt({
    type: readType(json),
    success: json.field('status').quantity(1) === 1n,
    cumulativeGasUsed: json.field('cumulativeGasUsed').quantity(64),
    logs: json
      .field('logs')
      .array()
      .map((log) => ({
        address: log.field('address').address(),
        topics: log
          .field('topics')
          .array()
          .map((topic) => topic.hash()),
        data: log.field('data').bytes(),
      })),
  })
}

function readType(json: JsonReader): TransactionType {
  const id = json.optional('type')?.number() ?? 0
  const names = Object.keys(transactionTypeIds) as TransactionType[]
  const type = names.find((name) => transactionTypeIds[name] === id)
  if (!type) throw json.error(`there is no transaction type ${id}`)
  return type
}

function readLegacySignature(json: JsonReader): {
  chainId: bigint | undefined
  signature: Secp256k1Signature
} {
  const v = json.field('v').quantity(128)
  const scalars = { r: json.field('r').quantity(), s: json.field('s').quantity() }
  // Some clients give the bare parity, and the chain's id only in its own field.
  const isBare = v < 27n
  const isOdd = v % 2n === 1n
  const protectedId = v >= 35n ? (v - 35n) / 2n : undefined
  return {
    chainId: isBare ? json.optional('chainId')?.quantity(64) : protectedId,
    signature: { type: 'secp256k1', ...scalars, yParity: isOdd === isBare ? 1 : 0 },
  }
}

function readCall(json: JsonReader): Call {
  return {
    to: json.optional('to')?.address(),
    value: json.field('value').quantity(),
    data: json.field('input', 'data').bytes(),
  }
}

function readAccessList(list: JsonReader | undefined): AccessList {
  return (list?.array() ?? []).map((entry) => ({
    address: entry.field('address').address(),
    storageKeys: (entry.optional('storageKeys')?.array() ?? []).map((key) => key.hash()),
  }))
}

function readTempoFields(
  json: JsonReader,
): Pick<TempoTransaction, 'calls' | 'nonceKey' | 'authorizationList'> & Partial<TempoTransaction> {
  const sponsorship = json.optional('feePayerSignature')
  const key = json.optional('keyAuthorization')
  const authorizations = json.optional('aaAuthorizationList')?.array() ?? []
  return {
    calls: json.field('calls').array().map(readCall),
    nonceKey: json.field('nonceKey').quantity(),
    feeToken: json.optional('feeToken')?.address(),
    validBefore: readTime(json.optional('validBefore')),
    validAfter: readTime(json.optional('validAfter')),
    feePayerSignature: sponsorship && readParitySignature(sponsorship),
    keyAuthorization: key && readKeyAuthorization(key),
    authorizationList: authorizations.map(readTempoAuthorization),
  }
}
