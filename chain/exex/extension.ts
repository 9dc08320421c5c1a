import type { Address, Hex } from '../../protocol/bytes.js'
import { TempoSimError } from '../../protocol/errors.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { Receipt } from '../../protocol/receipt.js'
import type { Transaction } from '../../protocol/transaction/transaction.js'
import type { StateChanges, StateReader } from '../../state/reader.js'
import type { BlockId, StoredBlock } from '../store/chain-store.js'

/** Follows the chain for as long as the simulator runs. */
export type Extension = (context: ExtensionContext) => Promise<void>

export interface ExtensionContext {
  /** Each step of the chain, in order. It ends when the simulator closes. Call it once. */
  notifications(options?: NotificationOptions): AsyncIterableIterator<ChainNotification>
  /** Says that all up to this block is processed for good, which lets it be pruned. */
  finished(block: BlockId): void
  /** The state after a block that is in the chain and not pruned. */
  state(block: BlockId): StateReader
}

export interface NotificationOptions {
  /**
   * The last block that the extension has processed. Without a hash it is the chain's block of
   * that number. By default the last finished block, or for a new extension the chain's head.
   */
  readonly head?: { readonly number: bigint | number; readonly hash?: Hex | undefined } | undefined
  /** How many notifications may wait before the chain does. 1024 by default. */
  readonly capacity?: number | undefined
}

export interface ChainNotification {
  readonly type: 'committed' | 'reverted' | 'reorged'
  /** The blocks that left the chain, oldest first. Undo them before taking in `committed`. */
  readonly reverted: readonly ExtensionBlock[]
  readonly committed: readonly ExtensionBlock[]
  /** The extension's head once it has processed this. */
  readonly head: BlockId
}

export interface ExtensionBlock extends BlockId {
  readonly header: Sealed<TempoHeader>
  readonly transactions: readonly { hash: Hex; from: Address; transaction: Transaction }[]
  readonly receipts: readonly Receipt[]
  /** Every account and slot that differs from the parent's state, with both values. */
  readonly stateDiff: StateChanges
}

/** An extension stopped, or cannot start from where it asks to. */
export class ExtensionError extends TempoSimError {
  override name = 'ExtensionError'
}

export function idOf({ block: { header } }: StoredBlock): BlockId {
  return { number: header.number, hash: header.hash }
}

export function notificationOf(
  reverted: readonly StoredBlock[],
  committed: readonly StoredBlock[],
  head: BlockId,
): ChainNotification {
  const removes = committed.length > 0 ? 'reorged' : 'reverted'
  return {
    type: reverted.length > 0 ? removes : 'committed',
    reverted: reverted.map(extensionBlock),
    committed: committed.map(extensionBlock),
    head,
  }
}

function extensionBlock(stored: StoredBlock): ExtensionBlock {
  return {
    ...idOf(stored),
    header: stored.block.header,
    transactions: stored.transactions.map(({ signed }) => ({
      hash: signed.hash,
      from: signed.sender,
      transaction: signed.transaction,
    })),
    receipts: stored.transactions.map(({ receipt }) => receipt),
    stateDiff: stored.changes,
  }
}
