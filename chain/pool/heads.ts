import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { Entry } from './entry.js'
import { Heap } from './heap.js'

/** What a block has room for while it is empty. Rooms with the same `id` hold the same. */
export interface BlockRoom {
  readonly id: string
  holds(signed: SignedTransaction): boolean
}

/** What a block asks of a transaction before running it. What is undefined is not asked. */
export interface BlockDemands {
  readonly baseFee: bigint
  readonly timestamp: bigint | undefined
  readonly room: BlockRoom | undefined
}

type Obstacle = 'room' | 'baseFee' | 'time'

export function obstacleOf(entry: Entry, demands: BlockDemands): Obstacle | undefined {
  const { baseFee, timestamp, room } = demands
  if (room && !room.holds(entry.signed)) return 'room'
  if (entry.feeCap < baseFee) return 'baseFee'
  return isEarly(entry, timestamp) ? 'time' : undefined
}

function validAfterOf({ signed: { transaction } }: Entry): bigint {
  return (transaction.type === 'tempo' && transaction.validAfter) || 0n
}

function isEarly(entry: Entry, timestamp: bigint | undefined): boolean {
  return timestamp !== undefined && timestamp < validAfterOf(entry)
}

/**
 * The transaction that each sequence must run next. One that a block cannot take is shelved until
 * its obstacle is gone, so that a pool full of them costs later blocks nothing.
 */
export class Heads {
  readonly #open = new Set<Entry>()
  readonly #shelves = {
    room: new Set<Entry>(),
    baseFee: new Heap<Entry>((a, b) => a.feeCap > b.feeCap),
    time: new Heap<Entry>((a, b) => validAfterOf(a) < validAfterOf(b)),
  }
  #roomId: string | undefined

  add(entry: Entry): void {
    this.#open.add(entry)
  }

  delete(entry: Entry): void {
    if (this.#open.delete(entry)) return
    for (const shelf of Object.values(this.#shelves)) shelf.delete(entry)
  }

  /** Those that meet the demands. The set is good until the pool changes. */
  meeting(demands: BlockDemands): ReadonlySet<Entry> {
    const { room, baseFee, time } = this.#shelves
    const freed = [
      ...(demands.room?.id === this.#roomId ? [] : room),
      ...baseFee.leading(({ feeCap }) => feeCap >= demands.baseFee),
      ...time.leading((entry) => !isEarly(entry, demands.timestamp)),
    ]
    this.#roomId = demands.room?.id
    for (const entry of freed) {
      this.delete(entry)
      this.add(entry)
    }
    for (const entry of this.#open) {
      const obstacle = obstacleOf(entry, demands)
      if (!obstacle) continue
      this.#open.delete(entry)
      this.#shelves[obstacle].add(entry)
    }
    return this.#open
  }
}
