import { validatorConfigV2Address } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { validatorConfigV2Interface } from './abi.js'
import { type Config, v2Storage } from './layout.js'

const { errors, events } = validatorConfigV2Interface

/** For a chain that starts with V2 and has nothing to migrate. */
export function initializeValidatorConfigV2(context: CallContext, firstOwner: Address): void {
  context.markDeployed(validatorConfigV2Address)
  v2Storage(context).config.write({
    owner: firstOwner,
    isInit: true,
    initAtHeight: context.block.number,
    migrationSkippedCount: 0,
    v1ValidatorCount: 0,
  })
}

export function owner(context: CallContext): Address {
  return v2Storage(context).config.owner.read()
}

export function isInitialized(context: CallContext): boolean {
  return v2Storage(context).config.isInit.read()
}

export function getInitializedAtHeight(context: CallContext): bigint {
  return v2Storage(context).config.initAtHeight.read()
}

export function getNextNetworkIdentityRotationEpoch(context: CallContext): bigint {
  return v2Storage(context).nextNetworkIdentityRotationEpoch.read()
}

export function transferOwnership(context: CallContext, newOwner: Address): void {
  if (newOwner === zeroAddress) throw errors.InvalidOwner()
  const config = authorize(context)
  v2Storage(context).config.write({ ...config, owner: newOwner })
  context.emit(
    validatorConfigV2Address,
    events.OwnershipTransferred({ oldOwner: config.owner, newOwner }),
  )
}

export function setNetworkIdentityRotationEpoch(context: CallContext, nextEpoch: bigint): void {
  authorize(context)
  const previousEpoch = getNextNetworkIdentityRotationEpoch(context)
  v2Storage(context).nextNetworkIdentityRotationEpoch.write(nextEpoch)
  context.emit(
    validatorConfigV2Address,
    events.NetworkIdentityRotationEpochSet({ previousEpoch, nextEpoch }),
  )
}

/** Requires an initialized contract, and a call from its owner or from `validator`. */
export function authorize(context: CallContext, validator?: Address): Config {
  const config = v2Storage(context).config.read()
  if (!config.isInit) throw errors.NotInitialized()
  requireCaller(context, config, validator)
  return config
}

export function requireCaller(context: CallContext, config: Config, validator?: Address): void {
  if (context.sender !== config.owner && context.sender !== validator) throw errors.Unauthorized()
}
