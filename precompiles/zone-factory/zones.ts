import {
  zoneFactoryAddress,
  zoneMessengerAddress,
  zonePortalId,
  zoneVerifierAddress,
} from '../../protocol/addresses.js'
import { type Address, utf8ToBytes, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { hasDuplicates } from '../duplicates.js'
import { tokenStorage } from '../tip20/layout.js'
import { isDeployedToken } from '../tip20/quote-token.js'
import { registeredTokenPolicyId } from '../tip403/token-policies.js'
import { type CreateZoneParams, zoneFactoryInterface } from './abi.js'
import { type ZoneInfo, zoneFactoryLayout } from './layout.js'
import { announcePortal, deployPortal, portalAddress, type TokenMetadata } from './portal.js'

const { errors, events } = zoneFactoryInterface

/** The owner that the protocol gives the factory on every chain. */
export const firstZoneFactoryOwner: Address = '0xaf571fd4b3ad43a5807a5e58bfb25ea1ab327a14'
const zoneCreationGas = 15_000_000n
const maxSequencers = 8
const maxMetadataBytes = 31

/** The factory's own state at its fork or in a genesis. The zone runtimes are installed apart. */
export function initializeZoneFactory(
  context: CallContext,
  initialOwner: Address = firstZoneFactoryOwner,
): void {
  context.markDeployed(zoneFactoryAddress)
  storage(context).nextZoneId.write(1)
  storage(context).owner.write(initialOwner)
}

export function owner(context: CallContext): Address {
  return storage(context).owner.read()
}

export function transferOwnership(context: CallContext, newOwner: Address): void {
  requireOwner(context)
  storage(context).owner.write(newOwner)
  context.emit(
    zoneFactoryAddress,
    events.OwnershipTransferred({ previousOwner: context.sender, newOwner }),
  )
}

export function nextZoneId(context: CallContext): number {
  return storage(context).nextZoneId.read()
}

/** An unknown id gives a zone of zeros. */
export function zones(context: CallContext, zoneId: number): ZoneInfo {
  return storage(context).zones.at(zoneId).read()
}

export function isZonePortal(context: CallContext, address: Address): boolean {
  const zoneId = zonePortalId(address)
  return zoneId !== undefined && zoneId < nextZoneId(context)
}

export function createZone(
  context: CallContext,
  params: CreateZoneParams,
): [zoneId: number, portal: Address] {
  // Charged before any check, so a refused caller pays it too.
  context.charge(zoneCreationGas, 'zone creation')
  requireOwner(context)
  if (!isDeployedToken(context, params.initialToken)) throw errors.InvalidToken()
  if (registeredTokenPolicyId(context, params.initialToken) === undefined) {
    throw errors.TokenTransferPolicyNotSet()
  }
  if (params.allowedAccounts.includes(zoneMessengerAddress) || haveRoleClash(context, params)) {
    throw errors.InvalidClosedLoopConfig()
  }
  if (params.admin === zeroAddress) throw errors.InvalidAdmin()
  const [leader] = params.sequencers
  if (!leader || !isValidSequencerSet(params)) throw errors.InvalidSequencerSet()

  const zoneId = nextZoneId(context)
  const zone = { ...params, zoneId, leader, metadata: readMetadata(context, params.initialToken) }
  const info = { ...params, zoneId, portal: portalAddress(zoneId), verifier: zoneVerifierAddress }
  storage(context).nextZoneId.write(zoneId + 1)
  deployPortal(context, zone)
  storage(context).zones.at(zoneId).write(info)

  announcePortal(context, zone)
  context.emit(zoneFactoryAddress, events.ZoneCreated(info))
  return [zoneId, info.portal]
}

function haveRoleClash(context: CallContext, params: CreateZoneParams): boolean {
  const lists = [params.allowedAccounts, params.zoneGateways, params.sequencers]
  const members = context.rules.refusesRepeatedZoneMembers
    ? lists.flat()
    : lists.flatMap((list) => [...new Set(list)])
  return hasDuplicates(context, members)
}

function isValidSequencerSet({ sequencers, threshold }: CreateZoneParams): boolean {
  return (
    threshold >= 1 &&
    threshold <= sequencers.length &&
    sequencers.length <= maxSequencers &&
    !sequencers.includes(zeroAddress) &&
    new Set(sequencers).size === sequencers.length
  )
}

function readMetadata(context: CallContext, token: Address): TokenMetadata {
  const { name, symbol, currency } = tokenStorage(context, token)
  const metadata = { name: name.read(), symbol: symbol.read(), currency: currency.read() }
  if (Object.values(metadata).some((text) => utf8ToBytes(text).length > maxMetadataBytes)) {
    throw errors.TokenMetadataTooLong()
  }
  return metadata
}

function requireOwner(context: CallContext): void {
  if (context.sender !== owner(context)) throw errors.NotOwner()
}

function storage(context: CallContext): ReturnType<typeof zoneFactoryLayout.bind> {
  return zoneFactoryLayout.bind(context, zoneFactoryAddress)
}
