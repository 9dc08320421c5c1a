import { validatorConfigV2Address } from '../../protocol/addresses.js'
import { zeroAddress } from '../../protocol/bytes.js'
import { isEd25519PublicKey } from '../../protocol/ed25519.js'
import { formatIp, parseSocketAddress } from '../../protocol/endpoint.js'
import type { CallContext } from '../context.js'
import type { ValidatorV1 } from '../validator-config/layout.js'
import * as v1 from '../validator-config/validators.js'
import { validatorConfigV2Interface } from './abi.js'
import { requireCaller } from './config.js'
import { ingressKey, takeIngress } from './endpoints.js'
import { type Config, v2Storage } from './layout.js'
import { appendRecord, isPublicKeyTaken, requireFreeAddress, validatorCount } from './records.js'

const { errors, events } = validatorConfigV2Interface

export type SkipReason =
  /** Its key is not a point on the Ed25519 curve. */
  | 'invalidPublicKey'
  /** Its outbound address is not an IP address with a port. */
  | 'invalidOutboundAddress'
  /** An entry that was migrated before it, active or not, has its key. */
  | 'duplicatePublicKey'
  /** It is active, and so is a migrated entry with its inbound address. */
  | 'duplicateIngress'

export type MigrationDecision =
  | { readonly outcome: 'migrated'; readonly egress: string }
  | { readonly outcome: 'skipped'; readonly reason: SkipReason }

/**
 * What `migrateValidator` would do with a V1 entry now; its event names no reason. Writes nothing.
 * An entry that blocks the migration throws its `Revert`: `AddressAlreadyHasValidator`, or
 * `NotIpPort` for its inbound address.
 */
export function decideMigration(context: CallContext, entry: ValidatorV1): MigrationDecision {
  if (!isEd25519PublicKey(entry.publicKey)) return skipped('invalidPublicKey')
  const outbound = parseSocketAddress(entry.outboundAddress)
  if (!outbound) return skipped('invalidOutboundAddress')
  if (isPublicKeyTaken(context, entry.publicKey)) return skipped('duplicatePublicKey')
  requireFreeAddress(context, entry.validatorAddress)
  // An inactive entry claims no ingress, but its inbound address must parse all the same.
  const isIngressTaken = v2Storage(context).activeIngressIps.at(ingressKey(entry.inboundAddress))
  if (entry.active && isIngressTaken.read()) return skipped('duplicateIngress')
  return { outcome: 'migrated', egress: formatIp(outbound.ip) }
}

/** Entries go over from the last to the first, so of two that clash the newer one stays. */
export function migrateValidator(context: CallContext, v1Index: bigint): void {
  const config = authorizeMigration(context)
  if (v1Index !== remainingEntries(context, config) - 1n) throw errors.InvalidMigrationIndex()

  const entry = v1.validators(context, v1.validatorsArray(context, v1Index))
  const { validatorAddress, publicKey, inboundAddress: ingress, active } = entry
  const decision = decideMigration(context, entry)
  if (decision.outcome === 'skipped') {
    context.emit(
      validatorConfigV2Address,
      events.SkippedValidatorMigration({ index: v1Index, validatorAddress, publicKey }),
    )
    v2Storage(context).config.migrationSkippedCount.write(config.migrationSkippedCount + 1)
    return
  }

  const height = context.block.number
  const index = appendRecord(context, {
    validatorAddress,
    publicKey,
    ingress,
    egress: decision.egress,
    feeRecipient: zeroAddress,
    addedAtHeight: height,
    deactivatedAtHeight: active ? 0n : height,
  })
  if (active) takeIngress(context, ingress)
  context.emit(
    validatorConfigV2Address,
    events.ValidatorMigrated({ index, validatorAddress, publicKey }),
  )
}

export function initializeIfMigrated(context: CallContext): void {
  const config = authorizeMigration(context)
  if (config.v1ValidatorCount === 0 || remainingEntries(context, config) > 0n) {
    throw errors.MigrationNotComplete()
  }
  const storage = v2Storage(context)
  const height = context.block.number
  storage.nextNetworkIdentityRotationEpoch.write(v1.getNextFullDkgCeremony(context))
  storage.config.write({ ...config, isInit: true, initAtHeight: height })
  context.emit(validatorConfigV2Address, events.Initialized({ height }))
}

function authorizeMigration(context: CallContext): Config {
  const stored = v2Storage(context).config.read()
  if (stored.isInit) throw errors.AlreadyInitialized()
  const config = stored.owner === zeroAddress ? startMigration(context, stored) : stored
  requireCaller(context, config)
  return config
}

/** Copies V1's owner and count. Later changes to either go unseen. */
function startMigration(context: CallContext, stored: Config): Config {
  const owner = v1.owner(context)
  const count = v1.validatorCount(context)
  if (count === 0n) throw errors.EmptyV1ValidatorSet()
  // The node truncates: of 257 entries only the first is migrated, and of 256 none can be.
  const config = { ...stored, owner, v1ValidatorCount: Number(BigInt.asUintN(8, count)) }
  v2Storage(context).config.write({ ...config, initAtHeight: 0n, migrationSkippedCount: 0 })
  return config
}

function remainingEntries(context: CallContext, config: Config): bigint {
  return BigInt(config.v1ValidatorCount - config.migrationSkippedCount) - validatorCount(context)
}

function skipped(reason: SkipReason): MigrationDecision {
  return { outcome: 'skipped', reason }
}
