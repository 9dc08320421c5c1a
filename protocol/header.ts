import { type Address, type Hex, maxUint64 } from './bytes.js'
import { isEd25519PublicKey } from './ed25519.js'
import { DecodingError, InputError } from './errors.js'
import { keccak256Hex } from './hash.js'
import { min } from './math.js'
import {
  decodeRlp,
  encodeRlp,
  type RlpInput,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from './rlp.js'

/** Ethereum's header. Each optional field came with a fork, and needs those before it. */
export interface Header {
  readonly parentHash: Hex
  readonly ommersHash: Hex
  readonly beneficiary: Address
  readonly stateRoot: Hex
  readonly transactionsRoot: Hex
  readonly receiptsRoot: Hex
  readonly logsBloom: Uint8Array
  readonly difficulty: bigint
  readonly number: bigint
  readonly gasLimit: bigint
  readonly gasUsed: bigint
  readonly timestamp: bigint
  readonly extraData: Uint8Array
  readonly mixHash: Hex
  /** Eight bytes. */
  readonly nonce: Hex
  readonly baseFeePerGas?: bigint | undefined
  readonly withdrawalsRoot?: Hex | undefined
  readonly blobGasUsed?: bigint | undefined
  readonly excessBlobGas?: bigint | undefined
  readonly parentBeaconBlockRoot?: Hex | undefined
  readonly requestsHash?: Hex | undefined
  readonly blockAccessListHash?: Hex | undefined
  readonly slotNumber?: bigint | undefined
}

export interface ConsensusContext {
  readonly epoch: bigint
  readonly view: bigint
  readonly parentView: bigint
  /** An Ed25519 public key. */
  readonly proposer: Hex
}

/** On the wire Ethereum's header is a list inside this one. */
export interface TempoHeader extends Header {
  readonly generalGasLimit: bigint
  readonly sharedGasLimit: bigint
  readonly timestampMillisPart: bigint
  readonly consensusContext?: ConsensusContext | undefined
}

export type Sealed<H extends Header> = H & { readonly hash: Hex }

export const emptyOmmersHash: Hex = keccak256Hex(encodeRlp([]))
/** The SHA-256 of nothing: the commitment of a block without requests (EIP-7685). */
export const emptyRequestsHash: Hex =
  '0xe3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855'
export const zeroHeaderNonce: Hex = '0x0000000000000000'

const requiredFieldCount = 15
const optionalFields = [
  'baseFeePerGas',
  'withdrawalsRoot',
  'blobGasUsed',
  'excessBlobGas',
  'parentBeaconBlockRoot',
  'requestsHash',
  'blockAccessListHash',
  'slotNumber',
] as const

function isTempoHeader(header: Header): header is TempoHeader {
  return 'generalGasLimit' in header
}

export function timestampMillis(
  header: Pick<TempoHeader, 'timestamp' | 'timestampMillisPart'>,
): bigint {
  return min(header.timestamp * 1000n + header.timestampMillisPart, maxUint64)
}

/** Adds the hash, computed afresh even where the header came with one. */
export function sealHeader<H extends Header>(header: H): Sealed<H> {
  return { ...header, hash: keccak256Hex(encodeHeader(header)) }
}

/** Encodes either kind of header. */
export function encodeHeader(header: Header): Uint8Array {
  const inner = ethereumFields(header)
  if (!isTempoHeader(header)) return encodeRlp(inner)
  const fields = [header.generalGasLimit, header.sharedGasLimit, header.timestampMillisPart, inner]
  if (header.consensusContext) {
    const { epoch, view, parentView, proposer } = header.consensusContext
    fields.push([epoch, view, parentView, proposer])
  }
  return encodeRlp(fields)
}

function ethereumFields(header: Header): RlpInput[] {
  const fields: RlpInput[] = [
    header.parentHash,
    header.ommersHash,
    header.beneficiary,
    header.stateRoot,
    header.transactionsRoot,
    header.receiptsRoot,
    header.logsBloom,
    header.difficulty,
    header.number,
    header.gasLimit,
    header.gasUsed,
    header.timestamp,
    header.extraData,
    header.mixHash,
    header.nonce,
  ]
  let absent: string | undefined
  for (const name of optionalFields) {
    const value = header[name]
    if (value === undefined) absent ??= name
    else if (absent) throw new InputError(`a header with ${name} must also have ${absent}`)
    else fields.push(value)
  }
  return fields
}

export function decodeEthereumHeader(bytes: Uint8Array): Sealed<Header> {
  return sealHeader(ethereumHeaderFromRlp(decodeRlp(bytes)))
}

export function decodeTempoHeader(bytes: Uint8Array): Sealed<TempoHeader> {
  return sealHeader(tempoHeaderFromRlp(decodeRlp(bytes)))
}

export function ethereumHeaderFromRlp(item: RlpItem | undefined): Header {
  const items = rlpList(item, 'header')
  const most = requiredFieldCount + optionalFields.length
  if (items.length < requiredFieldCount || items.length > most) {
    throw new DecodingError(
      `header must have ${requiredFieldCount} to ${most} items, not ${items.length}`,
    )
  }
  return {
    parentHash: rlpHex(items[0], 'parentHash', 32),
    ommersHash: rlpHex(items[1], 'ommersHash', 32),
    beneficiary: rlpHex(items[2], 'beneficiary', 20),
    stateRoot: rlpHex(items[3], 'stateRoot', 32),
    transactionsRoot: rlpHex(items[4], 'transactionsRoot', 32),
    receiptsRoot: rlpHex(items[5], 'receiptsRoot', 32),
    logsBloom: rlpBytes(items[6], 'logsBloom', 256),
    difficulty: rlpUint(items[7], 'difficulty', 256),
    number: rlpUint(items[8], 'number', 64),
    gasLimit: rlpUint(items[9], 'gasLimit', 64),
    gasUsed: rlpUint(items[10], 'gasUsed', 64),
    timestamp: rlpUint(items[11], 'timestamp', 64),
    extraData: rlpBytes(items[12], 'extraData'),
    mixHash: rlpHex(items[13], 'mixHash', 32),
    nonce: rlpHex(items[14], 'nonce', 8),
    baseFeePerGas: items[15] && rlpUint(items[15], 'baseFeePerGas', 64),
    withdrawalsRoot: items[16] && rlpHex(items[16], 'withdrawalsRoot', 32),
    blobGasUsed: items[17] && rlpUint(items[17], 'blobGasUsed', 64),
    excessBlobGas: items[18] && rlpUint(items[18], 'excessBlobGas', 64),
    parentBeaconBlockRoot: items[19] && rlpHex(items[19], 'parentBeaconBlockRoot', 32),
    requestsHash: items[20] && rlpHex(items[20], 'requestsHash', 32),
    blockAccessListHash: items[21] && rlpHex(items[21], 'blockAccessListHash', 32),
    slotNumber: items[22] && rlpUint(items[22], 'slotNumber', 64),
  }
}

export function tempoHeaderFromRlp(item: RlpItem | undefined): TempoHeader {
  const items = rlpList(item, 'Tempo header')
  if (items.length !== 4 && items.length !== 5) {
    throw new DecodingError(`Tempo header must have 4 or 5 items, not ${items.length}`)
  }
  return {
    generalGasLimit: rlpUint(items[0], 'generalGasLimit', 64),
    sharedGasLimit: rlpUint(items[1], 'sharedGasLimit', 64),
    timestampMillisPart: rlpUint(items[2], 'timestampMillisPart', 64),
    ...ethereumHeaderFromRlp(items[3]),
    consensusContext: items[4] && decodeConsensusContext(items[4]),
  }
}

function decodeConsensusContext(item: RlpItem): ConsensusContext {
  const items = rlpTuple(item, 'consensus context', 4)
  const proposer = rlpHex(items[3], 'proposer', 32)
  if (!isEd25519PublicKey(proposer)) {
    throw new DecodingError(`proposer ${proposer} is not an Ed25519 public key`)
  }
  return {
    epoch: rlpUint(items[0], 'epoch', 64),
    view: rlpUint(items[1], 'view', 64),
    parentView: rlpUint(items[2], 'parentView', 64),
    proposer,
  }
}
