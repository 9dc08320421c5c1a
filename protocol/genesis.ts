import {
  type Allocation,
  type AllocationJson,
  allocationToJson,
  readAllocation,
} from './allocation.js'
import { initialBaseFee } from './base-fee.js'
import { emptyBloom } from './bloom.js'
import {
  type Address,
  bigIntToHex,
  bytesToHex,
  emptyBytes,
  type Hex,
  zeroAddress,
  zeroHash,
} from './bytes.js'
import {
  type ChainConfig,
  type ChainConfigJson,
  chainConfigToJson,
  ethereumForksOf,
  readChainConfig,
  refuseMisplacedConfig,
} from './chain-config.js'
import { emptyTrieRoot } from './hash.js'
import {
  emptyOmmersHash,
  emptyRequestsHash,
  type Sealed,
  sealHeader,
  type TempoHeader,
} from './header.js'
import type { JsonReader } from './input/reader.js'

/** A `genesis.json`. A header field that is left out is zero, but for the base fee's 1 gwei. */
export interface Genesis {
  readonly config: ChainConfig
  readonly alloc: Allocation
  readonly timestamp: bigint
  readonly gasLimit: bigint
  readonly extraData: Uint8Array
  readonly baseFeePerGas?: bigint | undefined
  readonly coinbase?: Address | undefined
  readonly mixHash?: Hex | undefined
  readonly nonce?: bigint | undefined
  readonly difficulty?: bigint | undefined
  readonly number?: bigint | undefined
  readonly parentHash?: Hex | undefined
  readonly blobGasUsed?: bigint | undefined
  readonly excessBlobGas?: bigint | undefined
}

const headerFields = [
  'nonce',
  'timestamp',
  'extraData',
  'gasLimit',
  'difficulty',
  'mixHash',
  'coinbase',
  'baseFeePerGas',
  'number',
  'parentHash',
  'blobGasUsed',
  'excessBlobGas',
] as const

export type GenesisJson = { readonly [Field in (typeof headerFields)[number]]?: Hex } & {
  readonly config: ChainConfigJson
  readonly alloc: AllocationJson
}

export function readGenesis(genesis: JsonReader): Genesis {
  if (!genesis.optional('config') && genesis.optional('genesis') && genesis.optional('blocks')) {
    throw genesis.error('is a fixture, not a genesis.json; its field "genesis" holds one')
  }
  genesis.object(['config', 'alloc', ...headerFields])
  refuseMisplacedConfig(genesis)
  const timestamp = genesis.optional('timestamp')?.quantity(64) ?? 0n
  return {
    config: readChainConfig(genesis.field('config'), timestamp),
    alloc: readAllocation(genesis.field('alloc')),
    timestamp,
    gasLimit: genesis.field('gasLimit').quantity(64),
    extraData: genesis.optional('extraData')?.bytes() ?? emptyBytes,
    baseFeePerGas: genesis.optional('baseFeePerGas')?.quantity(64),
    coinbase: genesis.optional('coinbase')?.address(),
    mixHash: genesis.optional('mixHash')?.hash(),
    nonce: genesis.optional('nonce')?.quantity(64),
    difficulty: genesis.optional('difficulty')?.quantity(),
    number: genesis.optional('number')?.quantity(64),
    parentHash: genesis.optional('parentHash')?.hash(),
    blobGasUsed: genesis.optional('blobGasUsed')?.quantity(64),
    excessBlobGas: genesis.optional('excessBlobGas')?.quantity(64),
  }
}

export function genesisToJson(genesis: Genesis): GenesisJson {
  const header: Record<string, Hex> = {}
  for (const field of headerFields) {
    const value = genesis[field]
    if (typeof value === 'bigint') header[field] = bigIntToHex(value)
    else if (value instanceof Uint8Array) header[field] = bytesToHex(value)
    else if (value !== undefined) header[field] = value
  }
  return {
    config: chainConfigToJson(genesis.config),
    ...header,
    alloc: allocationToJson(genesis.alloc),
  }
}

/** The first header of a Tempo chain, given the root of the state that `alloc` describes. */
export function genesisHeader(genesis: Genesis, stateRoot: Hex): Sealed<TempoHeader> {
  const { timestamp } = genesis
  const forks = ethereumForksOf(genesis.config)
  const isActive = (time: bigint | undefined): boolean => time !== undefined && time <= timestamp
  const hasBlobs = isActive(forks.cancunTime)
  return sealHeader<TempoHeader>({
    generalGasLimit: 0n,
    sharedGasLimit: 0n,
    // The node takes this remainder although the timestamp is in seconds.
    timestampMillisPart: timestamp % 1000n,
    parentHash: genesis.parentHash ?? zeroHash,
    ommersHash: emptyOmmersHash,
    beneficiary: genesis.coinbase ?? zeroAddress,
    stateRoot,
    transactionsRoot: emptyTrieRoot,
    receiptsRoot: emptyTrieRoot,
    logsBloom: emptyBloom,
    difficulty: genesis.difficulty ?? 0n,
    number: genesis.number ?? 0n,
    gasLimit: genesis.gasLimit,
    gasUsed: 0n,
    timestamp,
    extraData: genesis.extraData,
    mixHash: genesis.mixHash ?? zeroHash,
    nonce: bigIntToHex(genesis.nonce ?? 0n, 8),
    baseFeePerGas: forks.londonBlock === 0n ? (genesis.baseFeePerGas ?? initialBaseFee) : undefined,
    withdrawalsRoot: isActive(forks.shanghaiTime) ? emptyTrieRoot : undefined,
    blobGasUsed: hasBlobs ? (genesis.blobGasUsed ?? 0n) : undefined,
    excessBlobGas: hasBlobs ? (genesis.excessBlobGas ?? 0n) : undefined,
    parentBeaconBlockRoot: hasBlobs ? zeroHash : undefined,
    requestsHash: isActive(forks.pragueTime) ? emptyRequestsHash : undefined,
  })
}
