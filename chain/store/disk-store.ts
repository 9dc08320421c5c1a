import { bigIntToBytes, hexToBytes } from '../../protocol/bytes.js'
import { max } from '../../protocol/math.js'
import { decodeRlp, encodeRlp, rlpTuple, rlpUint } from '../../protocol/rlp.js'
import { hashKey } from '../../state/store/state-layout.js'
import { type Database, numberKey, WriteBatch } from '../../state/store/tables.js'
import {
  dropChangeSet,
  unwindState,
  writeFirstState,
  writePreimages,
  writeState,
} from '../../state/store/write-state.js'
import type { WorldState } from '../../state/world-state.js'
import {
  blockHashReach,
  type ChainStore,
  type NewBlock,
  type Pending,
  type StoredBlock,
} from './chain-store.js'
import {
  blockHashesTable,
  blockNumbersTable,
  blocksTable,
  logTable,
  metaKeys,
  metaTable,
  required,
  revertedBlocksTable,
  revertedKey,
  transactionsTable,
} from './chain-tables.js'
import { DiskLog } from './disk-log.js'
import { DiskReader } from './disk-reader.js'
import { LayeredStore } from './layered-store.js'
import { decodePending, encodeMark, encodePending, encodeStoredBlock } from './records.js'

/** When this many nodes have been loaded or written, the head's state lets go of them. */
const maxNodesInMemory = 100_000
const levelsKeptInMemory = 3

/** Adds the genesis to the batch that fills a new directory. */
export function writeGenesis(
  batch: WriteBatch,
  { stored, applied }: NewBlock,
  pending: Pending,
  keepsPreimages: boolean,
): void {
  const { header } = stored.block
  addBlock(batch, stored)
  writeFirstState(batch, applied.trieUpdates)
  if (keepsPreimages) writePreimages(batch, applied.trieUpdates)
  batch.set(logTable, numberKey(0), encodeMark(header, header.number))
  batch.set(metaTable, metaKeys.extent, encodeRlp([header.number, header.number, 0n]))
  batch.set(metaTable, metaKeys.pending, encodePending(pending))
}

/** A chain in a data directory. Each change is one write, which is on the disk when it returns. */
export class DiskStore extends DiskReader implements ChainStore {
  readonly log: DiskLog
  readonly #database: Database
  readonly #keepsPreimages: boolean
  #headState: WorldState
  #nodesWritten = 0
  /** Pruned blocks from here to `earliest` are deleted with the next commit, to save it a sync. */
  #earliestOnDisk: bigint

  constructor(database: Database, keepsPreimages: boolean) {
    const extent = rlpTuple(decodeRlp(required(database, metaTable, metaKeys.extent)), 'extent', 3)
    super(database, rlpUint(extent[0], 'earliest', 64), rlpUint(extent[1], 'head', 64))
    this.log = new DiskLog(database, Number(rlpUint(extent[2], 'sequence', 64)))
    this.#database = database
    this.#keepsPreimages = keepsPreimages
    this.#earliestOnDisk = this.earliest
    this.#headState = super.state(this.head.block.header.number)
  }

  override state(number: bigint): WorldState {
    if (number !== this.head.block.header.number) return super.state(number)
    if (this.fetches + this.#nodesWritten > maxNodesInMemory) {
      this.#headState = this.#headState.blind(this.providerAt(this.head), levelsKeptInMemory)
      this.fetches = 0
      this.#nodesWritten = 0
    }
    return this.#headState
  }

