import { isTip20Address, pathUsdAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { ensureNotPaused } from '../tip20/settings.js'
import { stablecoinDexInterface } from './abi.js'
import { bookExists, bookKeyOf, quoteTokenOf } from './books.js'
import type { Exact } from './matching.js'
import type { Side } from './ticks.js'

const { errors } = stablecoinDexInterface

/** The sides that a trade takes from, in order. Quote tokens form a tree, so there is one way. */
export function findRoute(context: CallContext, tokenIn: Address, tokenOut: Address): Side[] {
  if (tokenIn === tokenOut) throw errors.IdenticalTokens()
  if (!isTip20Address(tokenIn) || !isTip20Address(tokenOut)) throw errors.InvalidToken()

  const route: Side[] = []
  let from = tokenIn
  for (const to of tokensAfter(context, tokenIn, tokenOut)) {
    route.push(sideBetween(context, from, to))
    from = to
  }
  return route
}

/** Feeds each hop's result to the next, starting from the end that is fixed. */
export function tradeAlong(
  route: readonly Side[],
  exact: Exact,
  amount: bigint,
  trade: (side: Side, amount: bigint) => bigint,
): bigint {
  const hop = (carried: bigint, side: Side): bigint => trade(side, carried)
  return exact === 'input' ? route.reduce(hop, amount) : route.reduceRight(hop, amount)
}

/** The way from `tokenIn`, itself left out, up to the nearest shared quote token and down again. */
function tokensAfter(context: CallContext, tokenIn: Address, tokenOut: Address): Address[] {
  const quoteOfIn = quoteTokenOf(context, tokenIn)
  const quoteOfOut = quoteTokenOf(context, tokenOut)
  if (quoteOfIn === tokenOut || quoteOfOut === tokenIn) return [tokenOut]

  const up = pathToRoot(context, tokenIn)
  const down = pathToRoot(context, tokenOut)
  const turn = up.find((token) => down.includes(token)) ?? pathUsdAddress
  return [...up.slice(1, up.indexOf(turn) + 1), ...down.slice(0, down.indexOf(turn)).reverse()]
}

function pathToRoot(context: CallContext, start: Address): Address[] {
  const path = [start]
  for (let token = start; token !== pathUsdAddress; ) {
    token = quoteTokenOf(context, token)
    path.push(token)
  }
  return path
}

/** Selling a base token meets its bids, and buying one its asks. */
function sideBetween(context: CallContext, from: Address, to: Address): Side {
  if (context.rules.checksRoutePauses) ensureNotPaused(context, from)
  const isBid = quoteTokenOf(context, from) === to
  if (!isBid && quoteTokenOf(context, to) !== from) throw errors.PairDoesNotExist()
  const bookKey = isBid ? bookKeyOf(from, to) : bookKeyOf(to, from)
  if (!bookExists(context, bookKey)) throw errors.PairDoesNotExist()
  return { bookKey, isBid }
}
