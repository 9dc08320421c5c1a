import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import { address, bytes32, uint32, uint64, uint256 } from '../storage/values.js'

export const nonceLayout = layout({
  nonces: mapping(address, mapping(uint256, uint64)),
  expiringNonceSeen: mapping(bytes32, uint64), // replay hash to expiry
  expiringNonceRing: mapping(uint32, bytes32),
  expiringNonceRingPtr: uint32,
})
