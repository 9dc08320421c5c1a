import { feeManagerAddress } from '../../protocol/addresses.js'
import { type Address, maxUint128, maxUint256 } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { checked, Panic } from '../failures.js'
import { ensureAuthorizedAs } from '../tip20/policy.js'
import { ensureUsdCurrency } from '../tip20/quote-token.js'
import { systemTransferFrom, transfer } from '../tip20/transfers.js'
import { feeAmmInterface } from './abi.js'
import { feeManagerStorage, type Pool } from './layout.js'
import { ensureReservationCovered, poolId } from './pools.js'
import { lockedLiquidity, rebalanceValue } from './pricing.js'

const { errors, events } = feeAmmInterface

/** Deposits validator tokens in a pool, and returns the shares that `to` gets for them. */
export function mintLiquidity(
  context: CallContext,
  sender: Address,
  userToken: Address,
  validatorToken: Address,
  amountValidatorToken: bigint,
  to: Address,
): bigint {
  validateRequest(context, userToken, validatorToken, amountValidatorToken)
  if (context.rules.checksLiquidityProviderPolicy) {
    ensureAuthorizedAs(context, userToken, [
      [sender, 'sender'],
      [feeManagerAddress, 'recipient'],
      [to, 'recipient'],
    ])
    ensureAuthorizedAs(context, validatorToken, [[to, 'recipient']])
  }
  const id = poolId(userToken, validatorToken)
  const storage = feeManagerStorage(context)
  const pool = storage.pools.at(id).read()
  const totalSupply = storage.totalSupply.at(id)
  let supply = totalSupply.read()

  let liquidity: bigint
  if (pool.reserveUserToken === 0n && pool.reserveValidatorToken === 0n) {
    liquidity = amountValidatorToken / 2n - lockedLiquidity
    if (liquidity <= 0n) throw errors.InsufficientLiquidity()
    supply += lockedLiquidity
    totalSupply.write(supply)
  } else {
    liquidity = sharesFor(pool, supply, amountValidatorToken)
  }

  systemTransferFrom(context, validatorToken, feeManagerAddress, sender, amountValidatorToken)
  pool.reserveValidatorToken = asReserve(pool.reserveValidatorToken + amountValidatorToken)
  storage.pools.at(id).write(pool)
  totalSupply.write(supply + liquidity)
  const balance = storage.liquidityBalances.at(id).at(to)
  balance.write(balance.read() + liquidity)
  context.emit(
    feeManagerAddress,
    events.Mint({ sender, to, userToken, validatorToken, amountValidatorToken, liquidity }),
  )
  return liquidity
}

/** Gives up shares, and returns the user tokens and validator tokens that `to` gets for them. */
export function burnLiquidity(
  context: CallContext,
  sender: Address,
  userToken: Address,
  validatorToken: Address,
  liquidity: bigint,
  to: Address,
): [bigint, bigint] {
  validateRequest(context, userToken, validatorToken, liquidity)
  if (context.rules.checksLiquidityProviderPolicy) {
    ensureAuthorizedAs(context, userToken, [[sender, 'sender']])
    ensureAuthorizedAs(context, validatorToken, [[sender, 'sender']])
  }
  const id = poolId(userToken, validatorToken)
  const storage = feeManagerStorage(context)
  const balance = storage.liquidityBalances.at(id).at(sender)
  const held = balance.read()
  if (held < liquidity) throw errors.InsufficientLiquidity()

  const pool = storage.pools.at(id).read()
  const totalSupply = storage.totalSupply.at(id)
  const supply = totalSupply.read()
  if (supply === 0n) throw new Panic('overflow')
  const amountUserToken = checked(liquidity * pool.reserveUserToken) / supply
  const amountValidatorToken = checked(liquidity * pool.reserveValidatorToken) / supply
  const reserveValidatorToken = withdrawn(pool.reserveValidatorToken, amountValidatorToken)
  ensureReservationCovered(context, id, reserveValidatorToken)

  balance.write(held - liquidity)
  // The node loads the supply a second time, and the caller pays for it.
  totalSupply.write(totalSupply.read() - liquidity)
  const reserveUserToken = withdrawn(pool.reserveUserToken, amountUserToken)
  storage.pools.at(id).write({ reserveUserToken, reserveValidatorToken })

  transfer(context, userToken, feeManagerAddress, to, amountUserToken)
  transfer(context, validatorToken, feeManagerAddress, to, amountValidatorToken)
  const amounts = { amountUserToken, amountValidatorToken, liquidity }
  context.emit(
    feeManagerAddress,
    events.Burn({ sender, userToken, validatorToken, to, ...amounts }),
  )
  return [amountUserToken, amountValidatorToken]
}

/** Buys `amountOut` of a pool's user tokens for `to`, and returns the validator tokens paid. */
export function rebalanceSwap(
  context: CallContext,
  swapper: Address,
  userToken: Address,
  validatorToken: Address,
  amountOut: bigint,
  to: Address,
): bigint {
  if (amountOut === 0n) throw errors.InvalidAmount()
  const id = poolId(userToken, validatorToken)
  const storage = feeManagerStorage(context)
  const pool = storage.pools.at(id).read()

  const amountIn = asReserve(rebalanceValue(amountOut) + 1n)
  pool.reserveUserToken -= asReserve(amountOut)
  pool.reserveValidatorToken += amountIn
  if (pool.reserveValidatorToken > maxUint128) throw errors.InsufficientReserves()
  if (pool.reserveUserToken < 0n) throw errors.InvalidAmount()
  ensureReservationCovered(context, id, pool.reserveValidatorToken)
  storage.pools.at(id).write(pool)

  systemTransferFrom(context, validatorToken, feeManagerAddress, swapper, amountIn)
  // Fee collection filled the fee manager's balance for free, so emptying it earns no credit.
  context.mintsCredits = false
  transfer(context, userToken, feeManagerAddress, to, amountOut)
  context.emit(
    feeManagerAddress,
    events.RebalanceSwap({ userToken, validatorToken, swapper, amountIn, amountOut }),
  )
  return amountIn
}

function validateRequest(
  context: CallContext,
  userToken: Address,
  validatorToken: Address,
  amount: bigint,
): void {
  if (userToken === validatorToken) throw errors.IdenticalAddresses()
  if (amount === 0n) throw errors.InvalidAmount()
  ensureUsdCurrency(context, userToken)
  ensureUsdCurrency(context, validatorToken)
}

/** A deposit's part of the pool, whose user tokens count for what a rebalance would pay. */
function sharesFor(pool: Pool, supply: bigint, deposit: bigint): bigint {
  const poolValue = pool.reserveValidatorToken + rebalanceValue(pool.reserveUserToken)
  if (poolValue === 0n) throw errors.DivisionByZero()
  if (deposit * supply > maxUint256) throw errors.InvalidSwapCalculation()
  const shares = (deposit * supply) / poolValue
  if (shares === 0n) throw errors.InsufficientLiquidity()
  return shares
}

function asReserve(amount: bigint): bigint {
  if (amount > maxUint128) throw errors.InvalidAmount()
  return amount
}

function withdrawn(reserve: bigint, amount: bigint): bigint {
  if (asReserve(amount) > reserve) throw errors.InsufficientReserves()
  return reserve - amount
}
