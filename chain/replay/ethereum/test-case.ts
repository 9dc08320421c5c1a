import type { EthereumConfig } from '../../../evm/ethereum/network.js'
import { type Allocation, readAllocation } from '../../../protocol/allocation.js'
import type { Hex } from '../../../protocol/bytes.js'
import { type Header, type Sealed, sealHeader } from '../../../protocol/header.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { readNetwork } from './networks.js'

export interface CaseBlock {
  readonly rlp: Uint8Array
  /** The hash that the case gives for a valid block. */
  readonly hash: Hex | undefined
  /** For a block that must be refused: names of exceptions, with `|` between alternatives. */
  readonly exception: string | undefined
}

/** One case of a file in the blockchain-test format of ethereum/tests and execution-spec-tests. */
export interface BlockchainCase {
  readonly config: EthereumConfig
  readonly genesis: Sealed<Header>
  readonly genesisHash: Hex
  readonly genesisRlp: Uint8Array | undefined
  readonly pre: Allocation
  readonly blocks: readonly CaseBlock[]
  readonly lastBlockHash: Hex
  readonly postState: Allocation | undefined
  readonly postStateHash: Hex | undefined
}

const caseFields = [
  'network',
  'config',
  'genesisBlockHeader',
  'genesisRLP',
  'pre',
  'blocks',
  'lastblockhash',
  'postState',
  'postStateHash',
]

/** Undefined for a fork that we do not run, whose fields are then left unread. */
export function readCase(testCase: JsonReader): BlockchainCase | undefined {
  const config = readNetwork(testCase.object(caseFields))
  if (!config) return undefined
  const genesis = testCase.field('genesisBlockHeader')
  const postState = testCase.optional('postState')
  const postStateHash = testCase.optional('postStateHash')?.hash()
  if (!postState && !postStateHash) throw testCase.error('needs a postState or a postStateHash')
  const network = testCase.field('network').string()
  return {
    config,
    genesis: genesis.within(() => sealHeader(readHeader(genesis))),
    genesisHash: genesis.field('hash').hash(),
    genesisRlp: testCase.optional('genesisRLP')?.bytes(),
    pre: readAllocation(testCase.field('pre')),
    blocks: testCase
      .field('blocks')
      .array()
      .map((block) => readBlock(block, network)),
    lastBlockHash: testCase.field('lastblockhash').hash(),
    postState: postState && readAllocation(postState),
    postStateHash,
  }
}

/**
 * The block is its RLP. The decoded copy beside it is for people, and is where the suite spells
 * values that fit no field, as `0x:bigint 0x…`.
 */
function readBlock(block: JsonReader, network: string): CaseBlock {
  const exceptionFields = ['expectExceptionALL', `expectException${network}`]
  block.object(['rlp', 'blockHeader', 'expectException', ...exceptionFields])
  return {
    rlp: block.field('rlp').bytes(),
    hash: block.optional('blockHeader')?.optional('hash')?.hash(),
    exception: block.optional('expectException', ...exceptionFields)?.string(),
  }
}

function readHeader(header: JsonReader): Header {
  return {
    parentHash: header.field('parentHash').hash(),
    ommersHash: header.field('uncleHash').hash(),
    beneficiary: header.field('coinbase').address(),
    stateRoot: header.field('stateRoot').hash(),
    transactionsRoot: header.field('transactionsTrie').hash(),
    receiptsRoot: header.field('receiptTrie').hash(),
    logsBloom: header.field('bloom').bytes(256),
    difficulty: header.field('difficulty').quantity(),
    number: header.field('number').quantity(64),
    gasLimit: header.field('gasLimit').quantity(64),
    gasUsed: header.field('gasUsed').quantity(64),
    timestamp: header.field('timestamp').quantity(64),
    extraData: header.field('extraData').bytes(),
    mixHash: header.field('mixHash').hash(),
    nonce: header.field('nonce').hex(8),
    baseFeePerGas: header.optional('baseFeePerGas')?.quantity(),
    withdrawalsRoot: header.optional('withdrawalsRoot')?.hash(),
    blobGasUsed: header.optional('blobGasUsed')?.quantity(64),
    excessBlobGas: header.optional('excessBlobGas')?.quantity(64),
    parentBeaconBlockRoot: header.optional('parentBeaconBlockRoot')?.hash(),
    requestsHash: header.optional('requestsHash')?.hash(),
  }
}
