import type { Address } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import type { PoolView } from './view.js'

const proposerWindow = 10

/** What the pool remembers of the views that it was given. */
export interface Head {
  readonly number: bigint
  readonly rules: Rules
  /** The next block's proposer, then those of the latest blocks. */
  readonly recentProposers: readonly Address[]
  /** The same, each once. */
  readonly proposers: readonly Address[]
}

export function headAfter(previous: Head | undefined, { block, protocol }: PoolView): Head {
  const { number, coinbase } = block
  const { rules } = protocol
  const isSameBlock = previous?.number === number && previous.recentProposers[0] === coinbase
  if (isSameBlock && previous.rules === rules) return previous
  const undone = previous && number <= previous.number ? Number(previous.number - number) + 1 : 0
  const earlier = previous?.recentProposers.slice(undone, undone + proposerWindow) ?? []
  const recentProposers = [coinbase, ...earlier]
  return { number, rules, recentProposers, proposers: [...new Set(recentProposers)] }
}