  loadPending(): Pending {
    return decodePending(required(this.#database, metaTable, metaKeys.pending))
  }

  savePending(pending: Pending): void {
    const batch = new WriteBatch()
    batch.set(metaTable, metaKeys.pending, encodePending(pending))
    this.log.writeWith(batch)
  }

  commit(base: bigint, blocks: readonly NewBlock[], pending?: Pending): void {
    const baseBlock = this.requireBlock(base)
    const unwinds = base < this.head.block.header.number
    const moves = unwinds || blocks.length > 0
    const head = blocks.at(-1)?.stored ?? baseBlock
    const { header } = head.block

    const batch = this.#startBatch(header.number, this.log.last + Number(moves))
    for (let number = this.head.block.header.number; number > base; number--) {
      this.#unwind(batch, number)
    }
    const sizes = blocks.map(({ stored, applied: { trieUpdates } }) => {
      const { number } = stored.block.header
      this.#nodesWritten += writeState(this.#database, batch, number, trieUpdates)
      if (this.#keepsPreimages) writePreimages(batch, trieUpdates)
      return addBlock(batch, stored)
    })
    if (pending) batch.set(metaTable, metaKeys.pending, encodePending(pending))
    this.log.writeWith(batch, moves ? { head: header, base } : undefined)

    this.#earliestOnDisk = this.earliest
    if (!moves) return
    if (unwinds) this.forgetBlocksAfter(base)
    for (const [index, { stored }] of blocks.entries()) this.remember(stored, sizes[index] ?? 0)
    this.head = head
    this.#headState =
      blocks.at(-1)?.applied.state.withProvider(this.providerAt(head)) ?? super.state(base)
  }

  prune(earliest: bigint): void {
    this.earliest = max(this.earliest, earliest)
  }

  branch(): ChainStore {
    const snapshot = this.#database.snapshot()
    const reader = new DiskReader(snapshot, this.earliest, this.head.block.header.number)
    return LayeredStore.over(reader, snapshot.release)
  }

  async close(): Promise<void> {
    try {
      if (this.#earliestOnDisk < this.earliest || this.log.hasUnsavedCheckpoints) {
        this.log.writeWith(this.#startBatch(this.head.block.header.number, this.log.last))
      }
    } finally {
      await this.#database.close()
    }
  }

  /** A batch that deletes what was pruned, and says how far the chain reaches. */
  #startBatch(head: bigint, sequence: number): WriteBatch {
    const batch = new WriteBatch()
    batch.set(metaTable, metaKeys.extent, encodeRlp([this.earliest, head, BigInt(sequence)]))
    if (this.#earliestOnDisk === this.earliest) return batch

    for (let number = this.#earliestOnDisk; number < this.earliest; number++) {
      removeBlock(batch, this.load(number))
      dropChangeSet(this.#database, batch, number + 1n)
      if (number < blockHashReach) continue
      batch.set(blockHashesTable, numberKey(number - blockHashReach), undefined)
    }
    for (const [key] of this.#database.range(revertedBlocksTable, '')) {
      if (key >= numberKey(this.earliest)) break
      batch.set(revertedBlocksTable, key, undefined)
    }
    return batch
  }

  #unwind(batch: WriteBatch, number: bigint): void {
    const stored = this.requireBlock(number)
    unwindState(this.#database, batch, number)
    removeBlock(batch, stored)
    batch.set(blockHashesTable, numberKey(number), undefined)
    batch.set(revertedBlocksTable, revertedKey(stored.block.header), encodeStoredBlock(stored))
  }
}

/** Returns the size of the block's record. */
function addBlock(batch: WriteBatch, stored: StoredBlock): number {
  const { header, transactions } = stored.block
  const record = encodeStoredBlock(stored)
  batch.set(blocksTable, numberKey(header.number), record)
  batch.set(blockHashesTable, numberKey(header.number), hexToBytes(header.hash))
  batch.set(blockNumbersTable, hashKey(header.hash), bigIntToBytes(header.number, 8))
  for (const [index, { hash }] of transactions.entries()) {
    batch.set(transactionsTable, hashKey(hash), encodeRlp([header.number, BigInt(index)]))
  }
  return record.length
}

function removeBlock(batch: WriteBatch, { block: { header, transactions } }: StoredBlock): void {
  batch.set(blocksTable, numberKey(header.number), undefined)
  batch.set(blockNumbersTable, hashKey(header.hash), undefined)
  for (const { hash } of transactions) batch.set(transactionsTable, hashKey(hash), undefined)
}
