import type { CallContext } from '../../precompiles/context.js'
import { Revert } from '../../precompiles/failures.js'
import { collectFee, type FeePayment } from '../../precompiles/fee-manager/collection.js'
import { getValidatorToken } from '../../precompiles/fee-manager/preferences.js'
import { InvalidTransactionError } from '../invalid-transaction.js'

export function feePaymentFailure(cause: Revert): InvalidTransactionError {
  const message = `fee payment failed: ${cause.errorName}`
  return new InvalidTransactionError('FeePaymentFailed', message, {}, { cause })
}

/** Takes the highest fee that the transaction can come to, or takes nothing and says why not. */
export function takeFee(context: CallContext, payment: FeePayment, skipsLiquidity: boolean): void {
  const { journal } = context.environment
  const checkpoint = journal.checkpoint()
  try {
    collectFee(context, payment, skipsLiquidity)
  } catch (cause) {
    journal.revert(checkpoint)
    throw cause instanceof Revert ? explain(context, payment, cause) : cause
  }
}

function explain(
  context: CallContext,
  payment: FeePayment,
  cause: Revert,
): InvalidTransactionError {
  const { token, validator, maxFee: fee } = payment
  if (cause.errorName === 'InsufficientLiquidity') {
    const validatorToken = getValidatorToken(context, validator)
    const message = `insufficient liquidity in FeeAMM pool to swap fee tokens for pair ${token} -> ${validatorToken} (required: ${fee})`
    const details = { token, validatorToken, fee }
    return new InvalidTransactionError('InsufficientAmmLiquidity', message, details, { cause })
  }
  if (cause.errorName === 'ContractPaused') {
    const message = `fee token ${token} is paused and cannot be used for fees`
    return new InvalidTransactionError('FeeTokenPaused', message, { token }, { cause })
  }
  return feePaymentFailure(cause)
}
