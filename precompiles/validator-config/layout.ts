import { validatorConfigAddress } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import type { ValueOf } from '../storage/storage-type.js'
import { string } from '../storage/strings.js'
import { struct } from '../storage/struct.js'
import { address, bool, bytes32, uint64 } from '../storage/values.js'
import { vector } from '../storage/vector.js'

const validator = struct({
  publicKey: bytes32, // zero where there is no validator
  active: bool,
  index: uint64,
  validatorAddress: address,
  inboundAddress: string,
  outboundAddress: string,
})

export type ValidatorV1 = ValueOf<typeof validator>

export const validatorConfigLayout = layout({
  owner: address,
  validatorsArray: vector(address),
  validators: mapping(address, validator),
  nextDkgCeremony: uint64,
})

export function v1Storage(context: CallContext): ReturnType<typeof validatorConfigLayout.bind> {
  return validatorConfigLayout.bind(context, validatorConfigAddress)
}
