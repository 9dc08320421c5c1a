import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { isAuthorizedAs, type PolicyRole } from '../tip403/authorization.js'
import { policyExists } from '../tip403/policies.js'
import { checkReceivePolicy } from '../tip403/receive-policies.js'
import { registeredTokenPolicyId, registerTokenPolicyId } from '../tip403/token-policies.js'
import { tip20Interface } from './abi.js'
import { tokenStorage } from './layout.js'
import { ensureRole, roles } from './roles.js'

const { errors, events } = tip20Interface

export function transferPolicyId(context: CallContext, token: Address): bigint {
  const storage = tokenStorage(context, token)
  const registered = context.rules.keepsTokenPoliciesInRegistry
    ? registeredTokenPolicyId(context, token)
    : undefined
  return registered ?? storage.transferPolicyId.read()
}

export function writeTransferPolicyId(
  context: CallContext,
  token: Address,
  policyId: bigint,
): void {
  if (context.rules.keepsTokenPoliciesInRegistry) registerTokenPolicyId(context, token, policyId)
  else tokenStorage(context, token).transferPolicyId.write(policyId)
}

export function changeTransferPolicyId(
  context: CallContext,
  token: Address,
  updater: Address,
  newPolicyId: bigint,
): void {
  ensureRole(context, token, updater, roles.defaultAdmin)
  if (!policyExists(context, newPolicyId)) throw errors.InvalidTransferPolicyId()
  writeTransferPolicyId(context, token, newPolicyId)
  context.emit(token, events.TransferPolicyUpdate({ updater, newPolicyId }))
}

function isTransferAuthorized(
  context: CallContext,
  token: Address,
  from: Address,
  to: Address,
): boolean {
  const policyId = transferPolicyId(context, token)
  const maySend = isAuthorizedAs(context, policyId, from, 'sender')
  if (!maySend && context.rules.stopsAtForbiddenSender) return false
  const mayReceive = isAuthorizedAs(context, policyId, to, 'recipient')
  return maySend && mayReceive
}

export function ensureTransferAuthorized(
  context: CallContext,
  token: Address,
  from: Address,
  to: Address,
): void {
  if (!isTransferAuthorized(context, token, from, to)) throw errors.PolicyForbids()
}

/** Reads the token's policy id once for all of `parties`. */
export function ensureAuthorizedAs(
  context: CallContext,
  token: Address,
  parties: readonly (readonly [account: Address, role: PolicyRole])[],
): void {
  const policyId = transferPolicyId(context, token)
  for (const [account, role] of parties) {
    if (!isAuthorizedAs(context, policyId, account, role)) throw errors.PolicyForbids()
  }
}

/** For a payment that cannot wait in the guard: the receiver's own policy must accept it. */
export function ensureReceivable(
  context: CallContext,
  token: Address,
  sender: Address,
  receiver: Address,
): void {
  if (checkReceivePolicy(context, token, sender, receiver)) throw errors.PolicyForbids()
}
