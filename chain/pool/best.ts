import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { type Entry, tipOf } from './entry.js'
import { type BlockDemands, obstacleOf } from './heads.js'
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

/** Goes by the demanded base fee, whatever the pools last saw. Transactions may be dropped meanwhile. */
export function bestTransactions(
  pools: readonly NoncePool[],
  demands: BlockDemands,
): BestTransactions {
  const candidateOf = (pool: NoncePool, entry: Entry): Candidate => {
    return { entry, pool, tip: tipOf(entry, demands.baseFee) }
  }
  // Heads come nearly in order, so one sort is far cheaper than a heap. The best is last.
  const heads = pools
    .flatMap((pool) => Array.from(pool.heads.meeting(demands), (entry) => candidateOf(pool, entry)))
    .sort((left, right) => (precedes(left, right) ? 1 : -1))
  const successors = new Heap(precedes)
  let isSkipped = false

  function takeBest(): Candidate | undefined {
    const [head, successor] = [heads.at(-1), successors.first]
    if (!successor || (head && precedes(head, successor))) return heads.pop()
    successors.delete(successor)
    return successor
  }

  function* iterate(): Generator<SignedTransaction> {
    for (let best = takeBest(); best; best = takeBest()) {
      const { entry, pool } = best
      const sequence = pool.sequences.get(entry.sequenceId)
      if (sequence?.entries.get(entry.nonce) !== entry) continue
      isSkipped = false
      yield entry.signed
      const isGap = sequence.stateNonce <= entry.nonce && !sequence.entries.has(entry.nonce)
      const next = isSkipped || isGap ? undefined : sequence.entries.get(entry.nonce + 1n)
      if (next && !obstacleOf(next, demands)) successors.add(candidateOf(pool, next))
    }
  }

  return Object.assign(iterate(), {
    skipSequence(): void {
      isSkipped = true
    },
  })
}
