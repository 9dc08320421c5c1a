import type { Since } from '../rules.js'

export const exchangeRules = (since: Since) => ({
  /** A flip that runs out of gas or panics fails the swap, where the swap went on without it. */
  propagatesFlipFaults: since('T1A'),
  /** Placing a flip order loads the next order id once, where it loaded it twice. */
  loadsFlipOrderIdOnce: since('T1C'),
  /** `tickToPrice` and `priceToTick` refuse a tick that is off the spacing. */
  convertsSpacedTicksOnly: since('T2'),
  /** Swaps and quotes refuse a route that pays a paused token into any of its books. */
  checksRoutePauses: since('T3'),
  /** An order is refused while either of its tokens is paused, even if no token moves. */
  checksOrderPauses: since('T4'),
  /** An order is also stale when its maker may not receive the token that it buys. */
  checksStaleOrderPayout: since('T4'),
  /** The DEX takes tokens from a wallet without an allowance. */
  exchangeNeedsNoAllowance: since('T5'),
  /** A flip order may flip to its own tick (TIP-1030). */
  allowsSameTickFlips: since('T5'),
  /** A filled flip order keeps its id, and logs `OrderFlipped` or `FlipFailed` (TIP-1056). */
  flipsOrdersInPlace: since('T5'),
  /** Orders are written in compact layouts, told apart by a version byte. */
  hasVersionedOrders: since('T8'),
  /** A book records its place in the list of books, so that its orders need not hold its key. */
  hasBookIndexes: since('T8'),
  /** A tick level stores the sum of its orders. From T12 it is added up on demand (TIP-1088). */
  storesTickLiquidity: !since('T12'),
  /** Quotes round once for each order, as swaps do, where they rounded once for each tick. */
  quotesPerOrder: since('T12'),
})
