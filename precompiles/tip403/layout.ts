import { tip403RegistryAddress } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import { struct } from '../storage/struct.js'
import { address, bool, enumeration, uint8, uint64 } from '../storage/values.js'

/** Who may claim blocked funds. Only a third party's address needs a slot of its own. */
export const recoveryModes = { originator: 0, receiver: 1, thirdParty: 2 } as const

const policyRecord = struct({
  // The type is no enum: early forks stored types that do not exist.
  base: struct({ policyType: uint8, admin: address }),
  compound: struct({
    senderPolicyId: uint64,
    recipientPolicyId: uint64,
    mintRecipientPolicyId: uint64,
  }),
})

const receivePolicy = struct({
  // Repeats the types of both policies, which saves each transfer two loads.
  config: struct({
    hasReceivePolicy: bool,
    senderPolicyId: uint64,
    senderPolicyType: uint8,
    tokenFilterId: uint64,
    tokenFilterType: uint8,
    recoveryMode: enumeration(Object.keys(recoveryModes).length),
  }),
  recoveryAddress: address,
})

export const tip403Layout = layout({
  policyIdCounter: uint64,
  policyRecords: mapping(uint64, policyRecord),
  policySet: mapping(uint64, mapping(address, bool)),
  receivePolicies: mapping(address, receivePolicy),
  tokenTransferPolicies: mapping(address, struct({ policyId: uint64, isSet: bool })),
})

export function tip403Storage(context: CallContext): ReturnType<typeof tip403Layout.bind> {
  return tip403Layout.bind(context, tip403RegistryAddress)
}
