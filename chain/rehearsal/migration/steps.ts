import { validatorConfig } from '../../../precompiles/validator-config/precompile.js'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { type Address, type Hex, zeroAddress } from '../../../protocol/bytes.js'
import { ed25519PublicKey } from '../../../protocol/ed25519.js'
import { formatIp, parseSocketAddress } from '../../../protocol/endpoint.js'
import { proveOwnership, type SeededValidator } from '../../epochs/validators.js'
import type { Contracts } from './migrator.js'
import type { ContractCall } from './operator.js'
import type { Action, Step } from './plan.js'
import type { Roster } from './roster.js'

export interface StepScope {
  readonly contracts: Contracts
  readonly roster: Roster
  readonly chainId: bigint
  /** The first epoch whose ceremony a call in the next block can still make a full one. */
  readonly nextCeremony: number
  /** A validator that is not on the chain yet, for what the step leaves out. */
  newcomer(): SeededValidator
}

export interface StepCall extends ContractCall {
  /** Runs if the call succeeds. */
  readonly onSuccess?: () => void
  readonly madeUpKey?: boolean
}

type Draft = Pick<StepCall, 'name' | 'args' | 'onSuccess' | 'madeUpKey'> & { from?: Address }
type Builder = (step: Step, scope: StepScope) => Draft

const builders: Record<Exclude<Action, 'fault'>, Builder> = {
  add(step, { contracts, roster, chainId, newcomer }) {
    const made = newcomer()
    const { address = made.address, ingress = made.ingress, feeRecipient = address } = step
    const egress = step.egress ?? hostOf(ingress)
    const claim = { chainId, validatorAddress: address, ingress, egress, feeRecipient }
    const { publicKey, signature, madeUpKey } = proofOf(step, made, { kind: 'add', ...claim })
    return {
      name: 'addValidator',
      args: [address, publicKey, ingress, egress, feeRecipient, signature],
      madeUpKey,
      onSuccess: () => roster.name('v2', contracts.v2.validators.length, publicKey, step.name),
    }
  },
  rotate(step, { contracts, roster, chainId, newcomer }) {
    const old = roster.inV2(contracts, step.validator)
    const { ingress = old.ingress } = step
    const egress = step.egress ?? hostOf(ingress)
    const claim = {
      kind: 'rotate',
      chainId,
      validatorAddress: old.address,
      ingress,
      egress,
    } as const
    const { publicKey, signature, madeUpKey } = proofOf(step, newcomer(), claim)
    return {
      name: 'rotateValidator',
      args: [BigInt(old.index), publicKey, ingress, egress, signature],
      madeUpKey,
      onSuccess: () => roster.name('v2', old.index, publicKey, roster.namesByKey[old.publicKey]),
    }
  },
  deactivate: (step, scope) => ({ name: 'deactivateValidator', args: [indexOf(step, scope)] }),
  setIpAddresses(step, { contracts, roster }) {
    const { index, ingress, egress } = roster.inV2(contracts, step.validator)
    const args = [BigInt(index), step.ingress ?? ingress, step.egress ?? egress]
    return { name: 'setIpAddresses', args }
  },
  setFeeRecipient: (step, scope) => ({
    name: 'setFeeRecipient',
    args: [indexOf(step, scope), step.feeRecipient],
  }),
  transferValidatorOwnership: (step, scope) => ({
    name: 'transferValidatorOwnership',
    args: [indexOf(step, scope), step.address],
  }),
  transferOwnership: (step) => ({ name: 'transferOwnership', args: [step.address] }),
  rotateIdentity: (step, scope) => ({
    name: 'setNetworkIdentityRotationEpoch',
    args: [BigInt(step.ceremonyEpoch ?? scope.nextCeremony)],
  }),
  v1Add(step, { contracts, roster, newcomer }) {
    const made = newcomer()
    const { address = made.address, publicKey = made.publicKey, ingress = made.ingress } = step
    return {
      name: 'addValidator',
      args: [address, publicKey, step.active ?? true, ingress, step.egress ?? ingress],
      madeUpKey: !step.publicKey,
      onSuccess: () => roster.name('v1', contracts.v1.validators.length, publicKey, step.name),
    }
  },
  v1Update(step, { contracts, roster }) {
    const old = roster.inV1(contracts, step.validator)
    const { address = old.address, publicKey = old.publicKey } = step
    return {
      name: 'updateValidator',
      args: [address, publicKey, step.ingress ?? old.ingress, step.egress ?? old.egress],
      // In V1 only a validator itself may change its entry.
      from: old.address,
      onSuccess: () => roster.name('v1', old.index, publicKey, roster.nameOf(old.index)),
    }
  },
  v1SetActive: (step, { contracts, roster }) => ({
    name: 'changeValidatorStatus',
    args: [roster.inV1(contracts, step.validator).address, step.active],
  }),
  v1ChangeOwner: (step) => ({ name: 'changeOwner', args: [step.address] }),
  v1RotateIdentity: (step, scope) => ({
    name: 'setNextFullDkgCeremony',
    args: [BigInt(step.ceremonyEpoch ?? scope.nextCeremony)],
  }),
}

export function isV1Step({ action }: Step): boolean {
  return action.startsWith('v1')
}

/** The call that a step stands for. Throws an `UnknownValidatorError`. */
export function callOf(step: Step, action: Exclude<Action, 'fault'>, scope: StepScope): StepCall {
  const { v1, v2 } = scope.contracts
  const owner = isV1Step(step) || v2.owner === zeroAddress ? v1.owner : v2.owner
  const draft = builders[action](step, scope)
  return {
    ...draft,
    from: step.from ?? draft.from ?? owner,
    contract: isV1Step(step) ? validatorConfig : validatorConfigV2,
    step: step.number,
  }
}

function indexOf(step: Step, { contracts, roster }: StepScope): bigint {
  return BigInt(roster.inV2(contracts, step.validator).index)
}

function hostOf(ingress: string): string {
  const address = parseSocketAddress(ingress)
  return address ? formatIp(address.ip) : ingress
}

function proofOf(
  step: Step,
  made: SeededValidator,
  claim: Parameters<typeof proveOwnership>[1],
): { publicKey: Hex; signature: Hex; madeUpKey: boolean } {
  const { publicKey, signature, privateKey = made.privateKey } = step
  if (publicKey && signature) return { publicKey, signature, madeUpKey: false }
  return {
    publicKey: ed25519PublicKey(privateKey),
    signature: proveOwnership(privateKey, claim),
    madeUpKey: !step.privateKey,
  }
}
