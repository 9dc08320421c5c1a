import type { ZoneRuntimes } from '../../evm/tempo/activation.js'
import type { TempoBlock } from '../../protocol/block.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import type { Genesis } from '../../protocol/genesis.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { Log } from '../../protocol/log.js'
import type { StateDiff } from './state-diff.js'

export const fixtureFormat = 'tempo-sim/fixture@1'

/** A starting state, blocks, and what they must produce. Every expectation is optional. */
export interface Fixture {
  readonly name?: string | undefined
  readonly description?: string | undefined
  readonly source?: string | undefined
  /** With a witness its `alloc` is empty, and only `config` and `timestamp` count. */
  readonly genesis: Genesis
  readonly witness?: FixtureWitness | undefined
  readonly zoneRuntimes?: ZoneRuntimes | undefined
  /** Of the header that the first block follows. */
  readonly expect?: { readonly stateRoot?: Hex | undefined; readonly hash?: Hex | undefined }
  readonly blocks: readonly FixtureBlock[]
}

/** All that the blocks need of the state before them, as `debug_executionWitness` gives it. */
export interface FixtureWitness {
  /** The RLP of trie nodes, in any order. */
  readonly state: readonly Uint8Array[]
  readonly codes: readonly Uint8Array[]
  /** Ancestors without a gap, oldest first. The last is the first block's parent. */
  readonly headers: readonly Sealed<TempoHeader>[]
}

export type FixtureBlock = WholeBlock | EnvironmentBlock

interface BlockCheats {
  /** Applied before the block, and no part of what the block changed. */
  readonly setState?: StateDiff | undefined
  /** Hashes of the transactions whose sender stands in a made-up signature. */
  readonly impersonated?: readonly Hex[] | undefined
}

/** Imported as a node imports it. */
export interface WholeBlock extends BlockCheats {
  readonly kind: 'whole'
  readonly block: TempoBlock
  /** Stands in for blocks that were left out because they changed no state. */
  readonly parentHeader?: Sealed<TempoHeader> | undefined
  readonly expect?: WholeBlockExpectation | undefined
}

/** Transactions under an environment that is taken as given. */
export interface EnvironmentBlock extends BlockCheats {
  readonly kind: 'environment'
  readonly number: bigint
  readonly timestamp: bigint
  readonly coinbase: Address
  readonly gasLimit: bigint
  readonly baseFeePerGas: bigint
  readonly mixHash: Hex
  readonly transactions: readonly FixtureTransaction[]
  readonly expect?: BlockExpectation | undefined
}

export interface FixtureTransaction {
  readonly note?: string | undefined
  /** EIP-2718 bytes, which need not decode: the transaction is then rejected. */
  readonly raw: Uint8Array
  readonly expect?: TransactionExpectation | undefined
}

export interface BlockExpectation {
  readonly gasUsed?: bigint | undefined
  readonly transactionsRoot?: Hex | undefined
  readonly receiptsRoot?: Hex | undefined
  readonly stateRoot?: Hex | undefined
  readonly stateDiff?: StateDiff | undefined
}

export interface WholeBlockExpectation extends BlockExpectation {
  readonly hash?: Hex | undefined
  /** One for each transaction, system transactions included. */
  readonly transactions?: readonly TransactionExpectation[] | undefined
}

export interface TransactionExpectation {
  /** The recording node's reason for refusing the transaction. The text is not compared. */
  readonly rejected?: string | undefined
  readonly hash?: Hex | undefined
  readonly from?: Address | undefined
  readonly status?: bigint | undefined
  readonly gasUsed?: bigint | undefined
  readonly output?: Uint8Array | undefined
  readonly logs?: readonly Log[] | undefined
}

/** The number and the time of a block of either kind. */
export function positionOf(block: FixtureBlock): { number: bigint; timestamp: bigint } {
  return block.kind === 'whole' ? block.block.header : block
}
