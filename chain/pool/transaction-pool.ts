import type { Address, Hex } from '../../protocol/bytes.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { noChanges } from '../../state/changes.js'
import type { StateChanges } from '../../state/reader.js'
import { type Admission, admit, isRefusal, orRefusal, type Refusal, readmit } from './admission.js'
import { type BestTransactions, bestTransactions } from './best.js'
import { type Entry, sequenceIdOf, type TransactionOrigin } from './entry.js'
import { type Departure, type Fate, FateRecord } from './fates.js'
import { expiryMarginSeconds } from './field-limits.js'
import { type Head, headAfter } from './head.js'
import type { BlockRoom } from './heads.js'
import { NoncePool, type NoncePoolMetrics } from './nonce-pool.js'
import { type PoolOptions, type PoolSettings, settingsOf } from './options.js'
import { PoolRejectionError } from './rejection.js'
import { ChangedSettings, fateOfPassed, followNonces, type PoolUpdate } from './upkeep.js'
import type { PoolView } from './view.js'
import { type Terms, Watchlist } from './watchlist.js'

export type { PoolView }

export interface PoolFilter {
  readonly sender?: Address | undefined
  readonly origin?: TransactionOrigin | undefined
  /** The list ends with the first transaction that takes its encoded size past this. */
  readonly maxBytes?: number | undefined
}

export interface PoolMetrics {
  readonly pending: number
  readonly queued: number
  readonly refused: number
  /** How often upkeep has tried a pooled transaction again. */
  readonly revalidated: number
  readonly protocol: NoncePoolMetrics
  readonly aa2d: NoncePoolMetrics
}

type Placement = 'pending' | 'queued'

/**
 * The AA 2D pool and the protocol-nonce pool behind one door. Each method makes all its reads of
 * state before it changes anything, so one that a read interrupts can be called again.
 */
export class TransactionPool {
  readonly #settings: PoolSettings
  readonly #protocolPool: NoncePool
  readonly #pool2d: NoncePool
  readonly #pools: readonly NoncePool[]
  readonly #byHash = new Map<Hex, Entry>()
  readonly #watchlist = new Watchlist()
  readonly #fates: FateRecord
  #head: Head | undefined
  #sweep: { readonly at: bigint; readonly pending: readonly Entry[] } | undefined
  #counts = { offered: 0, refused: 0, revalidated: 0 }

  constructor(options: PoolOptions = {}) {
    this.#settings = settingsOf(options)
    this.#fates = new FateRecord(this.#settings.maxFates)
    const onRemoval = (entry: Entry, fate: Departure | undefined): void => {
      this.#byHash.delete(entry.signed.hash)
      this.#watchlist.delete(entry)
      if (fate) this.#fates.record(entry.signed.hash, fate)
    }
    this.#protocolPool = new NoncePool('protocol', this.#settings, onRemoval)
    this.#pool2d = new NoncePool('2d', this.#settings, onRemoval)
    this.#pools = [this.#protocolPool, this.#pool2d]
  }

  get size(): number {
    return this.#byHash.size
  }

  get metrics(): PoolMetrics {
    const protocol = this.#protocolPool.metrics
    const aa2d = this.#pool2d.metrics
    const { refused, revalidated } = this.#counts
    const pending = protocol.pending + aa2d.pending
    return { pending, queued: this.size - pending, refused, revalidated, protocol, aa2d }
  }

  /** Throws an `InvalidTransactionError` or a `PoolRejectionError`, and remembers it as the fate. */
  add(signed: SignedTransaction, view: PoolView, origin: TransactionOrigin = 'local'): Placement {
    const result = this.addAll([signed], view, origin)[0] as Placement | Refusal
    if (isRefusal(result)) throw result
    return result
  }

