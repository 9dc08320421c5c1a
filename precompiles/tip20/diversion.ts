import { receivePolicyGuardAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { guardInterface } from '../receive-policy-guard/abi.js'
import { checkReceivePolicy, type ReceiveRefusal } from '../tip403/receive-policies.js'
import { directRecipient, type Recipient } from './recipient.js'

/** Where a transfer or mint goes when its receiver's policy refuses it (TIP-1028). */
export const guardRecipient: Recipient = directRecipient(receivePolicyGuardAddress)

/** Tokens paid straight to the guard would have no receipt, and so no owner. */
export function ensureNotGuard({ target }: Recipient): void {
  if (target === receivePolicyGuardAddress) throw guardInterface.errors.AddressReserved()
}

/** Why a payment must go to the guard, or nothing if it may be delivered. */
export function reasonToDivert(
  context: CallContext,
  token: Address,
  originator: Address,
  to: Recipient,
): ReceiveRefusal | undefined {
  if (!context.rules.hasReceivePolicies) return undefined
  ensureNotGuard(to)
  return checkReceivePolicy(context, token, originator, to.target)
}
