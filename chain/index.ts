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
export { RpcError } from './rpc/errors.js'
export { createSimulator, type Simulator } from './simulator.js'
export type { SimulatorOptions } from './simulator-options.js'
