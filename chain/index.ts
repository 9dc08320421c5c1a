export { InputError, NotImplementedError, TempoSimError } from '../protocol/errors.js'
export { DamagedStoreError, StorageError, StoreInUseError } from '../state/store/errors.js'
export { ChainHaltedError } from './epochs/errors.js'
export type { Fault } from './epochs/faults.js'
export type { EpochRecord } from './epochs/record.js'
export {
  type ChainNotification,
  type Extension,
  type ExtensionBlock,
  type ExtensionContext,
  ExtensionError,
} from './exex/extension.js'
export type { Explanation, GasPart } from './explain/explanation.js'
export { EndpointError, InvalidAnswerError } from './fork/errors.js'
export type { HardforkReport } from './rehearsal/hardfork/report.js'
export type { MigrationReport } from './rehearsal/migration/report.js'
export { signProofOfPossession } from './rehearsal/proof.js'
export { rehearseHardfork, rehearseMigration } from './rehearsal/rehearsals.js'
export { RpcError } from './rpc/errors.js'
export { createSimulator, type Simulator } from './simulator.js'
export type { SimulatorOptions } from './simulator-options.js'
