import { validatorConfigV2Address } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import type { ValueOf } from '../storage/storage-type.js'
import { string } from '../storage/strings.js'
import { struct } from '../storage/struct.js'
import { address, bool, bytes32, uint8, uint64 } from '../storage/values.js'
import { vector } from '../storage/vector.js'

const config = struct({
  owner: address, // zero until the migration starts
  isInit: bool,
  initAtHeight: uint64,
  migrationSkippedCount: uint8,
  v1ValidatorCount: uint8, // as of the migration's first step
})

const validatorRecord = struct({
  publicKey: bytes32,
  validatorAddress: address,
  ingress: string,
  egress: string,
  feeRecipient: address,
  index: uint64,
  activeIdx: uint64, // its place in `activeIndices` plus one, or zero
  addedAtHeight: uint64,
  deactivatedAtHeight: uint64, // zero while active
})

export type Config = ValueOf<typeof config>
export type ValidatorRecord = ValueOf<typeof validatorRecord>

/** The three tables of indices hold an index into `validators` plus one, so zero means none. */
export const validatorConfigV2Layout = layout({
  config,
  validators: vector(validatorRecord), // never shrinks
  addressToIndex: mapping(address, uint64),
  pubkeyToIndex: mapping(bytes32, uint64),
  nextNetworkIdentityRotationEpoch: uint64,
  activeIngressIps: mapping(bytes32, bool),
  activeIndices: vector(uint64),
})

export function v2Storage(context: CallContext): ReturnType<typeof validatorConfigV2Layout.bind> {
  return validatorConfigV2Layout.bind(context, validatorConfigV2Address)
}
