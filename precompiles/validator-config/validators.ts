import { validatorConfigAddress } from '../../protocol/addresses.js'
import { type Address, type Hex, maxUint64, zeroHash } from '../../protocol/bytes.js'
import { parseSocketAddress } from '../../protocol/endpoint.js'
import type { CallContext } from '../context.js'
import { Panic } from '../failures.js'
import { notSocketAddressDebugText, notSocketAddressText, validatorConfigInterface } from './abi.js'
import { type ValidatorV1, v1Storage } from './layout.js'

const { errors } = validatorConfigInterface

export function initializeValidatorConfig(context: CallContext, firstOwner: Address): void {
  context.markDeployed(validatorConfigAddress)
  v1Storage(context).owner.write(firstOwner)
}

export function owner(context: CallContext): Address {
  return v1Storage(context).owner.read()
}

export function changeOwner(context: CallContext, newOwner: Address): void {
  requireOwner(context)
  v1Storage(context).owner.write(newOwner)
}

export function getNextFullDkgCeremony(context: CallContext): bigint {
  return v1Storage(context).nextDkgCeremony.read()
}

export function setNextFullDkgCeremony(context: CallContext, epoch: bigint): void {
  requireOwner(context)
  v1Storage(context).nextDkgCeremony.write(epoch)
}

export function validatorCount(context: CallContext): bigint {
  return BigInt(v1Storage(context).validatorsArray.length())
}

export function validatorsArray(context: CallContext, index: bigint): Address {
  // An index past 64 bits is refused without loading the length.
  if (index > maxUint64 || index >= validatorCount(context)) throw new Panic('outOfBounds')
  return v1Storage(context).validatorsArray.at(Number(index)).read()
}

/** An unknown address gives a validator of zeros. */
export function validators(context: CallContext, validatorAddress: Address): ValidatorV1 {
  return v1Storage(context).validators.at(validatorAddress).read()
}

/** Active and inactive alike, in the order of their addition. */
export function getValidators(context: CallContext): ValidatorV1[] {
  const addresses = v1Storage(context).validatorsArray
  const all: ValidatorV1[] = []
  for (let index = 0, count = addresses.length(); index < count; index++) {
    const validatorAddress = addresses.at(index).read()
    all.push({ ...validators(context, validatorAddress), validatorAddress })
  }
  return all
}

/** Any key but zero is taken: V1 checks neither that it is a point nor that it is unique. */
export function addValidator(
  context: CallContext,
  validatorAddress: Address,
  publicKey: Hex,
  active: boolean,
  inboundAddress: string,
  outboundAddress: string,
): void {
  if (publicKey === zeroHash) throw errors.InvalidPublicKey()
  requireOwner(context)
  if (exists(context, validatorAddress)) throw errors.ValidatorAlreadyExists()
  requireEndpoints(context, inboundAddress, outboundAddress)

  const storage = v1Storage(context)
  const index = validatorCount(context)
  storage.validators
    .at(validatorAddress)
    .write({ publicKey, active, index, validatorAddress, inboundAddress, outboundAddress })
  storage.validatorsArray.push(validatorAddress)
}

/** A validator rewrites its own entry, and may move it to another address. */
export function updateValidator(
  context: CallContext,
  validatorAddress: Address,
  publicKey: Hex,
  inboundAddress: string,
  outboundAddress: string,
): void {
  if (publicKey === zeroHash) throw errors.InvalidPublicKey()
  if (!exists(context, context.sender)) throw errors.ValidatorNotFound()

  const storage = v1Storage(context)
  const { active, index } = validators(context, context.sender)
  if (validatorAddress !== context.sender) {
    if (exists(context, validatorAddress)) throw errors.ValidatorAlreadyExists()
    storage.validatorsArray.at(Number(index)).write(validatorAddress)
    storage.validators.at(context.sender).delete()
  }
  // Checked after the move, so a refused update still pays for it.
  requireEndpoints(context, inboundAddress, outboundAddress)
  storage.validators
    .at(validatorAddress)
    .write({ publicKey, active, index, validatorAddress, inboundAddress, outboundAddress })
}

export function changeValidatorStatus(
  context: CallContext,
  validatorAddress: Address,
  active: boolean,
): void {
  requireOwner(context)
  if (!exists(context, validatorAddress)) throw errors.ValidatorNotFound()
  setActive(context, validatorAddress, active)
}

export function changeValidatorStatusByIndex(
  context: CallContext,
  index: bigint,
  active: boolean,
): void {
  requireOwner(context)
  if (index >= validatorCount(context)) throw errors.ValidatorNotFound()
  setActive(context, v1Storage(context).validatorsArray.at(Number(index)).read(), active)
}

function setActive(context: CallContext, validatorAddress: Address, active: boolean): void {
  const entry = v1Storage(context).validators.at(validatorAddress)
  entry.write({ ...entry.read(), active })
}

/** Loads the whole entry, though the key alone decides. */
function exists(context: CallContext, validatorAddress: Address): boolean {
  return validators(context, validatorAddress).publicKey !== zeroHash
}

function requireOwner(context: CallContext): void {
  if (owner(context) !== context.sender) throw errors.Unauthorized()
}

/** Despite the name of its error, the inbound address cannot be a host name either. */
function requireEndpoints(context: CallContext, inbound: string, outbound: string): void {
  const { explainsBadEndpoints } = context.rules
  const backtrace = explainsBadEndpoints ? notSocketAddressText : notSocketAddressDebugText
  if (!parseSocketAddress(inbound)) {
    throw errors.NotHostPort({ field: 'inboundAddress', input: inbound, backtrace })
  }
  if (!parseSocketAddress(outbound)) {
    throw errors.NotIpPort({ field: 'outboundAddress', input: outbound, backtrace })
  }
}
