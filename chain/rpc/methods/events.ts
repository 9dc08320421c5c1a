import { bigIntToHex, type Hex } from '../../../protocol/bytes.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { min } from '../../../protocol/math.js'
import type { SimulatedNode } from '../../node.js'
import { blockNumberOf } from '../block-id.js'
import { invalidParams } from '../errors.js'
import { blockFeed, logFeed, transactionFeed } from '../feeds.js'
import { Filters } from '../filters.js'
import { formatHeader } from '../json/blocks.js'
import { type LogQuery, queryLogs, readLogQuery } from '../log-query.js'
import type { RpcMethods } from '../method.js'

export const eventMethods: RpcMethods = {
  eth_getLogs: (params, { node }) => queryLogs(node, readLogQuery(params.at(0))),

  eth_newFilter(params, { node }) {
    const query = readLogQuery(params.at(0))
    const { from, to } = query
    if (typeof from === 'bigint' && typeof to === 'bigint' && from > to)
      throw invalidParams('invalid block range params')
    const startsInPast = typeof from === 'bigint' || from === 'earliest' || query.blockHash
    const backlog = startsInPast ? minedLogs(node, query) : []
    return Filters.of(node).install(logFeed(query), query, backlog)
  },
  eth_newBlockFilter: (_, { node }) =>
    Filters.of(node).install(blockFeed(({ header }) => header.hash)),
  eth_newPendingTransactionFilter: (params, { node }) =>
    Filters.of(node).install(transactionFeed(params.optional(0)?.boolean() ?? false)),
  eth_getFilterChanges: (params, { node }) => Filters.of(node).takeChanges(readId(params.at(0))),
  eth_getFilterLogs: (params, { node }) =>
    minedLogs(node, Filters.of(node).queryOf(readId(params.at(0)))),
  eth_uninstallFilter: (params, { node }) => Filters.of(node).uninstall(readId(params.at(0))),

  eth_subscribe(params, { subscriptions }) {
    const options = params.optional(1)
    switch (params.at(0).oneOf(['newHeads', 'logs', 'newPendingTransactions'])) {
      case 'newHeads':
        return subscriptions.add(blockFeed(formatHeader))
      case 'logs':
        return subscriptions.add(logFeed(readLogQuery(options)))
      case 'newPendingTransactions':
        return subscriptions.add(transactionFeed(options?.boolean() ?? false))
    }
  },
  eth_unsubscribe: (params, { subscriptions }) => subscriptions.remove(readId(params.at(0))),
}

function readId(reader: JsonReader): Hex {
  return bigIntToHex(reader.quantity())
}

/** A filter's range may reach into the future. This is the part of it that is mined. */
function minedLogs(node: SimulatedNode, query: LogQuery): unknown[] {
  const to = min(blockNumberOf(node, query.to), node.head.number)
  return blockNumberOf(node, query.from) > to ? [] : queryLogs(node, { ...query, to })
}
