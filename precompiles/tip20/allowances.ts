import { type Address, maxUint256 } from '../../protocol/bytes.js'
import { authorizeApprove } from '../account-keychain/limits.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'
import { tokenStorage } from './layout.js'

const { errors, events } = tip20Interface

export function allowance(
  context: CallContext,
  token: Address,
  owner: Address,
  spender: Address,
): bigint {
  return tokenStorage(context, token).allowances.at(owner).at(spender).read()
}

/** An access key pays for an increase out of its spending limit now, and not when it is spent. */
export function approve(
  context: CallContext,
  token: Address,
  owner: Address,
  spender: Address,
  amount: bigint,
): void {
  authorizeApprove(context, owner, token, allowance(context, token, owner, spender), amount)
  writeAllowance(context, token, owner, spender, amount)
}

export function writeAllowance(
  context: CallContext,
  token: Address,
  owner: Address,
  spender: Address,
  amount: bigint,
): void {
  tokenStorage(context, token).allowances.at(owner).at(spender).write(amount)
  context.emit(token, events.Approval({ owner, spender, amount }))
}

/** The largest allowance is unlimited, and is never lowered. */
export function spendAllowance(
  context: CallContext,
  token: Address,
  owner: Address,
  spender: Address,
  amount: bigint,
): void {
  const entry = tokenStorage(context, token).allowances.at(owner).at(spender)
  const allowed = entry.read()
  if (amount > allowed) throw errors.InsufficientAllowance()
  if (allowed !== maxUint256) entry.write(allowed - amount)
}
