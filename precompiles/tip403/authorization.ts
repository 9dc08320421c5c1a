import { receivePolicyGuardAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { policyTypes, tip403Interface } from './abi.js'
import { tip403Storage } from './layout.js'
import { allowAllPolicyId, checkPolicyType, isBuiltInPolicy, readPolicy } from './policies.js'

/** Only a compound policy tells roles apart. `transfer` asks for both sender and recipient. */
export type PolicyRole = 'transfer' | 'sender' | 'recipient' | 'mintRecipient'

export function isAuthorizedAs(
  context: CallContext,
  policyId: bigint,
  user: Address,
  role: PolicyRole,
): boolean {
  if (context.rules.hasReceivePolicies && user === receivePolicyGuardAddress) return true
  if (isBuiltInPolicy(policyId)) return policyId === allowAllPolicyId

  const { policyType } = readPolicy(context, policyId)
  if (policyType !== policyTypes.compound) return passesList(context, policyId, user, policyType)

  const parts = tip403Storage(context).policyRecords.at(policyId).compound.read()
  // Before compound policies no call stores such a record, but a genesis file can.
  const { hasCompoundPolicies } = context.rules
  if (hasCompoundPolicies && role !== 'transfer') {
    return passesList(context, parts[`${role}PolicyId`], user)
  }
  const maySend = passesList(context, parts.senderPolicyId, user)
  if (hasCompoundPolicies && !maySend) return false
  return passesList(context, parts.recipientPolicyId, user) && maySend
}

/** Asks a whitelist, a blacklist or a built-in policy. `knownType` saves loading its record. */
export function passesList(
  context: CallContext,
  policyId: bigint,
  user: Address,
  knownType?: number,
): boolean {
  if (isBuiltInPolicy(policyId)) return policyId === allowAllPolicyId
  const policyType = knownType ?? readPolicy(context, policyId).policyType
  // Membership is loaded before the type is judged, so a broken policy still pays for it.
  const isListed = tip403Storage(context).policySet.at(policyId).at(user).read()
  if (checkPolicyType(context.rules, policyType) === policyTypes.compound) {
    throw tip403Interface.errors.IncompatiblePolicyType()
  }
  return isListed === (policyType === policyTypes.whitelist)
}
