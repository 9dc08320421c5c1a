import { validatorConfigV2Address } from '../../protocol/addresses.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { validatorConfigV2Interface } from './abi.js'
import { authorize, requireCaller } from './config.js'
import {
  moveIngress,
  releaseIngress,
  requireEndpoints,
  requireFreeIngress,
  takeIngress,
} from './endpoints.js'
import { type ValidatorRecord, v2Storage } from './layout.js'
import { requireProofOfPossession } from './proof-of-possession.js'
import {
  appendRecord,
  deactivateRecord,
  readRecord,
  requireActiveRecord,
  requireNewAddress,
  requireNewPublicKey,
  validatorCount,
  writeRecord,
} from './records.js'

const { events } = validatorConfigV2Interface

export function addValidator(
  context: CallContext,
  validatorAddress: Address,
  publicKey: Hex,
  ingress: string,
  egress: string,
  feeRecipient: Address,
  signature: Hex,
): bigint {
  const { chainId, number: height } = context.block
  const fields = { validatorAddress, publicKey, ingress, egress, feeRecipient }
  authorize(context)
  requireNewPublicKey(context, publicKey)
  requireNewAddress(context, validatorAddress)
  requireEndpoints(ingress, egress)
  requireFreeIngress(context, ingress)
  requireProofOfPossession({ kind: 'add', chainId, ...fields }, publicKey, signature)

  takeIngress(context, ingress)
  const index = appendRecord(context, { ...fields, addedAtHeight: height, deactivatedAtHeight: 0n })
  context.emit(validatorConfigV2Address, events.ValidatorAdded({ index, ...fields }))
  return index
}

/** The one change to a validator that is allowed while the migration is still under way. */
export function deactivateValidator(context: CallContext, index: bigint): void {
  const { validatorAddress, ingress, activeIdx } = requireActiveRecord(context, index)
  requireCaller(context, v2Storage(context).config.read(), validatorAddress)

  releaseIngress(context, ingress)
  deactivateRecord(context, index, activeIdx)
  context.emit(validatorConfigV2Address, events.ValidatorDeactivated({ index, validatorAddress }))
}

/** The validator keeps its index under the new key; its old identity becomes a new, dead record. */
export function rotateValidator(
  context: CallContext,
  index: bigint,
  publicKey: Hex,
  ingress: string,
  egress: string,
  signature: Hex,
): void {
  const { chainId, number: height } = context.block
  const old = recordForChange(context, index)
  const fields = { validatorAddress: old.validatorAddress, ingress, egress }
  requireNewPublicKey(context, publicKey)
  requireEndpoints(ingress, egress)
  // Its own ingress counts as taken, so a rotation must change at least the port.
  requireFreeIngress(context, ingress)
  requireProofOfPossession({ kind: 'rotate', chainId, ...fields }, publicKey, signature)

  moveIngress(context, old.ingress, ingress)
  const { validators, pubkeyToIndex } = v2Storage(context)
  const deactivatedIndex = validatorCount(context)
  validators.push({ ...old, index: deactivatedIndex, activeIdx: 0n, deactivatedAtHeight: height })
  pubkeyToIndex.at(old.publicKey).write(deactivatedIndex + 1n)

  // The node reads the record a second time, and the loads are paid for.
  const current = readRecord(context, index)
  writeRecord(context, index, { ...current, publicKey, ingress, egress, addedAtHeight: height })
  pubkeyToIndex.at(publicKey).write(index + 1n)
  context.emit(
    validatorConfigV2Address,
    events.ValidatorRotated({
      ...fields,
      index,
      deactivatedIndex,
      oldPublicKey: old.publicKey,
      newPublicKey: publicKey,
      caller: context.sender,
    }),
  )
}

export function setFeeRecipient(context: CallContext, index: bigint, feeRecipient: Address): void {
  writeRecord(context, index, { ...recordForChange(context, index), feeRecipient })
  context.emit(
    validatorConfigV2Address,
    events.FeeRecipientUpdated({ index, feeRecipient, caller: context.sender }),
  )
}

export function setIpAddresses(
  context: CallContext,
  index: bigint,
  ingress: string,
  egress: string,
): void {
  const record = recordForChange(context, index)
  requireEndpoints(ingress, egress)

  moveIngress(context, record.ingress, ingress)
  writeRecord(context, index, { ...record, ingress, egress })
  context.emit(
    validatorConfigV2Address,
    events.IpAddressesUpdated({ index, ingress, egress, caller: context.sender }),
  )
}

export function transferValidatorOwnership(
  context: CallContext,
  index: bigint,
  newAddress: Address,
): void {
  const record = recordForChange(context, index)
  const oldAddress = record.validatorAddress
  requireNewAddress(context, newAddress)

  const { addressToIndex } = v2Storage(context)
  writeRecord(context, index, { ...record, validatorAddress: newAddress })
  addressToIndex.at(oldAddress).delete()
  addressToIndex.at(newAddress).write(index + 1n)
  context.emit(
    validatorConfigV2Address,
    events.ValidatorOwnershipTransferred({ index, oldAddress, newAddress, caller: context.sender }),
  )
}

/** An active validator's record, which the contract's owner and the validator may change. */
function recordForChange(context: CallContext, index: bigint): ValidatorRecord {
  const record = requireActiveRecord(context, index)
  authorize(context, record.validatorAddress)
  return record
}
