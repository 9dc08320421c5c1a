import { validatorConfigV2Address } from '../../protocol/addresses.js'
import { emptyBytes } from '../../protocol/bytes.js'
import { definePrecompile, implement } from '../dispatch.js'
import { validatorConfigV2Interface } from './abi.js'
import {
  getInitializedAtHeight,
  getNextNetworkIdentityRotationEpoch,
  isInitialized,
  owner,
  setNetworkIdentityRotationEpoch,
  transferOwnership,
} from './config.js'
import { validatorConfigV2Layout } from './layout.js'
import { initializeIfMigrated, migrateValidator } from './migration.js'
import {
  getActiveValidators,
  validatorByAddress,
  validatorByIndex,
  validatorByPublicKey,
  validatorCount,
} from './records.js'
import {
  addValidator,
  deactivateValidator,
  rotateValidator,
  setFeeRecipient,
  setIpAddresses,
  transferValidatorOwnership,
} from './validators.js'

export const validatorConfigV2 = definePrecompile({
  name: 'ValidatorConfigV2',
  address: validatorConfigV2Address,
  layout: validatorConfigV2Layout,
  // Before its fork the address is a precompile all the same, which charges for its input.
  before: (context) => (context.rules.hasValidatorConfigV2 ? undefined : emptyBytes),
  implementations: [
    implement(validatorConfigV2Interface, {
      owner,
      isInitialized,
      getInitializedAtHeight,
      getNextNetworkIdentityRotationEpoch,
      getActiveValidators,
      validatorCount,
      validatorByIndex,
      validatorByAddress,
      validatorByPublicKey,
      addValidator,
      deactivateValidator,
      rotateValidator,
      setFeeRecipient,
      setIpAddresses,
      transferValidatorOwnership,
      transferOwnership,
      setNetworkIdentityRotationEpoch,
      migrateValidator,
      initializeIfMigrated,
    }),
  ],
})
