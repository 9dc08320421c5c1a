import { stablecoinDexAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { ensureTransferAuthorized } from '../tip20/policy.js'
import { ensureNotPaused } from '../tip20/settings.js'
import { stablecoinDexInterface } from './abi.js'
import { collect } from './balances.js'
import { bookExists, createPair, type Pair, pairOf } from './books.js'
import { type Escrow, escrowFor } from './escrow.js'
import { dexStorage, type Order } from './layout.js'
import { spendingMakerCredits } from './maker-credits.js'
import { nextOrderId } from './orders.js'
import { isSpaced, requireTickInBounds } from './prices.js'
import { enqueue } from './queue.js'

const { errors, events } = stablecoinDexInterface

/** 100 dollars. */
export const minOrderAmount = 100_000_000n

type Terms = Pick<Order, 'maker' | 'amount' | 'isBid' | 'tick' | 'isFlip' | 'flipTick'>

export function place(
  context: CallContext,
  token: Address,
  amount: bigint,
  isBid: boolean,
  tick: number,
): bigint {
  const terms = { maker: context.sender, amount, isBid, tick, isFlip: false, flipTick: 0 }
  return placeForCaller(context, token, terms)
}

/** Once filled, the order comes back on the other side at `flipTick`, and so on without end. */
export function placeFlip(
  context: CallContext,
  token: Address,
  amount: bigint,
  isBid: boolean,
  tick: number,
  flipTick: number,
): bigint {
  const terms = { maker: context.sender, amount, isBid, tick, isFlip: true, flipTick }
  return placeForCaller(context, token, terms)
}

function placeForCaller(context: CallContext, token: Address, terms: Terms): bigint {
  const checksPause = context.rules.checksOrderPauses
  return placeOrder(context, pairOf(context, token), terms, ({ sold, amount }) =>
    collect(context, sold, amount, { checksPause }),
  )
}

/** An order only ever rests: it is not matched against the other side, even if they cross. */
export function placeOrder(
  context: CallContext,
  pair: Pair,
  terms: Terms,
  fund: (escrow: Escrow) => void,
): bigint {
  const { maker, amount, isBid, tick, isFlip, flipTick } = terms
  const { base, bookKey } = pair
  if (!bookExists(context, bookKey)) createPair(context, base)
  validateTerms(context, terms)

  const escrow = escrowFor(pair, terms)
  ensureTransferAuthorized(context, escrow.bought, stablecoinDexAddress, maker)
  if (context.rules.checksOrderPauses) ensureNotPaused(context, escrow.bought)
  fund(escrow)

  const orderId = takeOrderId(context, isFlip)
  const order = { ...terms, orderId, bookKey, remaining: amount, prev: 0n, next: 0n }
  const writeRecord = enqueue(context, order)
  spendingMakerCredits(context, maker, writeRecord)
  context.emit(
    stablecoinDexAddress,
    events.OrderPlaced({
      orderId,
      maker,
      token: base,
      amount,
      isBid,
      tick,
      isFlipOrder: isFlip,
      flipTick,
    }),
  )
  return orderId
}

function validateTerms(
  context: CallContext,
  { amount, isBid, tick, isFlip, flipTick }: Terms,
): void {
  requireTickInBounds(tick)
  if (!isSpaced(tick)) throw errors.InvalidTick()
  if (isFlip) {
    requireTickInBounds(flipTick)
    const margin = isBid ? flipTick - tick : tick - flipTick
    const isMarginValid = context.rules.allowsSameTickFlips ? margin >= 0 : margin > 0
    if (!isSpaced(flipTick) || !isMarginValid) throw errors.InvalidFlipTick()
  }
  if (amount < minOrderAmount) throw errors.BelowMinimumOrderSize({ amount })
}

function takeOrderId(context: CallContext, isFlip: boolean): bigint {
  const orderId = nextOrderId(context)
  const loadsOnce = isFlip && context.rules.loadsFlipOrderIdOnce
  dexStorage(context).nextOrderId.write((loadsOnce ? orderId : nextOrderId(context)) + 1n)
  return orderId
}
