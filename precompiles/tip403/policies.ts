import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import type { CallContext } from '../context.js'
import { Panic, Revert } from '../failures.js'
import { policyTypes, tip403Interface } from './abi.js'
import { tip403Storage } from './layout.js'

const { errors } = tip403Interface

export const allowAllPolicyId = 1n
const firstCustomPolicyId = 2n

export interface Policy {
  readonly policyType: number
  readonly admin: Address
}

/** Policy 0 rejects everyone and policy 1 allows everyone. Neither is stored. */
export function isBuiltInPolicy(policyId: bigint): boolean {
  return policyId < firstCustomPolicyId
}

export function isSimplePolicyType(policyType: number): boolean {
  return policyType === policyTypes.whitelist || policyType === policyTypes.blacklist
}

/** The id that the next policy gets. */
export function policyIdCounter(context: CallContext): bigint {
  const counter = tip403Storage(context).policyIdCounter.read()
  return isBuiltInPolicy(counter) ? firstCustomPolicyId : counter
}

export function policyExists(context: CallContext, policyId: bigint): boolean {
  return isBuiltInPolicy(policyId) || policyId < policyIdCounter(context)
}

/** Loads the counter only for an empty record, which may also be a whitelist without an admin. */
export function readPolicy(context: CallContext, policyId: bigint): Policy {
  const policy = tip403Storage(context).policyRecords.at(policyId).base.read()
  const isEmpty = policy.policyType === policyTypes.whitelist && policy.admin === zeroAddress
  if (context.rules.refusesUnknownPolicies && isEmpty && policyId >= policyIdCounter(context)) {
    throw errors.PolicyNotFound()
  }
  return policy
}

/** The type of a policy that must exist. The built-in ones count as lists with no members. */
export function existingPolicyType(context: CallContext, policyId: bigint): number {
  if (isBuiltInPolicy(policyId)) return builtInPolicyType(policyId)
  if (!policyExists(context, policyId)) throw errors.PolicyNotFound()
  return readPolicy(context, policyId).policyType
}

function builtInPolicyType(policyId: bigint): number {
  return policyId === allowAllPolicyId ? policyTypes.blacklist : policyTypes.whitelist
}

/** Returns a stored type, unless the fork does not know it. */
export function checkPolicyType(rules: Rules, policyType: number): number {
  if (isSimplePolicyType(policyType)) return policyType
  if (policyType === policyTypes.compound && rules.hasCompoundPolicies) return policyType
  throw rules.validatesPolicyTypes ? errors.InvalidPolicyType() : new Panic('overflow')
}

/** Whether an authorization check failed because its policy is missing or of an unknown type. */
export function isPolicyLookupError(rules: Rules, error: unknown): boolean {
  if (!rules.validatesPolicyTypes) return error instanceof Panic
  if (!(error instanceof Revert)) return false
  return error.errorName === 'InvalidPolicyType' || error.errorName === 'PolicyNotFound'
}

export function policyData(context: CallContext, policyId: bigint): [number, Address] {
  const { rules } = context
  if (rules.describesBuiltInPolicies && isBuiltInPolicy(policyId)) {
    return [builtInPolicyType(policyId), zeroAddress]
  }
  if (!rules.refusesUnknownPolicies && !policyExists(context, policyId)) {
    throw errors.PolicyNotFound()
  }
  const { policyType, admin } = readPolicy(context, policyId)
  return [checkPolicyType(rules, policyType), admin]
}

export function compoundPolicyData(
  context: CallContext,
  policyId: bigint,
): [bigint, bigint, bigint] {
  if (readPolicy(context, policyId).policyType !== policyTypes.compound) {
    throw policyExists(context, policyId)
      ? errors.IncompatiblePolicyType()
      : errors.PolicyNotFound()
  }
  const parts = tip403Storage(context).policyRecords.at(policyId).compound.read()
  return [parts.senderPolicyId, parts.recipientPolicyId, parts.mintRecipientPolicyId]
}
