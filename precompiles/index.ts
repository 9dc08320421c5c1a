export { defineInterface } from './abi/interface.js'
export type { CallContext } from './context.js'
export { definePrecompile, implement, type Precompile } from './dispatch.js'
export { array } from './storage/array.js'
export { layout, transient } from './storage/layout.js'
export { mapping } from './storage/mapping.js'
export { set } from './storage/set.js'
export { bytes, string } from './storage/strings.js'
export { struct } from './storage/struct.js'
export {
  address,
  bool,
  bytes32,
  enumeration,
  fixedBytes,
  int,
  int16,
  uint,
  uint8,
  uint16,
  uint32,
  uint64,
  uint128,
  uint256,
} from './storage/values.js'
export { vector } from './storage/vector.js'
