import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { pairOf } from './books.js'
import { dexStorage, type TickLevel, type TickLevelHandler } from './layout.js'
import { readOrder } from './orders.js'
import type { Position } from './ticks.js'

// Once levels stop storing their liquidity, its slot is left as it was and reads as zero here.

function levelAt(context: CallContext, { bookKey, isBid, tick }: Position): TickLevelHandler {
  const book = dexStorage(context).books.at(bookKey)
  return (isBid ? book.bids : book.asks).at(tick)
}

export function readLevel(context: CallContext, position: Position): TickLevel {
  const level = levelAt(context, position)
  if (context.rules.storesTickLiquidity) return level.read()
  return { links: level.links.read(), totalLiquidity: 0n }
}

export function writeLevel(context: CallContext, position: Position, value: TickLevel): void {
  const level = levelAt(context, position)
  if (context.rules.storesTickLiquidity) level.write(value)
  else level.links.write(value.links)
}

export function deleteLevel(context: CallContext, position: Position): void {
  const level = levelAt(context, position)
  if (context.rules.storesTickLiquidity) level.delete()
  else level.links.delete()
}

/** Changes the copy in memory only. */
export function adjustLiquidity(context: CallContext, level: TickLevel, change: bigint): void {
  if (!context.rules.storesTickLiquidity) return
  level.totalLiquidity = checked(level.totalLiquidity + change, 128)
}

export function getTickLevel(
  context: CallContext,
  base: Address,
  tick: number,
  isBid: boolean,
): [head: bigint, tail: bigint, totalLiquidity: bigint] {
  const { bookKey } = pairOf(context, base)
  const { links, totalLiquidity } = readLevel(context, { bookKey, isBid, tick })
  if (context.rules.storesTickLiquidity) return [links.head, links.tail, totalLiquidity]

  let sum = 0n
  for (let orderId = links.head; orderId !== 0n; ) {
    const order = readOrder(context, orderId, bookKey)
    sum = checked(sum + order.remaining, 128)
    orderId = order.next
  }
  return [links.head, links.tail, sum]
}
