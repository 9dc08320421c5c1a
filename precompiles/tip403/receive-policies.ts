import { isVirtualAddress, tip403RegistryAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { blockedReasons, policyTypes, tip403Interface } from './abi.js'
import { passesList } from './authorization.js'
import { recoveryModes, tip403Storage } from './layout.js'
import { existingPolicyType, isSimplePolicyType } from './policies.js'
import { isSystemAddress } from './system-addresses.js'

const { errors, events } = tip403Interface

/** Why a receiver turns funds away, and who may claim them: zero stands for their sender. */
export interface ReceiveRefusal {
  readonly blockedReason: number
  readonly recoveryAuthority: Address
}

export function setReceivePolicy(
  context: CallContext,
  senderPolicyId: bigint,
  tokenFilterId: bigint,
  recoveryAuthority: Address,
): void {
  const account = context.sender
  if (isVirtualAddress(account)) throw errors.VirtualAddressNotAllowed()
  if (isSystemAddress(context.rules, recoveryAuthority) || isVirtualAddress(recoveryAuthority)) {
    throw errors.InvalidRecoveryAuthority()
  }
  const senderPolicyType = listType(context, senderPolicyId)
  const tokenFilterType = listType(context, tokenFilterId)
  const recoveryMode = recoveryModeOf(recoveryAuthority, account)

  const policy = tip403Storage(context).receivePolicies.at(account)
  policy.config.write({
    hasReceivePolicy: true,
    senderPolicyId,
    senderPolicyType,
    tokenFilterId,
    tokenFilterType,
    recoveryMode,
  })
  policy.recoveryAddress.write(
    recoveryMode === recoveryModes.thirdParty ? recoveryAuthority : zeroAddress,
  )
  context.emit(
    tip403RegistryAddress,
    events.ReceivePolicyUpdated({ account, senderPolicyId, tokenFilterId, recoveryAuthority }),
  )
}

export function receivePolicy(
  context: CallContext,
  account: Address,
): [boolean, bigint, number, bigint, number, Address] {
  const config = tip403Storage(context).receivePolicies.at(account).config.read()
  if (Math.max(config.senderPolicyType, config.tokenFilterType) > policyTypes.compound) {
    throw errors.InvalidReceivePolicyType()
  }
  return [
    config.hasReceivePolicy,
    config.senderPolicyId,
    config.senderPolicyType,
    config.tokenFilterId,
    config.tokenFilterType,
    readRecoveryAuthority(context, account, config.recoveryMode),
  ]
}

/** Returns nothing if `receiver` takes `token` from `sender`. The token is judged first. */
export function checkReceivePolicy(
  context: CallContext,
  token: Address,
  sender: Address,
  receiver: Address,
): ReceiveRefusal | undefined {
  const config = tip403Storage(context).receivePolicies.at(receiver).config.read()
  if (!config.hasReceivePolicy) return undefined

  const takesToken = passesList(context, config.tokenFilterId, token, config.tokenFilterType)
  if (takesToken && passesList(context, config.senderPolicyId, sender, config.senderPolicyType)) {
    return undefined
  }
  return {
    blockedReason: takesToken ? blockedReasons.receivePolicy : blockedReasons.tokenFilter,
    recoveryAuthority: readRecoveryAuthority(context, receiver, config.recoveryMode),
  }
}

export function recoveryModeOf(recoveryAuthority: Address, receiver: Address): number {
  if (recoveryAuthority === zeroAddress) return recoveryModes.originator
  return recoveryAuthority === receiver ? recoveryModes.receiver : recoveryModes.thirdParty
}

function readRecoveryAuthority(context: CallContext, receiver: Address, mode: number): Address {
  if (mode === recoveryModes.originator) return zeroAddress
  if (mode === recoveryModes.receiver) return receiver
  return tip403Storage(context).receivePolicies.at(receiver).recoveryAddress.read()
}

function listType(context: CallContext, policyId: bigint): number {
  const policyType = existingPolicyType(context, policyId)
  if (!isSimplePolicyType(policyType)) throw errors.InvalidReceivePolicyType()
  return policyType
}
