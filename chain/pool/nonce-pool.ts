import type { Address } from '../../protocol/bytes.js'
import type { Entry } from './entry.js'
import type { Departure, Waiting } from './fates.js'
import { Heads } from './heads.js'
import { Heap } from './heap.js'
import type { PoolLimits } from './options.js'
import { PoolRejectionError } from './rejection.js'
import { checkReplacement } from './replacement.js'
import { SubPool } from './sub-pool.js'

/** The transactions of one sender on one nonce key. Those in [stateNonce, pendingEnd) are pending. */
export interface Sequence {
  readonly entries: Map<bigint, Entry>
  stateNonce: bigint
  pendingEnd: bigint
  /** The one with the state's nonce. */
  head: Entry | undefined
}

export interface NoncePoolMetrics {
  readonly pending: number
  readonly queued: number
  readonly pendingBytes: number
  readonly queuedBytes: number
  readonly senders: number
  readonly sequences: number
  /** The nonce manager's slots that the pool follows. */
  readonly nonceSlots: number
  readonly inserted: number
  readonly removed: number
  readonly promoted: number
  readonly demoted: number
}

/** Undefined for a transaction that left because it was mined. */
type OnRemoval = (entry: Entry, fate: Departure | undefined) => void

/** Sequences of transactions. One instance is the AA 2D pool, and one holds protocol nonces. */
export class NoncePool {
  readonly pending: SubPool
  readonly queued: SubPool
  readonly heads = new Heads()
  readonly #isProtocol: boolean
  readonly #limits: PoolLimits
  readonly #onRemoval: OnRemoval
  readonly #sequences = new Map<string, Sequence>()
  readonly #bySlot = new Map<bigint, Sequence>()
  readonly #bySender = new Map<Address, Set<Entry>>()
  readonly #queuedByAge = new Heap<Entry>((a, b) => a.arrivedAt < b.arrivedAt)
  /** Queued ones whose fee cap, being below the base fee, may hold up their sequence. */
  readonly #parked = new Heap<Entry>((a, b) => a.feeCap > b.feeCap)
  #baseFee = 0n
  #counts = { inserted: 0, removed: 0, promoted: 0, demoted: 0 }

  constructor(kind: 'protocol' | '2d', limits: PoolLimits, onRemoval: OnRemoval) {
    this.pending = new SubPool(limits.maxPending, limits.maxPendingBytes)
    this.queued = new SubPool(limits.maxQueued, limits.maxQueuedBytes)
    this.#isProtocol = kind === 'protocol'
    this.#limits = limits
    this.#onRemoval = onRemoval
  }

  get metrics(): NoncePoolMetrics {
    return {
      pending: this.pending.entries.size,
      queued: this.queued.entries.size,
      pendingBytes: this.pending.bytes,
      queuedBytes: this.queued.bytes,
      senders: this.#bySender.size,
      sequences: this.#sequences.size,
      nonceSlots: this.#bySlot.size,
      ...this.#counts,
    }
  }

  get sequences(): ReadonlyMap<string, Sequence> {
    return this.#sequences
  }

  get sequencesBySlot(): ReadonlyMap<bigint, Sequence> {
    return this.#bySlot
  }

  sentBy(sender: Address): Iterable<Entry> {
    return this.#bySender.get(sender) ?? []
  }

