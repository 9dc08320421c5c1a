import type { TransactionOutcome } from '../../evm/runner.js'
import type { TempoBlock } from '../../protocol/block.js'
import type { Hex } from '../../protocol/bytes.js'
import { TempoSimError } from '../../protocol/errors.js'
import type { Receipt } from '../../protocol/receipt.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { StateChanges } from '../../state/reader.js'
import type { WorldState } from '../../state/world-state.js'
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

/** The canonical chain, from its earliest kept block to its head. */
export interface ChainStore {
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
  /** Drops the blocks after `base` and adds `blocks` in their place: all of it, or nothing. */
  commit(base: bigint, blocks: readonly NewBlock[]): void | Promise<void>
  prune(earliest: bigint): void | Promise<void>
  /** A store in memory that starts as this one is now, and from then on goes its own way. */
  branch(): ChainStore
  close(): void | Promise<void>
}
