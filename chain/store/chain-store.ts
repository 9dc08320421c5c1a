import type { TransactionOutcome } from '../../evm/runner.js'
import type { TempoBlock } from '../../protocol/block.js'
import type { Hex } from '../../protocol/bytes.js'
import { TempoSimError } from '../../protocol/errors.js'
import type { Receipt } from '../../protocol/receipt.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { StateChanges } from '../../state/reader.js'
import type { WorldState } from '../../state/world-state.js'
import type { Clock } from '../clock.js'
import type { ConsensusMemo } from '../consensus.js'

export interface MinedTransaction
  extends Pick<
    TransactionOutcome,
    'status' | 'haltReason' | 'output' | 'gasUsed' | 'createdAddress' | 'fee'
  > {
  readonly signed: SignedTransaction
  readonly receipt: Receipt
}

export interface StoredBlock {
  readonly block: TempoBlock
  readonly transactions: readonly MinedTransaction[]
  /** What cheat calls changed between the parent and this block. */
  readonly cheats: StateChanges
  /** Everything that differs from the parent's state, the cheats included. */
  readonly changes: StateChanges
  readonly memo: ConsensusMemo
}

/** A block with the state that it left, and the trie updates from its parent's state to that. */
export interface NewBlock {
  readonly stored: StoredBlock
  readonly applied: ReturnType<WorldState['apply']>
}

export interface TransactionLocation {
  readonly stored: StoredBlock
  readonly index: number
}

/** A block or a state from before the history that is kept. */
export class PrunedHistoryError extends TempoSimError {
  override name = 'PrunedHistoryError'

  constructor(number: bigint, earliest: bigint) {
    super(`block ${number} is pruned: history is kept from block ${earliest} on`)
  }
}

/** What waits for the next block, but for transactions. */
export interface Pending {
  readonly clock: Clock
  /** Changes since the head that no transaction made. The next block takes them in. */
  readonly cheats: StateChanges
  /** Stands in for the head's memo, where that was amended since. The next block takes it in. */
  readonly memo?: ConsensusMemo
}

export interface BlockId {
  readonly number: bigint
  readonly hash: Hex
}

/** One step of the chain: back to the block `base`, and from there on to `head`. */
export interface LogEntry {
  readonly base: bigint
  readonly head: BlockId
}

/** How far an extension has come. It may still need the log from the entry `sequence` on. */
export interface Checkpoint {
  readonly finished: BlockId
  readonly sequence: number
}

/** The chain's steps, numbered, and kept until every extension has finished with them. */
export interface ExtensionLog {
  readonly last: number
  /** By the extension's name. A change is saved with the next write. */
  readonly checkpoints: Map<string, Checkpoint>
  entry(sequence: number): LogEntry
  revertedBlock(id: BlockId): StoredBlock | undefined
  /** Hears of a step once the store has it. */
  record(step: { reverted: readonly StoredBlock[]; committed: readonly StoredBlock[] }): void
  saveCheckpoints(): void
}

export const blockHashReach = 256n

/** The canonical chain, from its earliest kept block to its head. */
export interface ChainReader {
  readonly head: StoredBlock
  readonly earliest: bigint
  /** Undefined outside `earliest` to the head. */
  block(number: bigint): StoredBlock | undefined
  /** Also answers for the 256 blocks before `earliest`, which BLOCKHASH can ask for. */
  blockHash(number: bigint): Hex | undefined
  blockByHash(hash: Hex): StoredBlock | undefined
  locate(transactionHash: Hex): TransactionLocation | undefined
  /** The state after a block up to the head. Throws a `PrunedHistoryError` before `earliest`. */
  state(number: bigint): WorldState
  /** The address or slot behind a hashed key, where the store keeps them. */
  preimage?(hash: Hex): Uint8Array | undefined
}

export interface ChainStore extends ChainReader {
  /** Only a store that outlives its process has a log of its own, and `savePending`. */
  readonly log?: ExtensionLog
  savePending?(pending: Pending): void
  /** Drops the blocks after `base` and adds `blocks` in their place: all of it, or nothing. */
  commit(base: bigint, blocks: readonly NewBlock[], pending?: Pending): void | Promise<void>
  prune(earliest: bigint): void | Promise<void>
  /** A store in memory that starts as this one is now, and from then on goes its own way. */
  branch(): ChainStore
  close(): void | Promise<void>
}
