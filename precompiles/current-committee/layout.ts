import { layout } from '../storage/layout.js'
import { bytes32, uint64 } from '../storage/values.js'
import { vector } from '../storage/vector.js'

export const currentCommitteeLayout = layout({
  epoch: uint64,
  ids: vector(bytes32), // Ed25519 public keys
})
