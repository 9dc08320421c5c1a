import { type Address, type Hex, zeroHash } from '../../protocol/bytes.js'
import { authorizeTransfer } from '../account-keychain/limits.js'
import { isImplicitlyApproved } from '../address-registry/implicit-approvals.js'
import type { CallContext } from '../context.js'
import { storeBlocked } from '../receive-policy-guard/blocked-funds.js'
import { tip20Interface } from './abi.js'
import { spendAllowance } from './allowances.js'
import { moveBalance } from './balances.js'
import { guardRecipient, reasonToDivert } from './diversion.js'
import { ensureTransferAuthorized } from './policy.js'
import { ensureValidRecipient, logForwarding, type Recipient, recipientOf } from './recipient.js'
import { ensureNotPaused } from './settings.js'

const { errors, events } = tip20Interface

export function transfer(
  context: CallContext,
  token: Address,
  from: Address,
  to: Address,
  amount: bigint,
  memo?: Hex,
): void {
  const recipient = admitTransfer(context, token, from, to)
  authorizeTransfer(context, from, token, amount)
  deliver(context, token, from, recipient, amount, memo)
}

export function transferFrom(
  context: CallContext,
  token: Address,
  spender: Address,
  from: Address,
  to: Address,
  amount: bigint,
  memo?: Hex,
): void {
  const recipient = admitTransfer(context, token, from, to)
  spendAllowance(context, token, from, spender, amount)
  deliver(context, token, from, recipient, amount, memo)
}

/** Lets the precompile at `caller` pull tokens to itself without an allowance (TIP-1035). */
export function systemTransferFrom(
  context: CallContext,
  token: Address,
  caller: Address,
  from: Address,
  amount: bigint,
): void {
  const { rules } = context
  if (rules.hasImplicitApprovals && !isImplicitlyApproved(rules, caller))
    throw errors.Unauthorized()
  transfer(context, token, from, caller, amount)
}

function admitTransfer(
  context: CallContext,
  token: Address,
  from: Address,
  to: Address,
): Recipient {
  const recipient = recipientOf(context, to)
  ensureNotPaused(context, token)
  ensureValidRecipient(recipient)
  ensureTransferAuthorized(context, token, from, recipient.target)
  return recipient
}

function deliver(
  context: CallContext,
  token: Address,
  from: Address,
  to: Recipient,
  amount: bigint,
  memo: Hex | undefined,
): void {
  const refusal = reasonToDivert(context, token, from, to)
  if (refusal) {
    moveBalance(context, token, from, guardRecipient, amount)
    storeBlocked(context, {
      ...refusal,
      kind: 'transfer',
      token,
      originator: from,
      recipient: to.stated,
      receiver: to.target,
      amount,
      memo: memo ?? zeroHash,
    })
    return
  }
  moveBalance(context, token, from, to, amount)
  if (memo) context.emit(token, events.TransferWithMemo({ from, to: to.stated, amount, memo }))
  logForwarding(context, token, to, amount)
}
