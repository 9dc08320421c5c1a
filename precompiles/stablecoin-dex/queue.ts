import type { CallContext } from '../context.js'
import { indexOfBook, readBook } from './books.js'
import type { Order, TickLevel } from './layout.js'
import { adjustLiquidity, deleteLevel, readLevel, writeLevel } from './levels.js'
import { countFreedSlots, creditMaker, type PendingCredits } from './maker-credits.js'
import { orderField, readMaker, readOrder, writeOrder } from './orders.js'
import { bestTickOf, markTick, nextTick, type Position, writeBestTick } from './ticks.js'

// The orders at one tick wait in a doubly linked list, oldest first. Id 0 ends the list.

/** The oldest order at a tick, with the level that it heads. */
export interface QueueHead {
  readonly level: TickLevel
  readonly order: Order
}

export function readHead(context: CallContext, position: Position): QueueHead {
  const level = readLevel(context, position)
  return { level, order: readOrder(context, level.links.head, position.bookKey) }
}

/**
 * Links an order in as the newest at its tick. Returns the step that writes the order itself,
 * since whose credits pay for that is the caller's choice.
 */
export function enqueue(context: CallContext, order: Order): () => void {
  const { orderId, bookKey, isBid, tick } = order
  const book = readBook(context, bookKey)
  const bookIndex = indexOfBook(book)
  const level = readLevel(context, order)
  const prev = level.links.tail

  if (prev === 0n) {
    level.links.head = orderId
    markTick(context, order, true)
    const isBest = isBid ? tick > book.bestBidTick : tick < book.bestAskTick
    if (isBest) writeBestTick(context, order, tick)
  } else if (context.rules.hasVersionedOrders) {
    orderField(context, prev, 'next').write(orderId)
  } else {
    writeOrder(context, prev, { ...readOrder(context, prev, bookKey), next: orderId }, bookIndex)
  }
  level.links.tail = orderId
  adjustLiquidity(context, level, order.remaining)
  writeLevel(context, order, level)
  return () => writeOrder(context, orderId, { ...order, prev }, bookIndex)
}

/** Drops a filled order from the front of its side, and returns what is first in line now. */
export function dequeue(
  context: CallContext,
  position: Position,
  { level, order }: QueueHead,
  pending: PendingCredits,
): QueueHead | undefined {
  if (order.next === 0n) {
    deleteLevel(context, position)
    markTick(context, position, false)
    const tick = nextTick(context, position)
    writeBestTick(context, position, tick)
    return tick === undefined ? undefined : readHead(context, { ...position, tick })
  }
  level.links.head = order.next
  const freed = countFreedSlots(context, () => orderField(context, order.next, 'prev').delete())
  adjustLiquidity(context, level, -order.remaining)
  writeLevel(context, position, level)
  const successor = readOrder(context, order.next, position.bookKey)
  pending.add(successor.maker, freed)
  return { level, order: successor }
}

/** Takes an order out of its list, wherever it stands. */
export function unlink(context: CallContext, order: Order): void {
  const { prev, next } = order
  const level = readLevel(context, order)
  if (prev === 0n) level.links.head = next
  else relink(context, prev, 'next', next)
  if (next === 0n) level.links.tail = prev
  else relink(context, next, 'prev', prev)
  adjustLiquidity(context, level, -order.remaining)

  if (level.links.head === 0n) {
    markTick(context, order, false)
    if (bestTickOf(readBook(context, order.bookKey), order.isBid) === order.tick) {
      writeBestTick(context, order, nextTick(context, order))
    }
  }
  if (context.rules.storesTickLiquidity || prev === 0n || next === 0n) {
    writeLevel(context, order, level)
  }
}

/** A cleared link can empty a slot of the neighbour, whose maker then gets the credit. */
function relink(context: CallContext, orderId: bigint, link: 'prev' | 'next', to: bigint): void {
  const freed = countFreedSlots(context, () => orderField(context, orderId, link).write(to))
  if (freed > 0n) creditMaker(context, readMaker(context, orderId), freed)
}
