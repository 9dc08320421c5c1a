import type {
  InvalidTransactionError,
  InvalidTransactionReason,
} from '../evm/invalid-transaction.js'
import type { HeaderTemplate } from '../evm/network.js'
import type { Address } from '../protocol/bytes.js'
import { InputError } from '../protocol/errors.js'
import { type Sealed, type TempoHeader, timestampMillis } from '../protocol/header.js'
import { max, min } from '../protocol/math.js'
import type { SignedTransaction } from '../protocol/transaction/signed-transaction.js'
import { combineChanges, differenceOf, noChanges } from '../state/changes.js'
import { StateOverlay } from '../state/overlay.js'
import type { StateChanges, StateReader } from '../state/reader.js'
import { BlockBuilder, isLasting } from './block-builder.js'
import { type Chain, type ExecutionView, headerAfter, viewAt } from './chain.js'
import type { Cheat } from './cheats.js'
import { afterBlock, type Clock, nextBlockTime } from './clock.js'
import type { ConsensusMemo } from './consensus.js'
import { runNative } from './native.js'
import type { TransactionPool } from './pool/transaction-pool.js'
import { Snapshots } from './snapshots.js'
import {
  type NewBlock,
  type Pending,
  PrunedHistoryError,
  type StoredBlock,
} from './store/chain-store.js'
import { LayeredStore } from './store/layered-store.js'

/** One step of the canonical chain. Both lists are oldest first, and either may be empty. */
export interface ChainUpdate {
  readonly reverted: readonly StoredBlock[]
  readonly committed: readonly StoredBlock[]
}

export interface NodeListener {
  /** The node waits for a promise before it changes again. */
  chainUpdated?(update: ChainUpdate): void | Promise<void>
  transactionAdded?(signed: SignedTransaction, status: 'pending' | 'queued'): void
  /** The earliest block that must not be pruned yet. */
  earliestNeeded?(): bigint | undefined
  /** Called at once, where `closing` waits for its turn. */
  closeRequested?(): void
  closing?(): void | Promise<void>
}

/** What a snapshot or a branch takes along, beside the blocks. */
export interface Moment extends Pending {
  readonly pool: TransactionPool
}

/** A batch for the disk ends at whichever of these it reaches first. */
const batchLimits = { blocks: 256, transactions: 10_000 }

/** Why a valid transaction may have to wait for a later block. */
const waitingReasons: ReadonlySet<InvalidTransactionReason> = new Set([
  'GasLimitAboveBlock',
  'FeeCapBelowBaseFee',
])

/** A running chain with its pool and clock. Changes to it take turns; reading needs no turn. */
export class SimulatedNode {
  readonly chain: Chain
  readonly listeners = new Set<NodeListener>()
  readonly impersonation = { everyone: false, accounts: new Set<Address>() }
  /** How many blocks behind the head are kept. Undefined keeps all. */
  readonly history: bigint | undefined
  readonly #snapshots = new Snapshots<Moment>()
  #moment: Moment
  #latest: { base: StateReader; state: StateOverlay } | undefined
  #turn: Promise<unknown> = Promise.resolve()
  #closed: Promise<void> | undefined

  constructor(chain: Chain, moment: Moment, history?: bigint) {
    this.chain = chain
    this.#moment = moment
    this.history = history
  }

  get head(): Sealed<TempoHeader> {
    return this.chain.store.head.block.header
  }

  get pool(): TransactionPool {
    return this.#moment.pool
  }

  get clock(): Clock {
    return this.#moment.clock
  }

  get cheats(): StateChanges {
    return this.#moment.cheats
  }

  /** What consensus will build the next block on. */
  get memo(): ConsensusMemo {
    return this.#moment.memo ?? this.chain.store.head.memo
  }

