import type { Address } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { stablecoinDexInterface } from './abi.js'
import { readLevel } from './levels.js'
import { type Exact, matchOrders, requireBestTick } from './matching.js'
import { readOrder } from './orders.js'
import { baseToQuote, quoteToBase } from './prices.js'
import { readHead } from './queue.js'
import { findRoute, tradeAlong } from './routes.js'
import { nextTick, type Position, type Side } from './ticks.js'

const { errors } = stablecoinDexInterface

export function quoteSwap(
  context: CallContext,
  tokenIn: Address,
  tokenOut: Address,
  exact: Exact,
  amount: bigint,
): bigint {
  const quoteHop = context.rules.quotesPerOrder ? quotePerOrder : quotePerTick
  return tradeAlong(findRoute(context, tokenIn, tokenOut), exact, amount, (side, hopAmount) =>
    quoteHop(context, side, exact, hopAmount),
  )
}

function quotePerOrder(context: CallContext, side: Side, exact: Exact, amount: bigint): bigint {
  return matchOrders(context, side, exact, amount, {
    fillPart: () => undefined,
    fillWhole({ level, order }) {
      if (order.next !== 0n) return { level, order: readOrder(context, order.next, side.bookKey) }
      const tick = nextTick(context, { ...side, tick: order.tick })
      return tick === undefined ? undefined : readHead(context, { ...side, tick })
    },
  })
}

/** Takes each tick for one large order, and so can promise a little more than a swap gives. */
function quotePerTick(context: CallContext, side: Side, exact: Exact, amount: bigint): bigint {
  const trade = exact === 'input' ? tradeInputAtTick : tradeOutputAtTick
  let tick: number | undefined = requireBestTick(context, side)
  let total = 0n
  for (let left = amount; left > 0n; ) {
    if (tick === undefined) throw errors.InsufficientLiquidity()
    const position: Position = { ...side, tick }
    const { totalLiquidity } = readLevel(context, position)
    if (totalLiquidity > 0n) {
      const { fill, used, counterAmount } = trade(position, totalLiquidity, left)
      total = checked(total + counterAmount, 128)
      if (fill < totalLiquidity) break
      left -= used
    }
    tick = nextTick(context, position)
  }
  return total
}

interface TickTrade {
  /** The base amount taken from the tick. */
  readonly fill: bigint
  /** How much of the fixed amount that accounts for. */
  readonly used: bigint
  readonly counterAmount: bigint
}

function tradeInputAtTick({ isBid, tick }: Position, liquidity: bigint, input: bigint): TickTrade {
  const fill = min(isBid ? input : quoteToBase(input, tick, 'down'), liquidity)
  return isBid
    ? { fill, used: fill, counterAmount: baseToQuote(fill, tick, 'down') }
    : { fill, used: baseToQuote(fill, tick, 'up'), counterAmount: fill }
}

function tradeOutputAtTick(
  { isBid, tick }: Position,
  liquidity: bigint,
  output: bigint,
): TickTrade {
  const fill = min(isBid ? quoteToBase(output, tick, 'up') : output, liquidity)
  return isBid
    ? { fill, used: min(baseToQuote(fill, tick, 'down'), output), counterAmount: fill }
    : { fill, used: fill, counterAmount: baseToQuote(fill, tick, 'up') }
}
