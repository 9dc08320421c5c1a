import { receivePolicyGuardAddress, zonePortalPrefix } from '../../protocol/addresses.js'
import { type Address, type Hex, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { authorizeTransfer } from '../account-keychain/limits.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { storeBlocked } from '../receive-policy-guard/blocked-funds.js'
import { isAuthorizedAs } from '../tip403/authorization.js'
import { tip20Interface } from './abi.js'
import { incrementBalance, moveBalance, remainderAfter } from './balances.js'
import { guardRecipient, reasonToDivert } from './diversion.js'
import { tokenStorage } from './layout.js'
import { ensureAuthorizedAs, transferPolicyId } from './policy.js'
import { directRecipient, ensureValidRecipient, logForwarding, recipientOf } from './recipient.js'
import { changeOptedInSupply, settleRewards } from './reward-accrual.js'
import { ensureRole, roles } from './roles.js'
import { ensureNotPaused } from './settings.js'

const { errors, events } = tip20Interface

export function mint(
  context: CallContext,
  token: Address,
  issuer: Address,
  to: Address,
  amount: bigint,
  memo?: Hex,
): void {
  const recipient = recipientOf(context, to)
  ensureRole(context, token, issuer, roles.issuer)
  const storage = tokenStorage(context, token)
  const supply = storage.totalSupply.read()
  if (context.rules.pauseStopsSupplyChanges) ensureNotPaused(context, token)
  if (context.rules.validatesMintRecipient) ensureValidRecipient(recipient)
  ensureAuthorizedAs(context, token, [[recipient.target, 'mintRecipient']])
  const refusal = reasonToDivert(context, token, issuer, recipient)
  const { stated, target } = refusal ? guardRecipient : recipient

  const newSupply = checked(supply + amount)
  if (newSupply > storage.supplyCap.read()) throw errors.SupplyCapExceeded()
  if (settleRewards(context, token, target)) changeOptedInSupply(context, token, amount)
  storage.totalSupply.write(newSupply)
  incrementBalance(context, token, target, amount)

  context.emit(token, events.Transfer({ from: zeroAddress, to: stated, amount }))
  if (memo && !refusal) {
    context.emit(token, events.TransferWithMemo({ from: zeroAddress, to, amount, memo }))
  }
  context.emit(token, events.Mint({ to: stated, amount }))
  if (refusal) {
    storeBlocked(context, {
      ...refusal,
      kind: 'mint',
      token,
      originator: issuer,
      recipient: to,
      receiver: recipient.target,
      amount,
      memo: memo ?? zeroHash,
    })
  } else {
    logForwarding(context, token, recipient, amount)
  }
}

export function burn(
  context: CallContext,
  token: Address,
  from: Address,
  amount: bigint,
  memo?: Hex,
): void {
  ensureMayBurn(context, token, from, roles.issuer)
  destroy(context, token, from, amount)
  if (memo) context.emit(token, events.TransferWithMemo({ from, to: zeroAddress, amount, memo }))
  context.emit(token, events.Burn({ from, amount }))
}

/** Burns from an account that the token's policy forbids to send. */
export function burnBlocked(
  context: CallContext,
  token: Address,
  burner: Address,
  from: Address,
  amount: bigint,
): void {
  ensureMayBurn(context, token, burner, roles.burnBlocked)
  ensureUnprotected(context, token, from)
  ensureBlocked(context, token, from)
  destroy(context, token, from, amount)
  context.emit(token, events.BurnBlocked({ from, amount }))
}

/** As `burnBlocked`, for tokens that the receive-policy guard holds for `owner`. */
export function burnGuardedFunds(
  context: CallContext,
  token: Address,
  burner: Address,
  owner: Address,
  amount: bigint,
): void {
  ensureMayBurn(context, token, burner, roles.burnBlocked)
  ensureBlocked(context, token, owner)
  destroy(context, token, receivePolicyGuardAddress, amount)
  context.emit(token, events.BurnBlocked({ from: owner, amount }))
}

/** Burns from any unprotected account, whatever the token's policy says of it (TIP-1006). */
export function burnAt(
  context: CallContext,
  token: Address,
  burner: Address,
  from: Address,
  amount: bigint,
): void {
  ensureMayBurn(context, token, burner, roles.burnAt)
  ensureUnprotected(context, token, from)
  authorizeTransfer(context, from, token, amount)
  destroy(context, token, from, amount)
  context.emit(token, events.BurnAt({ burner, from, amount }))
}

function ensureMayBurn(context: CallContext, token: Address, burner: Address, role: Hex): void {
  if (context.rules.pauseStopsSupplyChanges) ensureNotPaused(context, token)
  ensureRole(context, token, burner, role)
}

/** A balance that is held for others backs their claims, and must not be burned from under them. */
function ensureUnprotected({ rules }: CallContext, token: Address, account: Address): void {
  const isProtected =
    rules.burnProtectedAccounts.includes(account) ||
    (rules.protectsRewardPool && account === token) ||
    (rules.protectsZonePortals && account.startsWith(zonePortalPrefix))
  if (isProtected) throw errors.ProtectedAddress()
}

function ensureBlocked(context: CallContext, token: Address, account: Address): void {
  const policyId = transferPolicyId(context, token)
  if (isAuthorizedAs(context, policyId, account, 'sender')) throw errors.PolicyForbids()
}

function destroy(context: CallContext, token: Address, from: Address, amount: bigint): void {
  moveBalance(context, token, from, directRecipient(zeroAddress), amount)
  const { totalSupply } = tokenStorage(context, token)
  totalSupply.write(remainderAfter(totalSupply.read(), amount, token))
}