  /** The head's state with the cheats since. It stays as it is when the chain moves on. */
  get state(): StateReader {
    // A store that lets go of what was read gives a new base, and the overlay must let go too.
    const base = this.chain.store.state(this.head.number)
    if (this.#latest?.base !== base) {
      const state = new StateOverlay(base)
      state.apply(this.cheats)
      this.#latest = { base, state }
    }
    return this.#latest.state
  }

  /** The next block's header if it were mined now, but for what consensus decides. */
  nextHeader(): HeaderTemplate<TempoHeader> {
    return headerAfter(this.chain, this.head, nextBlockTime(this.clock, timestampMillis(this.head)))
  }

  /** The latest state, under the next block's environment. */
  nextView(): ExecutionView {
    return viewAt(this.chain, this.nextHeader(), this.state)
  }

  /** Runs `change` when all that was asked for before it is done. It must not wait for a turn itself. */
  inTurn<Result>(change: () => Result | Promise<Result>): Promise<Result> {
    if (this.#closed) return Promise.reject(new InputError('the simulator is closed'))
    const result = this.#turn.then(change)
    this.#turn = result.catch(() => undefined)
    return result
  }

  /** Offers a transaction to the pool. Mining it is the miner's business. */
  admit(signed: SignedTransaction): Promise<'pending' | 'queued'> {
    return this.inTurn(async () => {
      this.chain.fork?.forecast.expectTransaction(signed)
      const status = await this.chain.withState(() => this.pool.add(signed, this.nextView()))
      for (const listener of this.listeners) listener.transactionAdded?.(signed, status)
      return status
    })
  }

  /** Tells consensus something between blocks, such as that a validator went offline. */
  amendMemo(amended: () => ConsensusMemo): Promise<void> {
    return this.inTurn(() => {
      this.#amend({ memo: amended() })
    })
  }

  /** Mines one block from the pool. With `skipsEmpty`, none where no transaction could go in. */
  mineBlock(skipsEmpty = false): Promise<StoredBlock | undefined> {
    return this.inTurn(async () => (await this.#mine(skipsEmpty))?.stored)
  }

  /** Mines blocks, empty ones if need be. On disk they are saved, and announced, in batches. */
  async mineBlocks(count: number): Promise<void> {
    for (let left = count; left > 0; ) {
      if (left > 1 && this.chain.store.savePending) {
        left -= await this.inTurn(() => this.#mineBatch(left))
      } else {
        await this.mineBlock()
        left--
      }
    }
  }

  /** A draft of this node mines them, so that nobody sees a block before the batch is saved. */
  async #mineBatch(count: number): Promise<number> {
    const store = LayeredStore.over(this.chain.store)
    const draft = new SimulatedNode({ ...this.chain, store }, copyOf(this.#moment))
    const blocks: NewBlock[] = []
    try {
      let transactions = 0
      while (
        blocks.length < Math.min(count, batchLimits.blocks) &&
        transactions < batchLimits.transactions
      ) {
        const block = await draft.#mine(false)
        if (block) blocks.push(block)
        transactions += block?.stored.transactions.length ?? 0
      }
    } finally {
      // The blocks before one that fails stay, as they do when mined one by one.
      await this.#announce(await this.#commit(this.head.number, blocks, draft.#moment))
    }
    return blocks.length
  }

  async #mine(skipsEmpty: boolean): Promise<NewBlock | undefined> {
    const { store } = this.chain
    const builder = await BlockBuilder.open(this.chain, {
      parent: { ...store.head, memo: this.memo },
      parentState: store.state(this.head.number),
      cheats: this.cheats,
      time: nextBlockTime(this.clock, timestampMillis(this.head)),
    })
    const invalid: [SignedTransaction, InvalidTransactionError][] = []
    const { baseFeePerGas = 0n, timestamp } = builder.header
    const best = this.pool.best(baseFeePerGas, timestamp, builder.room)
    for (const signed of best) {
      const refusal = await builder.add(signed).catch((error: unknown) => {
        // Left in the pool, it would fail every later block too.
        if (isLasting(error)) this.pool.drop(signed.hash, `it could not be run: ${error}`)
        throw error
      })
      if (!refusal) continue
      best.skipSequence()
      if (!waitingReasons.has(refusal.reason)) invalid.push([signed, refusal])
    }
    for (const [signed, refusal] of invalid) this.pool.drop(signed.hash, refusal.message)
    if (skipsEmpty && builder.isEmpty) return undefined

    const block = await builder.seal()
    await this.#move(this.head.number, [block], {
      pool: this.pool,
      clock: afterBlock(this.clock),
      cheats: noChanges,
    })
    return block
  }

  /** Replaces the last `depth` blocks by one for each list. Their transactions return to the pool. */
  reorg(depth: bigint, replacements: readonly (readonly SignedTransaction[])[]): Promise<void> {
    return this.inTurn(async () => {
      const { store } = this.chain
      const base = this.head.number - depth
      if (base < 0n)
        throw new InputError(`cannot undo ${depth} blocks: the chain has ${this.head.number}`)
      let parent = store.block(base)
      if (!parent) throw new PrunedHistoryError(base, store.earliest)

      const blocks: NewBlock[] = []
      const unsaved = new Map<bigint, StoredBlock>()
      let { clock } = this
      // Later than the blocks that they replace, so that no new block equals an old one.
      let time = timestampMillis(this.head)
      for (const transactions of replacements) {
        time = nextBlockTime(clock, time)
        clock = afterBlock(clock)
        const parentState = blocks.at(-1)?.applied.state ?? store.state(base)
        const builder = await BlockBuilder.open(this.chain, {
          parent,
          parentState,
          cheats: noChanges,
          time,
          unsaved,
        })
        for (const signed of transactions) {
          const refusal = await builder.add(signed)
          if (refusal) throw refusal
        }
        const block: NewBlock = await builder.seal()
        blocks.push(block)
        parent = block.stored
        unsaved.set(parent.block.header.number, parent)
      }
      await this.#move(base, blocks, { pool: this.pool, clock, cheats: noChanges })
    })
  }

  cheat(cheat: Cheat): Promise<void> {
    return this.inTurn(async () => {
      const { changes } = await this.chain.withState(() => {
        const view = this.nextView()
        return runNative({ ...view, rules: view.protocol.rules }, cheat)
      })
      const cheats = combineChanges(this.chain.store.state(this.head.number), this.cheats, changes)
      this.#amend({ cheats })
      await this.#updatePool({ mined: [], changes, logs: [] })
    })
  }

  /** `change` gets the clock and the head's time in milliseconds. */
  setClock(change: (clock: Clock, headTime: bigint) => Clock): Promise<void> {
    return this.inTurn(async () => {
      const headTime = timestampMillis(this.head)
      const clock = change(this.clock, headTime)
      // Refuses a time in a fork that we do not implement, before anything has changed.
      this.chain.network.rulesAt(nextBlockTime(clock, headTime) / 1000n)
      this.#amend({ clock })
      await this.#updatePool({ mined: [], changes: noChanges, logs: [] })
    })
  }

  snapshot(): Promise<number> {
    return this.inTurn(() => this.#snapshots.take(this.head.number, copyOf(this.#moment)))
  }

  hasSnapshot(id: number): boolean {
    return this.#snapshots.has(id)
  }

  /** Goes back to a snapshot and drops the later ones. With `keeps`, it can be used again. */
  revert(id: number, keeps: boolean): Promise<void> {
    return this.inTurn(async () => {
      const snapshot = this.#snapshots.get(id)
      const blocks: NewBlock[] = []
      for (const stored of snapshot.detached) {
        const parentState = blocks.at(-1)?.applied.state ?? this.chain.store.state(snapshot.base)
        blocks.push({
          stored,
          applied: await this.chain.withState(() => parentState.apply(stored.changes)),
        })
      }
      const update = await this.#commit(snapshot.base, blocks, copyOf(snapshot.saved))
      Object.assign(snapshot, { base: this.head.number, detached: [] })
      this.#snapshots.dropFrom(keeps ? id + 1 : id)
      await this.#announce(update)
    })
  }

  /** A node in memory that starts as this one is now. It has no snapshots and no listeners. */
  branch(): Promise<SimulatedNode> {
    return this.inTurn(() => {
      const chain = { ...this.chain, store: this.chain.store.branch() }
      const branch = new SimulatedNode(chain, copyOf(this.#moment), this.history)
      branch.impersonation.everyone = this.impersonation.everyone
      branch.impersonation.accounts = new Set(this.impersonation.accounts)
      return branch
    })
  }

  close(): Promise<void> {
    for (const listener of this.listeners) listener.closeRequested?.()
    this.#closed ??= this.inTurn(async () => {
      try {
        for (const listener of this.listeners) await listener.closing?.()
      } finally {
        await this.chain.store.close()
      }
    })
    return this.#closed
  }

  /** Moves the chain, and brings the pool in line with it. */
  async #move(base: bigint, blocks: readonly NewBlock[], moment: Moment): Promise<void> {
    const committed = blocks.map(({ stored }) => stored)
    const removed = this.#blocksAfter(base)
    let changes = committed[0]?.changes ?? noChanges
    if (removed.length > 0 || committed.length !== 1) {
      const target = blocks.at(-1)?.applied.state ?? this.chain.store.state(base)
      const touched = [this.cheats, ...[...removed, ...committed].map((stored) => stored.changes)]
      changes = await this.chain.withState(() => differenceOf(this.state, target, touched))
    }
    const update = await this.#commit(base, blocks, moment)

    const userTransactions = (list: readonly StoredBlock[]): SignedTransaction[] =>
      list.flatMap(({ block }) => block.transactions.filter((signed) => !signed.isSystem))
    try {
      await this.#updatePool({
        changes,
        mined: userTransactions(committed),
        reverted: userTransactions(removed).filter(({ hash }) => !this.chain.store.locate(hash)),
        logs: committed.flatMap(({ transactions }) =>
          transactions.flatMap(({ receipt }) => receipt.logs),
        ),
      })
    } finally {
      // The chain has moved, whatever became of the pool.
      await this.#announce(update)
    }
  }

