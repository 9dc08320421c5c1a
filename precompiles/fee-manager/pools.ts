import { type Address, type Hex, writeHex } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { feeAmmInterface } from './abi.js'
import { feeManagerStorage, type Pool } from './layout.js'
import { feeSwapOutput } from './pricing.js'

const { errors } = feeAmmInterface

const encodedPair = new Uint8Array(64)

/** Pools have a direction: swapping the two tokens names another pool. */
export function poolId(userToken: Address, validatorToken: Address): Hex {
  writeHex(encodedPair, 12, userToken)
  writeHex(encodedPair, 44, validatorToken)
  return keccak256Hex(encodedPair)
}

export function getPool(context: CallContext, userToken: Address, validatorToken: Address): Pool {
  return feeManagerStorage(context).pools.at(poolId(userToken, validatorToken)).read()
}

/** Returns the validator tokens that came out. Only reserves move: one account holds both tokens. */
export function swapFee(
  context: CallContext,
  userToken: Address,
  validatorToken: Address,
  amountIn: bigint,
): bigint {
  const amountOut = feeSwapOutput(amountIn)
  const pool = feeManagerStorage(context).pools.at(poolId(userToken, validatorToken))
  const { reserveUserToken, reserveValidatorToken } = pool.read()
  if (amountOut > reserveValidatorToken) throw errors.InsufficientLiquidity()
  pool.write({
    reserveUserToken: checked(reserveUserToken + amountIn, 128),
    reserveValidatorToken: reserveValidatorToken - amountOut,
  })
  return amountOut
}

/** Refuses to leave a pool with fewer validator tokens than this transaction's fee may take. */
export function ensureReservationCovered(context: CallContext, id: Hex, reserve: bigint): void {
  if (!context.rules.reservesFeeLiquidity) return
  const reserved = feeManagerStorage(context).pendingFeeSwapReservation.at(id).read()
  if (reserve < reserved) throw errors.InsufficientLiquidity()
}
