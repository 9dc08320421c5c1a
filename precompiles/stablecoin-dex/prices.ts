import { divideRoundingUp } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { stablecoinDexInterface } from './abi.js'

const { errors } = stablecoinDexInterface

/** A tick is a price's distance from the peg, in units of `1 / priceScale`. */
export const priceScale = 100_000
export const minTick = -2000
export const maxTick = 2000
export const tickSpacing = 10
export const minPrice = priceScale + minTick
export const maxPrice = priceScale + maxTick

export function requireTickInBounds(tick: number): void {
  if (tick < minTick || tick > maxTick) throw errors.TickOutOfBounds({ tick })
}

export function isSpaced(tick: number): boolean {
  return tick % tickSpacing === 0
}

export function tickToPrice(context: CallContext, tick: number): number {
  if (context.rules.convertsSpacedTicksOnly && !isSpaced(tick)) throw errors.InvalidTick()
  return priceScale + tick
}

export function priceToTick(context: CallContext, price: number): number {
  const tick = price - priceScale
  if (price < minPrice || price > maxPrice) {
    throw errors.TickOutOfBounds({ tick: Number(BigInt.asIntN(16, BigInt(tick))) })
  }
  if (context.rules.convertsSpacedTicksOnly && !isSpaced(tick)) throw errors.InvalidTick()
  return tick
}

type Rounding = 'down' | 'up'

function scale(amount: bigint, multiplier: number, divisor: number, rounding: Rounding): bigint {
  const product = amount * BigInt(multiplier)
  return rounding === 'up' ? divideRoundingUp(product, BigInt(divisor)) : product / BigInt(divisor)
}

/** What a bid must put up. The result may exceed 128 bits, which the caller has to refuse. */
export function bidEscrow(baseAmount: bigint, tick: number): bigint {
  return scale(baseAmount, priceScale + tick, priceScale, 'up')
}

export function baseToQuote(baseAmount: bigint, tick: number, rounding: Rounding): bigint {
  return checked(scale(baseAmount, priceScale + tick, priceScale, rounding), 128)
}

export function quoteToBase(quoteAmount: bigint, tick: number, rounding: Rounding): bigint {
  return checked(scale(quoteAmount, priceScale, priceScale + tick, rounding), 128)
}
