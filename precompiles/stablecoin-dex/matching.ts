import { min } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { stablecoinDexInterface } from './abi.js'
import { readBook } from './books.js'
import type { Order } from './layout.js'
import { baseToQuote, quoteToBase } from './prices.js'
import { type QueueHead, readHead } from './queue.js'
import { bestTickOf, type Side } from './ticks.js'

const { errors } = stablecoinDexInterface

/** Which end of a trade the taker fixed. The other end is what matching works out. */
export type Exact = 'input' | 'output'

interface Match {
  /** The base amount taken from the order. */
  readonly fill: bigint
  /** What that comes to at the end which is not fixed. */
  readonly counterAmount: bigint
  /** What is left of the fixed amount for later orders. */
  readonly unmatched: bigint
}

// Every rounding goes against the taker, so the DEX never owes more than it holds.

function takerReceives({ isBid, tick }: Order, fill: bigint): bigint {
  return isBid ? baseToQuote(fill, tick, 'down') : fill
}

function takerPays(side: Side, { tick }: Order, fill: bigint): bigint {
  return side.isBid ? fill : baseToQuote(fill, tick, 'up')
}

function matchInput(side: Side, order: Order, amountIn: bigint): Match {
  const wanted = side.isBid ? amountIn : quoteToBase(amountIn, order.tick, 'down')
  const fill = min(wanted, order.remaining)
  const unmatched = wanted > fill ? amountIn - takerPays(side, order, fill) : 0n
  return { fill, counterAmount: takerReceives(order, fill), unmatched }
}

function matchOutput(side: Side, order: Order, amountOut: bigint): Match {
  const wanted = side.isBid ? quoteToBase(amountOut, order.tick, 'up') : amountOut
  const fill = min(wanted, order.remaining)
  const unmatched = wanted > fill ? checked(amountOut - takerReceives(order, fill), 128) : 0n
  return { fill, counterAmount: takerPays(side, order, fill), unmatched }
}

/** What becomes of the orders that a trade meets: a swap settles them, a quote only moves on. */
export interface Filler {
  fillPart(head: QueueHead, amount: bigint): void
  /** Returns the order that is next in line, if any. */
  fillWhole(head: QueueHead): QueueHead | undefined
}

export function requireBestTick(context: CallContext, side: Side): number {
  const tick = bestTickOf(readBook(context, side.bookKey), side.isBid)
  if (tick === undefined) throw errors.InsufficientLiquidity()
  return tick
}

/** Trades `amount` against one side, best price and oldest order first. Returns the other end. */
export function matchOrders(
  context: CallContext,
  side: Side,
  exact: Exact,
  amount: bigint,
  filler: Filler,
): bigint {
  const match = exact === 'input' ? matchInput : matchOutput
  let head: QueueHead | undefined = readHead(context, {
    ...side,
    tick: requireBestTick(context, side),
  })
  let total = 0n
  for (let left = amount; left > 0n; ) {
    if (!head) throw errors.InsufficientLiquidity()
    const { fill, counterAmount, unmatched } = match(side, head.order, left)
    if (fill < head.order.remaining) filler.fillPart(head, fill)
    else head = filler.fillWhole(head)
    // The sum overflows only once the order has been settled and paid for.
    total = checked(total + counterAmount, 128)
    left = unmatched
  }
  return total
}