  async #commit(base: bigint, blocks: readonly NewBlock[], moment: Moment): Promise<ChainUpdate> {
    const reverted = this.#blocksAfter(base)
    await this.chain.store.commit(base, blocks, moment)
    this.#enter(moment)
    this.#snapshots.detach(base, reverted)
    return { reverted, committed: blocks.map(({ stored }) => stored) }
  }

  async #announce(update: ChainUpdate): Promise<void> {
    if (update.reverted.length + update.committed.length === 0) return
    for (const listener of this.listeners) await listener.chainUpdated?.(update)
    if (this.history === undefined) return
    let earliest = this.#snapshots.earliestNeeded(this.head.number - this.history)
    for (const listener of this.listeners)
      earliest = min(earliest, listener.earliestNeeded?.() ?? earliest)
    await this.chain.store.prune(max(earliest, this.chain.store.earliest))
  }

  #blocksAfter(base: bigint): StoredBlock[] {
    const count = Number(this.head.number - base)
    return Array.from({ length: count }, (_, index) =>
      this.chain.store.block(base + 1n + BigInt(index)),
    ).filter((stored) => stored !== undefined)
  }

  #amend(change: Partial<Pending>): void {
    const moment = { ...this.#moment, ...change }
    this.chain.store.savePending?.(moment)
    this.#enter(moment)
  }

  #enter(moment: Moment): void {
    this.#moment = moment
    this.#latest = undefined
  }

  #updatePool(update: Parameters<TransactionPool['update']>[0]): Promise<unknown> {
    return this.chain.withState(() => this.pool.update(update, this.nextView()))
  }
}

function copyOf(moment: Moment): Moment {
  return { ...moment, pool: moment.pool.clone() }
}
