import { checked } from '../failures.js'

// The pools have no curve: each direction trades at a fixed rate, in parts of `rateScale`.

export const rateScale = 10_000n
/** Validator tokens paid out for a fee. The pool keeps the other 0.3%. */
export const feeSwapRate = 9970n
/** Validator tokens asked for the user tokens that fees left in a pool. */
export const rebalanceRate = 9985n
/** Shares of a pool's first deposit that belong to no one. */
export const lockedLiquidity = 1000n

export function feeSwapOutput(amountIn: bigint): bigint {
  return checked(amountIn * feeSwapRate) / rateScale
}

/** What `amount` user tokens are worth in validator tokens, rounded down. */
export function rebalanceValue(amount: bigint): bigint {
  return checked(amount * rebalanceRate) / rateScale
}
