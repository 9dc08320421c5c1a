import type { TempoBlock } from '../../protocol/block.js'
import type { StoredBlock } from '../store/chain-store.js'
import { formatTransaction } from './json/transactions.js'
import { type LogQuery, logsIn } from './log-query.js'
import type { Feed } from './subscriptions.js'

export function blockFeed(format: (block: TempoBlock) => unknown): Feed {
  return (emit) => ({
    chainUpdated({ committed }) {
      for (const { block } of committed) emit(format(block))
    },
  })
}

export function transactionFeed(isWhole: boolean): Feed {
  return (emit) => ({
    transactionAdded: (signed) => emit(isWhole ? formatTransaction(signed) : signed.hash),
  })
}

/** Logs that a reorg or a revert takes away come again, marked as removed. */
export function logFeed(query: LogQuery): Feed {
  const { from, to, blockHash } = query
  const logsOf = (blocks: readonly StoredBlock[]): object[] =>
    blocks.flatMap((stored) => {
      const { number, hash } = stored.block.header
      const isEarly = typeof from === 'bigint' && number < from
      const isLate = typeof to === 'bigint' && number > to
      return isEarly || isLate || (blockHash ?? hash) !== hash ? [] : logsIn(stored, query)
    })
  return (emit) => ({
    chainUpdated({ reverted, committed }) {
      for (const log of logsOf(reverted)) emit({ ...log, removed: true })
      for (const log of logsOf(committed)) emit(log)
    },
  })
}
