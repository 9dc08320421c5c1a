import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import { bytes32, uint64, uint256 } from '../storage/values.js'

export const guardLayout = layout({
  nonce: uint64,
  balances: mapping(bytes32, uint256), // by the hash of a receipt
})
