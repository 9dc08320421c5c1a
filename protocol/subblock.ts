import {
  type Address,
  bigIntToBytes,
  bigIntToHex,
  bytesToBigInt,
  concatBytes,
  type Hex,
} from './bytes.js'
import { DecodingError } from './errors.js'
import { keccak256Hex } from './hash.js'
import {
  decodeRlp,
  encodeRlp,
  encodeRlpList,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from './rlp.js'
import { encodeNetworkTransaction } from './transaction/envelope.js'
import type { SignedTransaction } from './transaction/signed-transaction.js'
import { nonceKeyOf, type Transaction } from './transaction/transaction.js'

/** Transactions that a validator other than the proposer adds to a block. */
export interface Subblock {
  readonly parentHash: Hex
  readonly feeRecipient: Address
  readonly transactions: readonly SignedTransaction[]
}

export interface SubblockMetadata {
  /** An Ed25519 public key. */
  readonly validator: Hex
  readonly feeRecipient: Address
  readonly signature: Uint8Array
}

/** The data of a block's system transaction. */
export interface SystemTransactionData {
  readonly subblocks: readonly SubblockMetadata[]
  readonly blockNumber: bigint
}

/** The only version there has been. */
const version = 1n
const signingPrefix = 0x78
/** A subblock's nonce key is this byte, the first 15 of its validator's key, and 16 free ones. */
const nonceKeyPrefix = 0x5bn

export function isSubblockNonceKey(nonceKey: bigint): boolean {
  return nonceKey >> 248n === nonceKeyPrefix
}

/** The first 15 bytes of the key of the validator whose subblock the transaction is meant for. */
export function subblockProposer(transaction: Transaction): Hex | undefined {
  const nonceKey = nonceKeyOf(transaction)
  if (!isSubblockNonceKey(nonceKey)) return undefined
  return bigIntToHex(BigInt.asUintN(120, nonceKey >> 128n), 15)
}

export function subblockNonceKey(validator: Hex, sequence = 0n): bigint {
  const proposer = BigInt(validator.slice(0, 32))
  return (nonceKeyPrefix << 248n) | (proposer << 128n) | BigInt.asUintN(128, sequence)
}

export function subblockSigningHash({ parentHash, feeRecipient, transactions }: Subblock): Hex {
  const encoded = encodeRlpList([
    ...[version, parentHash, feeRecipient].map(encodeRlp),
    encodeRlpList(transactions.map(encodeNetworkTransaction)),
  ])
  return keccak256Hex(concatBytes(Uint8Array.of(signingPrefix), encoded))
}

export function encodeSystemTransactionData(data: SystemTransactionData): Uint8Array {
  const metadata = data.subblocks.map(({ validator, feeRecipient, signature }) => [
    version,
    validator,
    feeRecipient,
    signature,
  ])
  return concatBytes(encodeRlp(metadata), bigIntToBytes(data.blockNumber, 32))
}

export function decodeSystemTransactionData(bytes: Uint8Array): SystemTransactionData {
  const metadataEnd = bytes.length - 32
  if (metadataEnd < 0) throw new DecodingError('system transaction has no block number')
  const metadata = rlpList(decodeRlp(bytes.subarray(0, metadataEnd)), 'subblock metadata')
  return { subblocks: metadata.map(decodeMetadata), blockNumber: bytesToBigInt(bytes, metadataEnd) }
}

function decodeMetadata(item: RlpItem): SubblockMetadata {
  const items = rlpTuple(item, 'subblock metadata', 4)
  const found = rlpUint(items[0], 'subblock version', 8)
  if (found !== version) throw new DecodingError(`unknown subblock version ${found}`)
  return {
    validator: rlpHex(items[1], 'subblock validator', 32),
    feeRecipient: rlpHex(items[2], 'subblock feeRecipient', 20),
    signature: rlpBytes(items[3], 'subblock signature'),
  }
}
