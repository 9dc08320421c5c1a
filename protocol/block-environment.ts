import type { Address, Hex } from './bytes.js'

/** What execution can see of the chain and of the block that it runs in. */
export interface BlockEnvironment {
  readonly chainId: bigint
  readonly epochLength: bigint
  readonly number: bigint
  readonly timestamp: bigint
  readonly timestampMillisPart: bigint
  readonly coinbase: Address
  readonly gasLimit: bigint
  readonly baseFeePerGas: bigint
  readonly blobBaseFee: bigint
  readonly mixHash: Hex
  /** The hash of one of the 256 blocks before this one. */
  blockHash(number: bigint): Hex
}