  checkPlace(entry: Entry, stateNonce: bigint): void {
    const rival = this.#sequences.get(entry.sequenceId)?.entries.get(entry.nonce)
    // The protocol-nonce pool always has room for the one that unblocks the rest, and counts a
    // replacement as one more. The 2D pool does neither.
    const isCounted = this.#isProtocol ? entry.nonce > stateNonce : !rival
    const count = this.#bySender.get(entry.signed.sender)?.size ?? 0
    if (isCounted && count >= this.#limits.maxPerSender)
      throw new PoolRejectionError('SenderLimit', 'txpool is full')
    if (rival) checkReplacement(rival, entry, this.#limits.priceBumpPercent)
  }

  /** Takes an entry that `checkPlace` has passed. The pool may then be over its limits. */
  insert(entry: Entry, stateNonce: bigint): void {
    const sequence = this.#sequences.get(entry.sequenceId) ?? this.#open(entry, stateNonce)
    const rival = sequence.entries.get(entry.nonce)
    const { sender, hash: by } = entry.signed
    sequence.entries.set(entry.nonce, entry)
    this.#bySender.set(sender, (this.#bySender.get(sender) ?? new Set<Entry>()).add(entry))
    this.#counts.inserted++
    if (rival) this.#forget(rival, { status: 'replaced', by, message: `replaced by ${by}` })

    if (entry.nonce > sequence.pendingEnd || !this.#canRun(entry)) this.#enqueue(entry)
    else {
      this.pending.add(entry)
      if (entry.nonce === sequence.pendingEnd) sequence.pendingEnd++
    }
    this.#promote(sequence)
    this.#followHead(sequence)
  }

  /** Those that follow it are queued behind the gap. */
  remove(entry: Entry, fate: Departure | undefined): void {
    const sequence = this.#sequences.get(entry.sequenceId)
    if (sequence?.entries.get(entry.nonce) !== entry) return
    this.#take(sequence, entry, fate)
    this.#demoteFrom(sequence, entry.nonce)
    this.#followHead(sequence)
  }

  /** Follows the chain's nonce, up or down. `fateOf` is asked about those that it passes. */
  setStateNonce(
    sequence: Sequence,
    stateNonce: bigint,
    fateOf: (entry: Entry) => Departure | undefined,
  ): void {
    const { entries, stateNonce: previous } = sequence
    if (stateNonce < previous) this.#demoteFrom(sequence, previous)
    const passed: Entry[] = []
    if (stateNonce - previous > entries.size) {
      for (const entry of entries.values()) if (entry.nonce < stateNonce) passed.push(entry)
    } else {
      for (let nonce = previous; nonce < stateNonce; nonce++) {
        const entry = entries.get(nonce)
        if (entry) passed.push(entry)
      }
    }
    for (const entry of passed) this.#take(sequence, entry, fateOf(entry))
    sequence.stateNonce = stateNonce
    if (stateNonce < previous || stateNonce > sequence.pendingEnd) sequence.pendingEnd = stateNonce
    this.#promote(sequence)
    this.#followHead(sequence)
  }

  /** Only the protocol-nonce pool queues for the base fee. In the 2D pool such ones stay pending. */
  setBaseFee(baseFee: bigint): void {
    const previous = this.#baseFee
    if (baseFee === previous) return
    this.#baseFee = baseFee
    if (!this.#isProtocol) return
    for (const entry of baseFee > previous ? this.pending.pricedBelow(baseFee) : []) {
      this.#demoteFrom(this.#sequenceOf(entry), entry.nonce)
      this.#parked.add(entry)
    }
    for (const entry of this.#parked.leading(({ feeCap }) => feeCap >= baseFee)) {
      this.#parked.delete(entry)
      this.#promote(this.#sequenceOf(entry))
    }
  }

  /** Evicting a pending transaction queues those behind it, so the queue is trimmed twice. */
  enforceLimits(): void {
    this.#trim(this.queued, 'queued')
    this.#trim(this.pending, 'pending')
    this.#trim(this.queued, 'queued')
  }

  overdue(now: bigint): Entry[] {
    const { maxQueuedSeconds } = this.#limits
    return this.#queuedByAge.leading(({ arrivedAt }) => now - arrivedAt > maxQueuedSeconds)
  }

  whyQueued(entry: Entry): Waiting {
    const { entries, pendingEnd } = this.#sequenceOf(entry)
    const blocker = entries.get(pendingEnd)
    if (!blocker) {
      const message = `waits for nonce ${pendingEnd}`
      return { status: 'queued', reason: 'NonceGap', waitsForNonce: pendingEnd, message }
    }
    const message = `waits for the base fee of ${this.#baseFee} to fall to ${blocker.feeCap}, the fee cap of nonce ${pendingEnd}`
    return { status: 'queued', reason: 'FeeCapBelowBaseFee', message }
  }

  /** Fills an empty pool. */
  copyFrom(other: NoncePool): void {
    this.#baseFee = other.#baseFee
    for (const { entries, stateNonce } of other.#sequences.values()) {
      for (const entry of entries.values()) this.insert(entry, stateNonce)
    }
    this.#counts = { ...other.#counts }
  }

  #sequenceOf(entry: Entry): Sequence {
    return this.#sequences.get(entry.sequenceId) as Sequence
  }

  #open({ sequenceId, nonceSlot }: Entry, stateNonce: bigint): Sequence {
    const entries = new Map<bigint, Entry>()
    const sequence = { entries, stateNonce, pendingEnd: stateNonce, head: undefined }
    this.#sequences.set(sequenceId, sequence)
    if (nonceSlot !== undefined) this.#bySlot.set(nonceSlot, sequence)
    return sequence
  }

  #followHead(sequence: Sequence): void {
    const head = sequence.entries.get(sequence.stateNonce)
    if (head === sequence.head) return
    if (sequence.head) this.heads.delete(sequence.head)
    if (head) this.heads.add(head)
    sequence.head = head
  }

  #canRun({ feeCap }: Entry): boolean {
    return !this.#isProtocol || feeCap >= this.#baseFee
  }

  #enqueue(entry: Entry): void {
    this.queued.add(entry)
    this.#queuedByAge.add(entry)
  }

  #dequeue(entry: Entry): void {
    this.queued.delete(entry)
    this.#queuedByAge.delete(entry)
    this.#parked.delete(entry)
  }

  #promote(sequence: Sequence): void {
    let entry = sequence.entries.get(sequence.pendingEnd)
    while (entry && this.#canRun(entry)) {
      this.#dequeue(entry)
      this.pending.add(entry)
      this.#counts.promoted++
      entry = sequence.entries.get(++sequence.pendingEnd)
    }
    if (entry) this.#parked.add(entry)
  }

  #demoteFrom(sequence: Sequence, nonce: bigint): void {
    while (sequence.pendingEnd > nonce) {
      const entry = sequence.entries.get(--sequence.pendingEnd)
      if (!entry) continue
      this.pending.delete(entry)
      this.#enqueue(entry)
      this.#counts.demoted++
    }
  }

  #trim(subPool: SubPool, name: string): void {
    for (let entry = subPool.excess(this.#baseFee); entry; entry = subPool.excess(this.#baseFee)) {
      const message = `had the lowest tip when the ${name} transactions exceeded their limit`
      this.remove(entry, { status: 'evicted', reason: 'PoolFull', message })
    }
  }

  #take(sequence: Sequence, entry: Entry, fate: Departure | undefined): void {
    sequence.entries.delete(entry.nonce)
    if (sequence.entries.size === 0) {
      this.#sequences.delete(entry.sequenceId)
      if (entry.nonceSlot !== undefined) this.#bySlot.delete(entry.nonceSlot)
    }
    this.#forget(entry, fate)
  }

  #forget(entry: Entry, fate: Departure | undefined): void {
    if (!this.pending.delete(entry)) this.#dequeue(entry)
    const { sender } = entry.signed
    const sent = this.#bySender.get(sender)
    sent?.delete(entry)
    if (sent?.size === 0) this.#bySender.delete(sender)
    this.#counts.removed++
    this.#onRemoval(entry, fate)
  }
}
