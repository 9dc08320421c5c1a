import { stablecoinDexAddress } from '../../protocol/addresses.js'
import { bytesToHex } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { Halt, isRefusal, Revert } from '../failures.js'
import { ensureTransferAuthorized } from '../tip20/policy.js'
import { ensureNotPaused } from '../tip20/settings.js'
import { stablecoinDexInterface } from './abi.js'
import { addToBalance, requireBalance } from './balances.js'
import { pairOf } from './books.js'
import { escrowFor } from './escrow.js'
import type { Order, Orderbook } from './layout.js'
import { countFreedSlots, creditMaker } from './maker-credits.js'
import { placeOrder } from './placement.js'
import { enqueue } from './queue.js'

const { events } = stablecoinDexInterface

/**
 * Puts a filled flip order on the other side, paid from its maker's balance in the DEX. A flip
 * that is refused does not stop the swap. Returns whether the order's record is still in use.
 */
export function flipFilledOrder(context: CallContext, book: Orderbook, filled: Order): boolean {
  const { flipsOrdersInPlace, propagatesFlipFaults } = context.rules
  const { orderId, maker, isBid, tick, flipTick, amount } = filled
  const flipped = {
    ...filled,
    isBid: !isBid,
    tick: flipTick,
    flipTick: tick,
    remaining: amount,
    prev: 0n,
    next: 0n,
  }
  try {
    if (flipsOrdersInPlace) context.atomically(() => flipInPlace(context, book, flipped))
    else flipAsNewOrder(context, book, flipped)
    return flipsOrdersInPlace
  } catch (error) {
    if (!isRefusal(error)) {
      if (propagatesFlipFaults || !(error instanceof Revert || error instanceof Halt)) throw error
    } else if (flipsOrdersInPlace) {
      const reason = bytesToHex(error.data, 0, 4)
      context.emit(stablecoinDexAddress, events.FlipFailed({ orderId, maker, reason }))
    }
    return false
  }
}

/** The new order goes to the base token's present pair, which need not be the old order's. */
function flipAsNewOrder(context: CallContext, book: Orderbook, flipped: Order): void {
  const { maker } = flipped
  const pair = pairOf(context, book.base)
  context.atomically(() =>
    placeOrder(context, pair, flipped, ({ sold, amount }) => {
      ensureTransferAuthorized(context, sold, maker, stablecoinDexAddress)
      if (context.rules.checksOrderPauses) ensureNotPaused(context, sold)
      requireBalance(context, maker, sold, amount)
      addToBalance(context, maker, sold, -amount)
    }),
  )
}

function flipInPlace(context: CallContext, book: Orderbook, flipped: Order): void {
  const { maker } = flipped
  const { sold, bought, amount } = escrowFor(book, flipped)
  requireBalance(context, maker, sold, amount)
  ensureNotPaused(context, sold)
  ensureTransferAuthorized(context, sold, maker, stablecoinDexAddress)
  ensureNotPaused(context, bought)
  ensureTransferAuthorized(context, bought, stablecoinDexAddress, maker)
  addToBalance(context, maker, sold, -amount)

  // A taker may not spend the maker's credits, but a smaller layout earns the maker some.
  const writeRecord = enqueue(context, flipped)
  if (context.rules.hasVersionedOrders)
    creditMaker(context, maker, countFreedSlots(context, writeRecord))
  else writeRecord()
  context.emit(stablecoinDexAddress, events.OrderFlipped({ ...flipped, token: book.base }))
}
