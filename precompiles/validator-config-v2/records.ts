import { type Address, type Hex, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { FatalPrecompileError } from '../failures.js'
import { validatorConfigV2Interface } from './abi.js'
import { type ValidatorRecord, v2Storage } from './layout.js'

const { errors } = validatorConfigV2Interface

/** Counts every record: active, deactivated, and left behind by a rotation. */
export function validatorCount(context: CallContext): bigint {
  return BigInt(v2Storage(context).validators.length())
}

export function validatorByIndex(context: CallContext, index: bigint): ValidatorRecord {
  if (index >= validatorCount(context)) throw errors.ValidatorNotFound()
  return readRecord(context, index)
}

export function validatorByAddress(context: CallContext, address: Address): ValidatorRecord {
  return recordAtPosition(context, v2Storage(context).addressToIndex.at(address).read())
}

export function validatorByPublicKey(context: CallContext, publicKey: Hex): ValidatorRecord {
  return recordAtPosition(context, v2Storage(context).pubkeyToIndex.at(publicKey).read())
}

/** In no stable order: a deactivation moves the last validator into the gap. */
export function getActiveValidators(context: CallContext): ValidatorRecord[] {
  const { activeIndices } = v2Storage(context)
  const active: ValidatorRecord[] = []
  for (let place = 0, count = activeIndices.length(); place < count; place++) {
    active.push(recordAtPosition(context, activeIndices.at(place).read()))
  }
  return active
}

export function requireActiveRecord(context: CallContext, index: bigint): ValidatorRecord {
  const record = validatorByIndex(context, index)
  if (record.deactivatedAtHeight !== 0n) throw errors.ValidatorAlreadyDeactivated()
  return record
}

export function readRecord(context: CallContext, index: bigint): ValidatorRecord {
  return v2Storage(context).validators.at(Number(index)).read()
}

export function writeRecord(context: CallContext, index: bigint, record: ValidatorRecord): void {
  v2Storage(context).validators.at(Number(index)).write(record)
}

/** Stores a new record, enters it in the tables of indices, and returns its index. */
export function appendRecord(
  context: CallContext,
  fields: Omit<ValidatorRecord, 'index' | 'activeIdx'>,
): bigint {
  const { validators, activeIndices, pubkeyToIndex, addressToIndex } = v2Storage(context)
  const index = validatorCount(context)
  let activeIdx = 0n
  if (fields.deactivatedAtHeight === 0n) {
    activeIndices.push(index + 1n)
    activeIdx = BigInt(activeIndices.length())
  }
  validators.push({ ...fields, index, activeIdx })
  pubkeyToIndex.at(fields.publicKey).write(index + 1n)
  addressToIndex.at(fields.validatorAddress).write(index + 1n)
  return index
}

/** Marks the record as deactivated, and moves the last active validator into its place. */
export function deactivateRecord(context: CallContext, index: bigint, activeIdx: bigint): void {
  // A deactivation in block 0 leaves such a record, since height zero reads as active.
  if (activeIdx === 0n) {
    throw new FatalPrecompileError(`validator ${index} is active but not in the active list`)
  }
  const { validators, activeIndices } = v2Storage(context)
  const record = validators.at(Number(index))
  record.deactivatedAtHeight.write(context.block.number)

  const place = Number(activeIdx) - 1
  const lastPlace = activeIndices.length() - 1
  if (place !== lastPlace) {
    const moved = activeIndices.at(lastPlace).read()
    activeIndices.at(place).write(moved)
    validators.at(Number(moved) - 1).activeIdx.write(activeIdx)
  }
  activeIndices.pop()
  record.activeIdx.write(0n)
}

/** A key stays taken for good, also after a deactivation or a rotation. */
export function isPublicKeyTaken(context: CallContext, publicKey: Hex): boolean {
  return v2Storage(context).pubkeyToIndex.at(publicKey).read() !== 0n
}

export function requireNewPublicKey(context: CallContext, publicKey: Hex): void {
  if (publicKey === zeroHash) throw errors.InvalidPublicKey()
  if (isPublicKeyTaken(context, publicKey)) throw errors.PublicKeyAlreadyExists()
}

/** An address is free again once its validator is deactivated. */
export function requireFreeAddress(context: CallContext, address: Address): void {
  const { addressToIndex, validators } = v2Storage(context)
  const position = Number(addressToIndex.at(address).read())
  if (position !== 0 && validators.at(position - 1).deactivatedAtHeight.read() === 0n) {
    throw errors.AddressAlreadyHasValidator()
  }
}

export function requireNewAddress(context: CallContext, address: Address): void {
  if (address === zeroAddress) throw errors.InvalidValidatorAddress()
  requireFreeAddress(context, address)
}

function recordAtPosition(context: CallContext, position: bigint): ValidatorRecord {
  if (position === 0n) throw errors.ValidatorNotFound()
  return readRecord(context, position - 1n)
}
