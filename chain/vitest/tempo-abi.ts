import type * as keychain from '../../precompiles/account-keychain/abi.js'
import type * as addressRegistry from '../../precompiles/address-registry/abi.js'
import type * as channelReserve from '../../precompiles/channel-reserve/abi.js'
import type * as currentCommittee from '../../precompiles/current-committee/abi.js'
import type { dispatchInterface } from '../../precompiles/dispatch.js'
import type * as feeManager from '../../precompiles/fee-manager/abi.js'
import type * as nonce from '../../precompiles/nonce/abi.js'
import type * as guard from '../../precompiles/receive-policy-guard/abi.js'
import type * as signatureVerifier from '../../precompiles/signature-verifier/abi.js'
import type * as dex from '../../precompiles/stablecoin-dex/abi.js'
import type * as storageCredits from '../../precompiles/storage-credits/abi.js'
import type * as tip20 from '../../precompiles/tip20/abi.js'
import type * as tip20Factory from '../../precompiles/tip20-factory/abi.js'
import type * as tip403 from '../../precompiles/tip403/abi.js'
import type * as validatorConfig from '../../precompiles/validator-config/abi.js'
import type * as validatorConfigV2 from '../../precompiles/validator-config-v2/abi.js'
import type * as zoneFactory from '../../precompiles/zone-factory/abi.js'
import type { solidityErrors } from './expectation.js'

type ItemsOf<Module> = Module extends unknown
  ? Extract<Module[keyof Module], { abi: readonly unknown[] }>['abi'][number]
  : never

/** Every function, error and event of Tempo's precompiles. */
export type TempoAbiItem = ItemsOf<
  | typeof keychain
  | typeof addressRegistry
  | typeof channelReserve
  | typeof currentCommittee
  | typeof feeManager
  | typeof nonce
  | typeof guard
  | typeof signatureVerifier
  | typeof dex
  | typeof storageCredits
  | typeof tip20
  | typeof tip20Factory
  | typeof tip403
  | typeof validatorConfig
  | typeof validatorConfigV2
  | typeof zoneFactory
  | { dispatch: typeof dispatchInterface; solidity: typeof solidityErrors }
>
