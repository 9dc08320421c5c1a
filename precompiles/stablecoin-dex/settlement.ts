import { stablecoinDexAddress } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { stablecoinDexInterface } from './abi.js'
import { addToBalance } from './balances.js'
import { readBook } from './books.js'
import { flipFilledOrder } from './flips.js'
import type { Order, Orderbook } from './layout.js'
import { adjustLiquidity, writeLevel } from './levels.js'
import { countFreedSlots, type PendingCredits } from './maker-credits.js'
import type { Filler } from './matching.js'
import { deleteOrder, orderField } from './orders.js'
import { baseToQuote } from './prices.js'
import { dequeue } from './queue.js'
import type { Side } from './ticks.js'

const { events } = stablecoinDexInterface

/** Settles the orders that a swap by the caller meets. No maker's transfer policy is asked. */
export function settlingFiller(context: CallContext, side: Side, pending: PendingCredits): Filler {
  const { bookKey } = side
  return {
    fillPart({ level, order }, amount) {
      const book = readBook(context, order.bookKey)
      orderField(context, order.orderId, 'remaining').write(order.remaining - amount)
      payMaker(context, book, order, amount)
      if (context.rules.storesTickLiquidity) {
        adjustLiquidity(context, level, -amount)
        writeLevel(context, order, level)
      }
      logFill(context, order, amount)
    },

    fillWhole(head) {
      const { order } = head
      const book = readBook(context, bookKey)
      payMaker(context, book, order, order.remaining)
      logFill(context, order, order.remaining)
      const isRecordReused = order.isFlip && flipFilledOrder(context, book, order)
      if (!isRecordReused) {
        const freed = countFreedSlots(context, () => deleteOrder(context, order.orderId))
        pending.add(order.maker, freed)
      }
      return dequeue(context, { bookKey, isBid: order.isBid, tick: order.tick }, head, pending)
    },
  }
}

function payMaker(context: CallContext, book: Orderbook, order: Order, fill: bigint): void {
  if (order.isBid) addToBalance(context, order.maker, book.base, fill)
  else addToBalance(context, order.maker, book.quote, baseToQuote(fill, order.tick, 'up'))
}

function logFill(context: CallContext, order: Order, amountFilled: bigint): void {
  const { orderId, maker } = order
  const partialFill = amountFilled < order.remaining
  context.emit(
    stablecoinDexAddress,
    events.OrderFilled({ orderId, maker, taker: context.sender, amountFilled, partialFill }),
  )
}
