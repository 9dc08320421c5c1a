import { type Address, maxUint256, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'
import { tokenStorage } from './layout.js'
import type { Recipient } from './recipient.js'
import { changeOptedInSupply, settleRewards } from './reward-accrual.js'

const { errors, events } = tip20Interface

export function balanceOf(context: CallContext, token: Address, account: Address): bigint {
  return tokenStorage(context, token).balances.at(account).read()
}

export function incrementBalance(
  context: CallContext,
  token: Address,
  account: Address,
  amount: bigint,
): void {
  const balance = tokenStorage(context, token).balances.at(account)
  const increased = balance.read() + amount
  if (increased > maxUint256) throw errors.SupplyCapExceeded()
  balance.write(increased)
}

export function decrementBalance(
  context: CallContext,
  token: Address,
  account: Address,
  amount: bigint,
): void {
  const balance = tokenStorage(context, token).balances.at(account)
  balance.write(remainderAfter(balance.read(), amount, token))
}

export function remainderAfter(available: bigint, required: bigint, token: Address): bigint {
  if (required > available) throw errors.InsufficientBalance({ available, required, token })
  return available - required
}

/** Moves tokens and logs it, with no check but the balance. The zero address is not credited. */
export function moveBalance(
  context: CallContext,
  token: Address,
  from: Address,
  to: Recipient,
  amount: bigint,
): void {
  const source = tokenStorage(context, token).balances.at(from)
  const remainder = remainderAfter(source.read(), amount, token)

  const leavesOptedIn = settleRewards(context, token, from)
  const entersOptedIn = settleRewards(context, token, to.target)
  if (leavesOptedIn !== entersOptedIn) {
    changeOptedInSupply(context, token, entersOptedIn ? amount : -amount)
  }

  source.write(remainder)
  if (to.target !== zeroAddress) incrementBalance(context, token, to.target, amount)
  context.emit(token, events.Transfer({ from, to: to.stated, amount }))
}
