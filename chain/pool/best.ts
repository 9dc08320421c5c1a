import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { type Entry, tipOf } from './entry.js'
import { Heap } from './heap.js'
import type { NoncePool } from './nonce-pool.js'

export interface BestTransactions extends IterableIterator<SignedTransaction> {
  /** Gives no more of the sequence that the last transaction belongs to. */
  skipSequence(): void
}

interface Candidate {
  readonly entry: Entry
  readonly pool: NoncePool
  readonly tip: bigint
}

/** The higher tip goes first, then a protocol nonce, then the earlier arrival. */
function precedes(left: Candidate, right: Candidate): boolean {
  if (left.tip !== right.tip) return left.tip > right.tip
  if (left.pool !== right.pool) return left.entry.nonceSlot === undefined
  return left.entry.arrival < right.entry.arrival
}

/** Goes by `baseFee`, whatever the pools last saw. Transactions may be dropped meanwhile. */
export function bestTransactions(
  pools: readonly NoncePool[],
  baseFee: bigint,
  timestamp: bigint | undefined,
): BestTransactions {
  const candidates = new Heap(precedes)
  let isSkipped = false

  function consider(pool: NoncePool, entry: Entry | undefined): void {
    if (!entry || entry.feeCap < baseFee) return
    const { transaction } = entry.signed
    const validAfter = transaction.type === 'tempo' ? transaction.validAfter : undefined
    if (timestamp !== undefined && timestamp < (validAfter ?? 0n)) return
    candidates.add({ entry, pool, tip: tipOf(entry, baseFee) })
  }

  function* iterate(): Generator<SignedTransaction> {
    for (let best = candidates.first; best; best = candidates.first) {
      const { entry, pool } = best
      candidates.delete(best)
      const sequence = pool.sequences.get(entry.sequenceId)
      if (sequence?.entries.get(entry.nonce) !== entry) continue
      isSkipped = false
      yield entry.signed
      const isGap = sequence.stateNonce <= entry.nonce && !sequence.entries.has(entry.nonce)
      if (!isSkipped && !isGap) consider(pool, sequence.entries.get(entry.nonce + 1n))
    }
  }

  for (const pool of pools) {
    for (const { entries, stateNonce } of pool.sequences.values()) {
      consider(pool, entries.get(stateNonce))
    }
  }
  return Object.assign(iterate(), {
    skipSequence(): void {
      isSkipped = true
    },
  })
}
