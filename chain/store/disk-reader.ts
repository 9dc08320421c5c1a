import { bytesToBigInt, bytesToHex, type Hex } from '../../protocol/bytes.js'
import { TempoSimError } from '../../protocol/errors.js'
import { decodeRlp, rlpTuple, rlpUint } from '../../protocol/rlp.js'
import { storedState } from '../../state/store/read-state.js'
import { hashKey, preimagesTable } from '../../state/store/state-layout.js'
import { numberKey, type TableReader } from '../../state/store/tables.js'
import type { StateProvider } from '../../state/trie/provider.js'
import { WorldState } from '../../state/world-state.js'
import {
  type ChainReader,
  PrunedHistoryError,
  type StoredBlock,
  type TransactionLocation,
} from './chain-store.js'
import {
  blockHashesTable,
  blockNumbersTable,
  blocksTable,
  required,
  transactionsTable,
} from './chain-tables.js'
import { decodeStoredBlock } from './records.js'

/** A state was kept, and read after its block had been taken out of the chain. */
class RevertedStateError extends TempoSimError {
  override name = 'RevertedStateError'

  constructor(number: bigint, hash: Hex) {
    super(`the state of block ${number} (${hash}) is gone: that block was reverted`)
  }
}

/** Of their stored size. Decoded, blocks take several times as much. */
const cachedBlockBytes = 4 * 2 ** 20

/** The chain that some tables hold. It keeps nothing in memory but recent blocks. */
export class DiskReader implements ChainReader {
  head: StoredBlock
  earliest: bigint
  /** Trie nodes that its states have loaded. */
  protected fetches = 0
  readonly #tables: TableReader
  readonly #cache = new Map<bigint, { stored: StoredBlock; size: number }>()
  #cachedBytes = 0
  #unwinds = 0

  constructor(tables: TableReader, earliest: bigint, head: bigint) {
    this.#tables = tables
    this.earliest = earliest
    this.head = this.load(head)
  }

  block(number: bigint): StoredBlock | undefined {
    const headNumber = this.head.block.header.number
    if (number < this.earliest || number > headNumber) return undefined
    return number === headNumber ? this.head : this.load(number)
  }

  blockHash(number: bigint): Hex | undefined {
    if (number < 0n || number > this.head.block.header.number) return undefined
    const hash = this.#tables.get(blockHashesTable, numberKey(number))
    return hash && bytesToHex(hash)
  }

  blockByHash(hash: Hex): StoredBlock | undefined {
    const number = this.#tables.get(blockNumbersTable, hashKey(hash))
    return number && this.block(bytesToBigInt(number))
  }

  locate(transactionHash: Hex): TransactionLocation | undefined {
    const location = this.#tables.get(transactionsTable, hashKey(transactionHash))
    if (!location) return undefined
    const [number, index] = rlpTuple(decodeRlp(location), 'a location', 2)
    const stored = this.block(rlpUint(number, 'block number', 64))
    return stored && { stored, index: Number(rlpUint(index, 'index', 32)) }
  }

  state(number: bigint): WorldState {
    const stored = this.requireBlock(number)
    return WorldState.fromRoot(stored.block.header.stateRoot, this.providerAt(stored))
  }

  preimage(hash: Hex): Uint8Array | undefined {
    return this.#tables.get(preimagesTable, hashKey(hash))
  }

  protected requireBlock(number: bigint): StoredBlock {
    const stored = this.block(number)
    if (stored) return stored
    if (number < this.earliest) throw new PrunedHistoryError(number, this.earliest)
    throw new RangeError(`block ${number} is past the head`)
  }

  /** It follows its block into history, and fails by name once the block is pruned or reverted. */
  protected providerAt(stored: StoredBlock): StateProvider {
    const { number, hash } = stored.block.header
    let checkedUnwinds = this.#unwinds
    return storedState(this.#tables, number, () => {
      if (number < this.earliest) throw new PrunedHistoryError(number, this.earliest)
      if (checkedUnwinds !== this.#unwinds && this.blockHash(number) !== hash) {
        throw new RevertedStateError(number, hash)
      }
      checkedUnwinds = this.#unwinds
      this.fetches++
      return number === this.head.block.header.number
    })
  }

  protected forgetBlocksAfter(base: bigint): void {
    this.#unwinds++
    for (const number of this.#cache.keys()) if (number > base) this.#evict(number)
  }

  protected remember(stored: StoredBlock, size: number): void {
    this.#cache.set(stored.block.header.number, { stored, size })
    this.#cachedBytes += size
    for (const number of this.#cache.keys()) {
      if (this.#cachedBytes <= cachedBlockBytes || this.#cache.size === 1) return
      this.#evict(number)
    }
  }

  #evict(number: bigint): void {
    this.#cachedBytes -= this.#cache.get(number)?.size ?? 0
    this.#cache.delete(number)
  }

  protected load(number: bigint): StoredBlock {
    const cached = this.#cache.get(number)
    if (cached) return cached.stored
    const record = required(this.#tables, blocksTable, numberKey(number))
    const stored = decodeStoredBlock(record)
    this.remember(stored, record.length)
    return stored
  }
}
