import { feeManagerAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { transferFeePostTx, transferFeePreTx } from '../tip20/fee-transfers.js'
import { ensureTip20Address } from '../tip20/layout.js'
import { ensureAuthorizedAs, ensureTransferAuthorized } from '../tip20/policy.js'
import { transfer } from '../tip20/transfers.js'
import { feeAmmInterface, feeManagerInterface } from './abi.js'
import { feeManagerStorage } from './layout.js'
import { swapFee } from './pools.js'
import { getValidatorToken } from './preferences.js'
import { findFeeRoute, reserveFeeRoute } from './routes.js'

export interface FeePayment {
  readonly payer: Address
  readonly token: Address
  /** Who earns the fee: the block's beneficiary, or the fee recipient of a subblock. */
  readonly validator: Address
  /** What the transaction costs if it spends all of its gas. */
  readonly maxFee: bigint
}

/** Takes the largest possible fee before the calls run. The caller undoes it if it throws. */
export function collectFee(
  context: CallContext,
  { payer, token, validator, maxFee }: FeePayment,
  skipsLiquidityCheck = false,
): void {
  const validatorToken = getValidatorToken(context, validator)
  ensureTip20Address(token)
  if (context.rules.exemptsFeeManagerFromPolicy) {
    ensureAuthorizedAs(context, token, [[payer, 'sender']])
  } else {
    ensureTransferAuthorized(context, token, payer, feeManagerAddress)
  }
  transferFeePreTx(context, token, payer, maxFee)
  if (skipsLiquidityCheck) return

  const route = findFeeRoute(context, token, validatorToken, maxFee)
  if (!route) throw feeAmmInterface.errors.InsufficientLiquidity()
  reserveFeeRoute(context, route)
}

/** Returns all but `fee` to the payer. The result is what the validator earned, in its token. */
export function settleFee(
  context: CallContext,
  { payer, token, validator, maxFee }: FeePayment,
  fee: bigint,
): bigint {
  transferFeePostTx(context, token, payer, maxFee - fee, fee)
  const storage = feeManagerStorage(context)
  const intermediate = storage.twoHopIntermediate.read()
  const validatorToken = getValidatorToken(context, validator)

  let earned = fee
  if (fee > 0n && token !== validatorToken) {
    if (intermediate !== zeroAddress) earned = swapFee(context, token, intermediate, earned)
    const lastToken = intermediate === zeroAddress ? token : intermediate
    earned = swapFee(context, lastToken, validatorToken, earned)
  }
  if (earned > 0n) {
    const collected = storage.collectedFees.at(validator).at(validatorToken)
    collected.write(collected.read() + earned)
  }
  return earned
}

/** Pays a validator what it has earned in `token`. Anyone may ask for it. */
export function distributeFees(context: CallContext, validator: Address, token: Address): void {
  // Fee collection fills these slots for free, so clearing them must not earn a credit.
  context.mintsCredits = false
  const collected = feeManagerStorage(context).collectedFees.at(validator).at(token)
  const amount = collected.read()
  if (amount === 0n) return
  collected.write(0n)
  transfer(context, token, feeManagerAddress, validator, amount)
  context.emit(
    feeManagerAddress,
    feeManagerInterface.events.FeesDistributed({ validator, token, amount }),
  )
}
