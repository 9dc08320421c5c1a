import { type Address, type Hex, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { tokenStorage } from '../tip20/layout.js'
import { feeManagerStorage } from './layout.js'
import { poolId } from './pools.js'
import { feeSwapOutput } from './pricing.js'

interface Hop {
  readonly poolId: Hex
  readonly amountOut: bigint
}

export interface FeeRoute {
  /** None where the fee is paid in the validator's own token. */
  readonly hops: readonly Hop[]
  /** The token between the two hops, if there are two. */
  readonly intermediate?: Address
}

const withoutSwap: FeeRoute = { hops: [] }

/** The pools that can turn `fee` into the validator's token, or nothing if liquidity is short. */
export function findFeeRoute(
  context: CallContext,
  userToken: Address,
  validatorToken: Address,
  fee: bigint,
): FeeRoute | undefined {
  if (userToken === validatorToken) return withoutSwap
  const direct = fundedHop(context, userToken, validatorToken, fee)
  if (direct) return { hops: [direct] }
  if (!context.rules.swapsFeesInTwoHops) return undefined

  const intermediate = tokenStorage(context, userToken).quoteToken.read()
  if (intermediate === zeroAddress || intermediate === validatorToken) return undefined
  const first = fundedHop(context, userToken, intermediate, fee)
  if (!first) return undefined
  const second = fundedHop(context, intermediate, validatorToken, first.amountOut)
  return second && { hops: [first, second], intermediate }
}

/** Holds the route's liquidity, and remembers the route, for the rest of the transaction. */
export function reserveFeeRoute(context: CallContext, { hops, intermediate }: FeeRoute): void {
  if (hops.length === 0 || !context.rules.reservesFeeLiquidity) return
  const storage = feeManagerStorage(context)
  for (const hop of hops) storage.pendingFeeSwapReservation.at(hop.poolId).write(hop.amountOut)
  if (intermediate) storage.twoHopIntermediate.write(intermediate)
}

function fundedHop(
  context: CallContext,
  from: Address,
  to: Address,
  amountIn: bigint,
): Hop | undefined {
  const hop = { poolId: poolId(from, to), amountOut: feeSwapOutput(amountIn) }
  const { reserveValidatorToken } = feeManagerStorage(context).pools.at(hop.poolId).read()
  return reserveValidatorToken >= hop.amountOut ? hop : undefined
}
