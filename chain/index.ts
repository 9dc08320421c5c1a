export { InputError, NotImplementedError, TempoSimError } from '../protocol/errors.js'
export { createSimulator, type Simulator } from './simulator.js'
export type { SimulatorOptions } from './simulator-options.js'
