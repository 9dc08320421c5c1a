import type { CallContext } from '../../precompiles/context.js'
import { v1Storage } from '../../precompiles/validator-config/layout.js'
import * as v1 from '../../precompiles/validator-config/validators.js'
import * as v2 from '../../precompiles/validator-config-v2/config.js'
import { v2Storage } from '../../precompiles/validator-config-v2/layout.js'
import {
  isPublicKeyTaken,
  validatorByPublicKey,
} from '../../precompiles/validator-config-v2/records.js'
import { type Address, type Hex, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import type { ChainConfig } from '../../protocol/chain-config.js'
import { isEd25519PublicKey } from '../../protocol/ed25519.js'
import { parseIp, parseSocketAddress } from '../../protocol/endpoint.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import type { TempoHeader } from '../../protocol/header.js'
import { rulesAt } from '../../protocol/rules.js'
import type { StateReader } from '../../state/reader.js'
import { runNative } from '../native.js'

export const registryVersions = ['v1', 'v2'] as const
export type RegistryVersion = (typeof registryVersions)[number]

interface RegistryEntry {
  readonly publicKey: Hex
  readonly address: Address
  readonly ingress: string
  readonly egress: string
  /** V1 has none, and the simulator pays `address` in its place. */
  readonly feeRecipient: Address
  readonly isActive: boolean
  /** Whether its key and endpoints parse. Consensus passes over an entry where they do not. */
  readonly isWellFormed: boolean
}

/** The contract that consensus reads, with all of its entries in the order of their indices. */
export interface Registry {
  readonly version: RegistryVersion
  readonly validators: readonly RegistryEntry[]
}

/** The chain after a block. */
interface ChainPoint {
  readonly config: ChainConfig
  readonly parent: TempoHeader
  readonly state: StateReader
}

export function scopeOf({ config, parent, state }: ChainPoint): Parameters<typeof runNative>[0] {
  const block = {
    ...config,
    ...parent,
    coinbase: parent.beneficiary,
    baseFeePerGas: parent.baseFeePerGas ?? 0n,
    blobBaseFee: 1n,
    blockHash: () => zeroHash,
  }
  return { rules: rulesAt(hardforkAt(config.schedule, parent.timestamp)), block, state }
}

export function readAt<Result>(point: ChainPoint, read: (context: CallContext) => Result): Result {
  return runNative(scopeOf(point), read).result
}

export function versionInUse(context: CallContext): RegistryVersion {
  const usesV2 =
    context.rules.hasValidatorConfigV2 &&
    v2.isInitialized(context) &&
    v2.getInitializedAtHeight(context) <= context.block.number
  return usesV2 ? 'v2' : 'v1'
}

export function readRegistry(context: CallContext): Registry {
  const version = versionInUse(context)
  return { version, validators: version === 'v2' ? v2Entries(context) : v1Entries(context) }
}

/** Those whom a ceremony would deal to. V1 may list a key twice, and it counts once. */
export function eligibleKeys({ validators }: Registry): Hex[] {
  const eligible = validators.filter((entry) => entry.isActive && entry.isWellFormed)
  return keySet(eligible.map((entry) => entry.publicKey))
}

export function keySet(...lists: readonly (readonly Hex[])[]): Hex[] {
  return [...new Set(lists.flat())].sort()
}

/** The epoch whose ceremony is to make a new group key. */
export function rotationEpoch(context: CallContext): bigint {
  return versionInUse(context) === 'v2'
    ? v2.getNextNetworkIdentityRotationEpoch(context)
    : v1.getNextFullDkgCeremony(context)
}

/** Under V1 each node was told its recipient when it started, so its entry's address stands in. */
export function feeRecipientOf(context: CallContext, proposer: Hex): Address {
  if (versionInUse(context) === 'v2') {
    if (!isPublicKeyTaken(context, proposer)) return zeroAddress
    return validatorByPublicKey(context, proposer).feeRecipient
  }
  const { validatorsArray, validators } = v1Storage(context)
  const isProposer = (address: Address): boolean =>
    validators.at(address).publicKey.read() === proposer
  return validatorsArray.read().find(isProposer) ?? zeroAddress
}

function v1Entries(context: CallContext): RegistryEntry[] {
  return v1.getValidators(context).map((entry) => ({
    publicKey: entry.publicKey,
    address: entry.validatorAddress,
    ingress: entry.inboundAddress,
    egress: entry.outboundAddress,
    feeRecipient: entry.validatorAddress,
    isActive: entry.active,
    isWellFormed:
      isEd25519PublicKey(entry.publicKey) &&
      [entry.inboundAddress, entry.outboundAddress].every((text) => parseSocketAddress(text)),
  }))
}

function v2Entries(context: CallContext): RegistryEntry[] {
  const records = v2Storage(context).validators.read()
  return records.map(({ publicKey, ingress, egress, feeRecipient, ...record }) => ({
    publicKey,
    address: record.validatorAddress,
    ingress,
    egress,
    feeRecipient,
    isActive: record.activeIdx !== 0n,
    isWellFormed:
      isEd25519PublicKey(publicKey) && Boolean(parseSocketAddress(ingress) && parseIp(egress)),
  }))
}
