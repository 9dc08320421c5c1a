import { divideRoundingUp } from '../../protocol/math.js'
import type { Entry } from './entry.js'
import { PoolRejectionError } from './rejection.js'

/** The fee cap must rise by the bump, and so must the priority fee where both name one. */
export function checkReplacement(pooled: Entry, offered: Entry, bumpPercent: number): void {
  // The same expiring transaction under another signature is no new bid.
  if (offered.isExpiring || offered.signed.hash === pooled.signed.hash) {
    throw new PoolRejectionError('AlreadyKnown', 'already known')
  }
  const bumped = (price: bigint): bigint =>
    divideRoundingUp(price * BigInt(100 + bumpPercent), 100n)
  const isTipTooLow =
    namesTip(pooled) && namesTip(offered) && offered.tipCap < bumped(pooled.tipCap)
  if (offered.feeCap < bumped(pooled.feeCap) || isTipTooLow) {
    throw new PoolRejectionError('ReplacementUnderpriced', 'replacement transaction underpriced')
  }
}

function namesTip({ signed, tipCap }: Entry): boolean {
  return tipCap > 0n && !('gasPrice' in signed.transaction)
}
