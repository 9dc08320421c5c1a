import { receivePolicyGuardAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import { authorizeTransfer } from '../account-keychain/limits.js'
import type { CallContext } from '../context.js'
import { moveBalance } from './balances.js'
import { ensureNotGuard } from './diversion.js'
import { ensureAuthorizedAs, ensureReceivable, ensureTransferAuthorized } from './policy.js'
import { ensureValidRecipient, logForwarding, type Recipient, recipientOf } from './recipient.js'
import { ensureNotPaused } from './settings.js'

/**
 * Moves tokens into or out of the channel reserve (TIP-1095), which has already asked the token's
 * policy about payer and payee. The receiver's policy judges `policySender`, and a refusal
 * reverts: a channel cannot account for tokens that wait in the guard.
 */
export function custodyTransfer(
  context: CallContext,
  token: Address,
  from: Address,
  to: Recipient,
  amount: bigint,
  policySender: Address,
): void {
  ensureNotPaused(context, token)
  ensureValidRecipient(to)
  authorizeTransfer(context, from, token, amount)
  ensureNotGuard(to)
  ensureReceivable(context, token, policySender, to.target)
  moveBalance(context, token, from, to, amount)
  logForwarding(context, token, to, amount)
}

/** A claim that does more than complete the blocked payment, and so is judged as a new one. */
interface Reroute {
  /** Whom the policies see as the sender. */
  readonly policySubject: Address
  /** Whose spending limit pays. A third party that recovers funds spends nobody's. */
  readonly spendingAccount: Address | undefined
}

/** Pays out tokens that the receive-policy guard holds. */
export function releaseBlockedFunds(
  context: CallContext,
  token: Address,
  to: Address,
  amount: bigint,
  reroute?: Reroute,
): void {
  ensureNotPaused(context, token)
  const recipient = recipientOf(context, to)
  ensureValidRecipient(recipient)
  if (reroute) {
    const { policySubject, spendingAccount } = reroute
    ensureTransferAuthorized(context, token, policySubject, recipient.target)
    ensureReceivable(context, token, policySubject, recipient.target)
    if (spendingAccount) authorizeTransfer(context, spendingAccount, token, amount)
  } else {
    ensureAuthorizedAs(context, token, [[recipient.target, 'recipient']])
  }
  moveBalance(context, token, receivePolicyGuardAddress, recipient, amount)
  logForwarding(context, token, recipient, amount)
}
