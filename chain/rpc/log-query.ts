import { bloomMayContain } from '../../protocol/bloom.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import type { Log } from '../../protocol/log.js'
import type { SimulatedNode } from '../node.js'
import type { StoredBlock } from '../store/chain-store.js'
import { type BlockNumber, blockNumberOf, readBlockNumber, requireBlock } from './block-id.js'
import { invalidParams } from './errors.js'
import { formatLogs } from './json/receipts.js'
import type { JsonObject } from './json/signatures.js'
import { limits } from './limits.js'

/** An empty set matches anything. */
export interface LogQuery {
  readonly addresses: ReadonlySet<Address>
  readonly topics: readonly ReadonlySet<Hex>[]
  readonly from: BlockNumber
  readonly to: BlockNumber
  readonly blockHash: Hex | undefined
}

export function readLogQuery(reader: JsonReader | undefined): LogQuery {
  reader?.object(['address', 'topics', 'fromBlock', 'toBlock', 'blockHash'])
  const [from, to] = [reader?.optional('fromBlock'), reader?.optional('toBlock')]
  const blockHash = reader?.optional('blockHash')
  if (blockHash && (from || to)) throw blockHash.error('cannot go with fromBlock or toBlock')
  const topics = reader?.optional('topics')
  if (topics && topics.array().length > 4) throw topics.error('a log has at most 4 topics')
  return {
    addresses: readChoices(reader?.optional('address'), 20),
    topics: topics?.array().map((topic) => readChoices(topic, 32)) ?? [],
    from: from ? readBlockNumber(from) : 'latest',
    to: to ? readBlockNumber(to) : 'latest',
    blockHash: blockHash?.hash(),
  }
}

function readChoices(reader: JsonReader | undefined, size: number): Set<Hex> {
  if (!reader || reader.isNull) return new Set()
  const choices = Array.isArray(reader.value) ? reader.array() : [reader]
  if (choices.length > limits.filterValues)
    throw reader.error(`may list up to ${limits.filterValues} values`)
  const values = choices.filter((choice) => !choice.isNull).map((choice) => choice.hex(size))
  return new Set(values.length < choices.length ? [] : values)
}

/** The matching logs of one block, whatever the query's range. */
export function logsIn(stored: StoredBlock, { addresses, topics }: LogQuery): JsonObject[] {
  if (stored.transactions.length === 0) return []
  const { logsBloom } = stored.block.header
  const mayHold = (choices: ReadonlySet<Hex>): boolean =>
    choices.size !== 1 || [...choices].some((choice) => bloomMayContain(logsBloom, choice))
  if (!mayHold(addresses) || !topics.every(mayHold)) return []

  const allows = (choices: ReadonlySet<Hex>, value: Hex | undefined): boolean =>
    choices.size === 0 || (value !== undefined && choices.has(value))
  const matches = (log: Log): boolean =>
    allows(addresses, log.address) &&
    topics.every((choices, position) => allows(choices, log.topics[position]))
  return stored.transactions.flatMap((_, index) => formatLogs(stored, index, matches))
}

export function queryLogs(node: SimulatedNode, query: LogQuery): JsonObject[] {
  if (query.blockHash) return logsIn(requireBlock(node, { hash: query.blockHash }), query)
  const [from, to] = [blockNumberOf(node, query.from), blockNumberOf(node, query.to)]
  if (from > to) throw invalidParams('invalid block range params')
  if (to > node.head.number) throw invalidParams('block range extends beyond current head block')
  if (to - from > limits.logBlocks)
    throw invalidParams(`query exceeds max block range ${limits.logBlocks}`)

  const logs: JsonObject[] = []
  for (let number = from; number <= to; number++) {
    for (const log of logsIn(requireBlock(node, number), query)) logs.push(log)
    if (from < to && logs.length > limits.logs) {
      const last = number > from ? number - 1n : from
      throw invalidParams(
        `query exceeds max results ${limits.logs}, retry with the range ${from}-${last}`,
      )
    }
  }
  return logs
}
