import {
  type BlobParameters,
  cancunBlobParameters,
  osakaBlobParameters,
  pragueBlobParameters,
} from '../../protocol/blob-gas.js'
import type { EvmRules, EvmVersion } from '../../protocol/evm-rules.js'
import { ethereumPrices } from '../../protocol/gas-prices.js'

const ethereumForks: readonly EvmVersion[] = ['cancun', 'prague', 'osaka']

export interface EthereumRules extends EvmRules {
  readonly fork: EvmVersion
  readonly blobs: BlobParameters
  /** Calldata sets a least price for its transaction (EIP-7623). */
  readonly hasCalldataFloor: boolean
  /** A block hands its parent's hash to a system contract (EIP-2935). */
  readonly recordsBlockHashes: boolean
  /** A header commits to the block's requests to the consensus layer (EIP-7685). */
  readonly hasRequests: boolean
  /** The most bytes in a block's encoding (EIP-7934). */
  readonly maxBlockSize: number | undefined
}

const blobParameters = {
  cancun: cancunBlobParameters,
  prague: pragueBlobParameters,
  osaka: osakaBlobParameters,
}

/** The only place that compares Ethereum's forks. */
export function ethereumRulesAt(fork: EvmVersion): EthereumRules {
  const since = (first: EvmVersion): boolean =>
    ethereumForks.indexOf(fork) >= ethereumForks.indexOf(first)
  return {
    fork,
    opcodes: fork,
    builtIns: fork,
    prices: ethereumPrices,
    blobs: blobParameters[fork],
    hasDelegation: since('prague'),
    hasCalldataFloor: since('prague'),
    recordsBlockHashes: since('prague'),
    hasRequests: since('prague'),
    transactionGasCap: since('osaka') ? 2n ** 24n : undefined,
    maxBlockSize: since('osaka') ? 8 * 1024 * 1024 : undefined,
    hasMillisecondOpcode: false,
    hasStorageCredits: false,
    refundsGasInFull: false,
  }
}
