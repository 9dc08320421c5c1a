import { feeManagerAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import { authorizeTransfer, refundSpendingLimit } from '../account-keychain/limits.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'
import { decrementBalance, incrementBalance } from './balances.js'
import { changeOptedInSupply, settleRewards } from './reward-accrual.js'
import { ensureNotPaused } from './settings.js'

const { events } = tip20Interface

/** Takes the largest possible fee before the transaction runs. Nothing is logged yet. */
export function transferFeePreTx(
  context: CallContext,
  token: Address,
  payer: Address,
  amount: bigint,
): void {
  ensureNotPaused(context, token)
  authorizeTransfer(context, payer, token, amount)
  if (settleRewards(context, token, payer)) changeOptedInSupply(context, token, -amount)
  decrementBalance(context, token, payer, amount)
  incrementBalance(context, token, feeManagerAddress, amount)
}

/** Logs the fee and returns the rest, even if the transaction has just paused the token. */
export function transferFeePostTx(
  context: CallContext,
  token: Address,
  payer: Address,
  refund: bigint,
  spent: bigint,
): void {
  context.emit(token, events.Transfer({ from: payer, to: feeManagerAddress, amount: spent }))
  if (refund === 0n) return
  if (context.rules.feeRefundRestoresSpendingLimit)
    refundSpendingLimit(context, payer, token, refund)
  if (settleRewards(context, token, payer)) changeOptedInSupply(context, token, refund)
  decrementBalance(context, token, feeManagerAddress, refund)
  incrementBalance(context, token, payer, refund)
}
