import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { stablecoinDexInterface } from './abi.js'
import { collect, payOut } from './balances.js'
import { PendingCredits } from './maker-credits.js'
import { type Exact, matchOrders } from './matching.js'
import { findRoute, tradeAlong } from './routes.js'
import { settlingFiller } from './settlement.js'
import type { Side } from './ticks.js'

const { errors } = stablecoinDexInterface

/** The tokens in the middle of a route stay in the DEX: they only pass from maker to maker. */
function fillRoute(
  context: CallContext,
  route: readonly Side[],
  exact: Exact,
  amount: bigint,
  pending: PendingCredits,
): bigint {
  return tradeAlong(route, exact, amount, (side, hopAmount) =>
    matchOrders(context, side, exact, hopAmount, settlingFiller(context, side, pending)),
  )
}

export function swapExactAmountIn(
  context: CallContext,
  tokenIn: Address,
  tokenOut: Address,
  amountIn: bigint,
  minAmountOut: bigint,
): bigint {
  const route = findRoute(context, tokenIn, tokenOut)
  collect(context, tokenIn, amountIn, { checksPause: false })
  const pending = new PendingCredits()
  const amountOut = fillRoute(context, route, 'input', amountIn, pending)
  if (amountOut < minAmountOut) throw errors.InsufficientOutput()
  payOut(context, tokenOut, amountOut)
  pending.grant(context)
  return amountOut
}

export function swapExactAmountOut(
  context: CallContext,
  tokenIn: Address,
  tokenOut: Address,
  amountOut: bigint,
  maxAmountIn: bigint,
): bigint {
  const route = findRoute(context, tokenIn, tokenOut)
  const pending = new PendingCredits()
  const amountIn = fillRoute(context, route, 'output', amountOut, pending)
  if (amountIn > maxAmountIn) throw errors.MaxInputExceeded()
  collect(context, tokenIn, amountIn, { checksPause: false })
  payOut(context, tokenOut, amountOut)
  pending.grant(context)
  return amountIn
}