  /** Offers each in turn. A refusal takes the place of its result and stops no other. */
  addAll(
    batch: readonly SignedTransaction[],
    view: PoolView,
    origin: TransactionOrigin = 'local',
  ): (Placement | Refusal)[] {
    const verdicts = this.#judge(batch, view, headAfter(this.#head, view), origin)
    this.#head ??= headAfter(undefined, view)
    for (const pool of this.#pools) pool.setBaseFee(view.block.baseFeePerGas)
    return verdicts.map(([signed, verdict]) => this.#place(signed, verdict))
  }

  /** It passes over a sequence from the first that is not valid at `timestamp` or finds no `room`. */
  best(baseFee: bigint, timestamp?: bigint, room?: BlockRoom): BestTransactions {
    return bestTransactions(this.#pools, { baseFee, timestamp, room })
  }

  /** Those behind it in its sequence are queued. Returns whether it was pooled. */
  drop(hash: Hex, why = 'dropped on request'): boolean {
    const entry = this.#byHash.get(hash)
    if (entry) this.#remove(entry, { status: 'dropped', message: why })
    return entry !== undefined
  }

  /** Drops it with all later nonces of its sequence, and returns them. */
  dropWithDescendants(hash: Hex, why = 'dropped on request'): SignedTransaction[] {
    const first = this.#byHash.get(hash)
    if (!first) return []
    const sequence = this.#poolOf(first).sequences.get(first.sequenceId)?.entries.values() ?? []
    const doomed = [...sequence].filter(({ nonce }) => nonce >= first.nonce)
    return this.#dropAll(doomed, why)
  }

  dropSender(sender: Address, why = 'dropped with all of its sender'): SignedTransaction[] {
    return this.#dropAll(this.#sentBy(lowerCase(sender)), why)
  }

  clear(): void {
    this.#dropAll([...this.#byHash.values()], 'the pool was cleared')
  }

  /** Call it after each block, reorg, change of state and jump in time. */
  update(update: PoolUpdate, view: PoolView): void {
    const { mined = [], changes = noChanges, logs = [], reverted = [] } = update
    const { timestamp: now, baseFeePerGas } = view.block
    const head = headAfter(this.#head, view)
    const included = new Map(mined.map((signed) => [signed.hash, signed]))
    const reviews = this.#review(changes, new ChangedSettings(logs), included, view, head)
    const returning = reverted.filter((signed) => !signed.isSystem && !included.has(signed.hash))
    const verdicts = this.#judge(returning, view, head, 'external')

    followNonces(this.#protocolPool, this.#pool2d, changes, fateOfPassed(included))
    for (const hash of included.keys()) {
      const entry = this.#byHash.get(hash)
      if (entry) this.#remove(entry, undefined)
      this.#fates.forget(hash)
    }
    for (const [entry, review] of reviews) {
      if (!('status' in review && review.status === 'expired')) this.#counts.revalidated++
      if ('status' in review) this.#remove(entry, review)
      else if (this.#byHash.has(entry.signed.hash)) this.#watchlist.set(entry, review)
    }
    for (const pool of this.#pools) pool.setBaseFee(baseFeePerGas)
    if (head.number !== this.#head?.number) this.#sweepStale(now)
    for (const [signed, verdict] of verdicts) this.#place(signed, verdict)
    for (const pool of this.#pools) {
      const message = `still queued after ${this.#settings.maxQueuedSeconds} seconds`
      for (const entry of pool.overdue(now)) {
        pool.remove(entry, { status: 'evicted', reason: 'Stale', message })
      }
      pool.enforceLimits()
    }
    this.#head = head
  }

  /** Costs by what is pooled, and nothing by what is remembered. */
  clone(): TransactionPool {
    const copy = new TransactionPool(this.#settings)
    copy.#protocolPool.copyFrom(this.#protocolPool)
    copy.#pool2d.copyFrom(this.#pool2d)
    for (const [hash, entry] of this.#byHash) {
      copy.#byHash.set(hash, entry)
      copy.#watchlist.set(entry, this.#watchlist.termsOf(entry))
    }
    copy.#fates.copyFrom(this.#fates)
    copy.#head = this.#head
    copy.#sweep = this.#sweep
    copy.#counts = { ...this.#counts }
    return copy
  }

  get(hash: Hex): SignedTransaction | undefined {
    return this.#byHash.get(hash)?.signed
  }

  /** Undefined for a transaction that was mined, never offered, or left too long ago. */
  fate(hash: Hex): Fate | undefined {
    const entry = this.#byHash.get(hash)
    if (!entry) return this.#fates.get(hash)
    const pool = this.#poolOf(entry)
    if (pool.queued.entries.has(entry)) return pool.whyQueued(entry)
    const { transaction } = entry.signed
    const validAfter = transaction.type === 'tempo' ? transaction.validAfter : undefined
    const from = validAfter === undefined ? '' : ` from time ${validAfter} on`
    return { status: 'pending', message: `waits for a block${from}` }
  }

  /** In the order of arrival. */
  pending(filter: PoolFilter = {}): SignedTransaction[] {
    return this.#list('pending', filter)
  }

  /** In the order of arrival. */
  queued(filter: PoolFilter = {}): SignedTransaction[] {
    return this.#list('queued', filter)
  }

  /** The first nonce from `stateNonce` on that no pooled transaction has. */
  nextNonce(sender: Address, nonceKey: bigint, stateNonce: bigint): bigint {
    const pool = nonceKey === 0n ? this.#protocolPool : this.#pool2d
    const sequence = pool.sequences.get(sequenceIdOf(lowerCase(sender), nonceKey))
    let nonce = sequence?.stateNonce === stateNonce ? sequence.pendingEnd : stateNonce
    while (sequence?.entries.has(nonce)) nonce++
    return nonce
  }

  #poolOf({ nonceSlot }: Entry): NoncePool {
    return nonceSlot === undefined ? this.#protocolPool : this.#pool2d
  }

  #sentBy(sender: Address): Entry[] {
    return [...this.#protocolPool.sentBy(sender), ...this.#pool2d.sentBy(sender)]
  }

  #remove(entry: Entry, fate: Departure | undefined): void {
    this.#poolOf(entry).remove(entry, fate)
  }

  #dropAll(entries: Entry[], message: string): SignedTransaction[] {
    for (const entry of entries.sort(byArrival)) this.#remove(entry, { status: 'dropped', message })
    return entries.map(({ signed }) => signed)
  }

  #list(placement: Placement, filter: PoolFilter): SignedTransaction[] {
    const { sender, origin, maxBytes = Number.POSITIVE_INFINITY } = filter
    const listed: SignedTransaction[] = []
    let bytes = 0
    const sent = sender && this.#sentBy(lowerCase(sender)).sort(byArrival)
    for (const entry of sent ?? this.#byHash.values()) {
      if (origin && entry.origin !== origin) continue
      if (!this.#poolOf(entry)[placement].entries.has(entry)) continue
      listed.push(entry.signed)
      bytes += entry.signed.encoded.length
      if (bytes > maxBytes) break
    }
    return listed
  }

  #judge(
    batch: readonly SignedTransaction[],
    view: PoolView,
    { proposers }: Head,
    origin: TransactionOrigin,
  ): [SignedTransaction, Admission | Refusal][] {
    return batch.map((signed, index) => {
      const offer = { signed, origin, arrival: this.#counts.offered + index }
      return [signed, orRefusal(() => admit(offer, view, this.#settings, proposers))]
    })
  }

  #place(signed: SignedTransaction, verdict: Admission | Refusal): Placement | Refusal {
    this.#counts.offered++
    const result = isRefusal(verdict) ? verdict : orRefusal(() => this.#insert(verdict))
    if (!isRefusal(result)) return result
    this.#counts.refused++
    const { reason, message } = result
    if (!this.#byHash.has(signed.hash)) {
      this.#fates.record(signed.hash, { status: 'refused', reason, message })
    }
    return result
  }

  #insert({ entry, terms, stateNonce }: Admission): Placement {
    const { hash } = entry.signed
    const pool = this.#poolOf(entry)
    if (this.#byHash.has(hash)) throw new PoolRejectionError('AlreadyKnown', 'already known')
    const sequence = pool.sequences.get(entry.sequenceId)
    if (sequence && sequence.stateNonce !== stateNonce) {
      pool.setStateNonce(sequence, stateNonce, fateOfPassed(new Map()))
    }
    pool.checkPlace(entry, stateNonce)
    this.#byHash.set(hash, entry)
    this.#watchlist.set(entry, terms)
    this.#fates.forget(hash)
    pool.insert(entry, stateNonce)
    pool.enforceLimits()
    if (!this.#byHash.has(hash)) throw new PoolRejectionError('PoolFull', 'txpool is full')
    return pool.pending.entries.has(entry) ? 'pending' : 'queued'
  }

  /** For each transaction that the update bears on, why it leaves or the terms on which it stays. */
  #review(
    changes: StateChanges,
    settings: ChangedSettings,
    included: ReadonlyMap<Hex, unknown>,
    view: PoolView,
    { rules, proposers }: Head,
  ): Map<Entry, Departure | Terms> {
    const isMined = (entry: Entry): boolean => included.has(entry.signed.hash)
    const cutoff = view.block.timestamp + expiryMarginSeconds
    const { expired, affected } = this.#watchlist.review(changes, cutoff, isMined)
    const senders = [...settings.accounts]
    for (const [address, { code }] of changes) if (code) senders.push(address)
    const others =
      rules === this.#head?.rules
        ? senders.flatMap((sender) => this.#sentBy(sender))
        : this.#byHash.values()
    for (const entry of others) if (!isMined(entry)) affected.add(entry)

    const reviews = new Map<Entry, Departure | Terms>()
    for (const entry of expired) {
      const { deadline } = this.#watchlist.termsOf(entry)
      const message = `it or its access key expires at ${deadline}, and the time is ${view.block.timestamp}`
      reviews.set(entry, { status: 'expired', message })
      affected.delete(entry)
    }
    for (const entry of affected) {
      const { feeToken } = this.#watchlist.termsOf(entry)
      const review = settings.fateOf(entry.signed, feeToken) ?? readmit(entry, view, proposers)
      if (!isRefusal(review)) reviews.set(entry, review)
      else reviews.set(entry, { status: 'evicted', reason: review.reason, message: review.message })
    }
    return reviews
  }

  /** What is pending at two sweeps in a row is taken to be of no use to any block. */
  #sweepStale(now: bigint): void {
    const previous = this.#sweep
    if (previous && now - previous.at < this.#settings.staleSweepSeconds) return
    const stale = previous?.pending.filter((entry) =>
      this.#poolOf(entry).pending.entries.has(entry),
    )
    const message = `pending since time ${previous?.at}, and no block took it`
    for (const entry of stale ?? []) {
      this.#remove(entry, { status: 'evicted', reason: 'Stale', message })
    }
    this.#sweep = { at: now, pending: this.#pools.flatMap((pool) => [...pool.pending.entries]) }
  }
}

/** Callers may hold checksummed addresses. */
function lowerCase(address: Address): Address {
  return address.toLowerCase() as Address
}

function byArrival(left: Entry, right: Entry): number {
  return left.arrival - right.arrival
}
