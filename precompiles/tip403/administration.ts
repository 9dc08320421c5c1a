import { isVirtualAddress, tip403RegistryAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { policyTypes, tip403Interface } from './abi.js'
import { tip403Storage } from './layout.js'
import {
  checkPolicyType,
  existingPolicyType,
  isSimplePolicyType,
  type Policy,
  policyIdCounter,
  readPolicy,
} from './policies.js'

const { errors, events } = tip403Interface

/** What the node stored for any type but whitelist and blacklist, before it refused them. */
const invalidPolicyType = 255

export function createPolicy(
  context: CallContext,
  admin: Address,
  requestedType: number,
  accounts: readonly Address[] = [],
): bigint {
  const isSimple = isSimplePolicyType(requestedType)
  if (!isSimple && context.rules.validatesPolicyTypes) throw errors.IncompatiblePolicyType()
  for (const account of accounts) checkListable(context, account)

  const policyType = isSimple ? requestedType : invalidPolicyType
  const policyId = takePolicyId(context)
  tip403Storage(context).policyRecords.at(policyId).base.write({ policyType, admin })
  for (const account of accounts) setListed(context, policyId, policyType, account, true)

  const updater = context.sender
  context.emit(tip403RegistryAddress, events.PolicyCreated({ policyId, updater, policyType }))
  context.emit(tip403RegistryAddress, events.PolicyAdminUpdated({ policyId, updater, admin }))
  return policyId
}

/** A compound policy has no admin: only the lists that it refers to can change. */
export function createCompoundPolicy(
  context: CallContext,
  senderPolicyId: bigint,
  recipientPolicyId: bigint,
  mintRecipientPolicyId: bigint,
): bigint {
  for (const partId of [senderPolicyId, recipientPolicyId, mintRecipientPolicyId]) {
    if (!isSimplePolicyType(existingPolicyType(context, partId))) throw errors.PolicyNotSimple()
  }
  const policyId = takePolicyId(context)
  const base = { policyType: policyTypes.compound, admin: zeroAddress }
  const compound = { senderPolicyId, recipientPolicyId, mintRecipientPolicyId }
  tip403Storage(context).policyRecords.at(policyId).write({ base, compound })
  context.emit(
    tip403RegistryAddress,
    events.CompoundPolicyCreated({ policyId, creator: context.sender, ...compound }),
  )
  return policyId
}

export function setPolicyAdmin(context: CallContext, policyId: bigint, admin: Address): void {
  const { policyType } = readOwnPolicy(context, policyId)
  tip403Storage(context).policyRecords.at(policyId).base.write({ policyType, admin })
  context.emit(
    tip403RegistryAddress,
    events.PolicyAdminUpdated({ policyId, updater: context.sender, admin }),
  )
}

/** Adds or removes an account, if the policy is the kind of list that the caller takes it for. */
export function modifyPolicyList(
  context: CallContext,
  list: 'whitelist' | 'blacklist',
  policyId: bigint,
  account: Address,
  isListed: boolean,
): void {
  checkListable(context, account)
  const policyType = checkPolicyType(context.rules, readOwnPolicy(context, policyId).policyType)
  if (policyType !== policyTypes[list]) throw errors.IncompatiblePolicyType()
  setListed(context, policyId, policyType, account, isListed)
}

function takePolicyId(context: CallContext): bigint {
  const policyId = policyIdCounter(context)
  tip403Storage(context).policyIdCounter.write(policyId + 1n)
  return policyId
}

function readOwnPolicy(context: CallContext, policyId: bigint): Policy {
  const policy = readPolicy(context, policyId)
  if (policy.admin !== context.sender) throw errors.Unauthorized()
  return policy
}

/** Policies are asked about a virtual address's master, so listing the address would mislead. */
function checkListable(context: CallContext, account: Address): void {
  if (context.rules.hasVirtualAddresses && isVirtualAddress(account)) {
    throw errors.VirtualAddressNotAllowed()
  }
}

function setListed(
  context: CallContext,
  policyId: bigint,
  policyType: number,
  account: Address,
  isListed: boolean,
): void {
  tip403Storage(context).policySet.at(policyId).at(account).write(isListed)
  // A new policy of an invalid type fails only here, having paid for its first member.
  if (!isSimplePolicyType(policyType)) throw errors.IncompatiblePolicyType()
  const change = { policyId, updater: context.sender, account }
  context.emit(
    tip403RegistryAddress,
    policyType === policyTypes.whitelist
      ? events.WhitelistUpdated({ ...change, allowed: isListed })
      : events.BlacklistUpdated({ ...change, restricted: isListed }),
  )
}
