import {
  zoneMessengerAddress,
  zonePortalImplementationAddress,
  zonePortalPrefix,
  zoneVerifierAddress,
} from '../../protocol/addresses.js'
import { type Address, type Hex, hexToBytes, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { parameterCodec } from '../abi/codec.js'
import type { CallContext } from '../context.js'
import {
  type CreateZoneParams,
  portalRoles,
  zoneFactoryInterface,
  zonePortalInterface,
} from './abi.js'
import { zonePortalLayout } from './layout.js'

export interface TokenMetadata {
  readonly name: string
  readonly symbol: string
  readonly currency: string
}

export interface NewZone extends CreateZoneParams {
  readonly zoneId: number
  /** The first of the sequencers. */
  readonly leader: Address
  readonly metadata: TokenMetadata
}

/** ERC-1167's minimal proxy, around the address of the implementation that all portals share. */
const proxyCode: Hex = `0x363d3d373d3d3d363d73${zonePortalImplementationAddress.slice(2)}5af43d82803e903d91602b57fd5bf3`

export function portalAddress(zoneId: number): Address {
  return `${zonePortalPrefix}${zoneId.toString(16).padStart(16, '0')}`
}

/** Fields that share a slot are written one by one, each with its own load and store. */
export function deployPortal(context: CallContext, zone: NewZone): void {
  const address = portalAddress(zone.zoneId)
  const portal = zonePortalLayout.bind(context, address)
  if (portal.initialized.read()) throw zoneFactoryInterface.errors.AlreadyInitialized()
  context.setCode(address, hexToBytes(proxyCode))

  portal.admin.write(zone.admin)
  portal.tokenConfigs.at(zone.initialToken).write({ enabled: true, depositsActive: true })
  portal.enabledTokens.write([zone.initialToken])
  portal.rpcUrl.write(zone.rpcUrl)
  portal.zoneId.write(zone.zoneId)
  portal.messenger.write(zoneMessengerAddress)
  portal.verifier.write(zoneVerifierAddress)
  portal.initialized.write(true)
  portal.sequencerThreshold.write(zone.threshold)
  portal.sequencers.write(zone.sequencers)
  for (const sequencer of zone.sequencers) portal.role.at(sequencer).write(portalRoles.sequencer)
  portal.isAccessEnforced.write(zone.accessMode)
  portal.isGatewayEnforced.write(zone.gatewayMode)
  portal.leader.write(zone.leader)
  portal.leaderEpoch.write(1n)
  portal.leaderActivationTempoBlock.write(context.block.number)
  portal.tokenEnableCountBlock.write(context.block.number)
  portal.tokensEnabledInCurrentBlock.write(1n)
  portal.tokenEnablementHash.write(firstEnablementHash(zone))
  if (context.rules.initializesPortalTokenCursor) {
    portal.tokenEnablementCursorInitialized.write(true)
  }
  for (const { account, role } of roleGrants(zone)) portal.role.at(account).write(role)
}

/** Logs what the portal's constructor would have logged. */
export function announcePortal(context: CallContext, zone: NewZone): void {
  const { events } = zonePortalInterface
  const portal = portalAddress(zone.zoneId)
  context.emit(portal, events.EnforcementModesUpdated(zone))
  context.emit(portal, events.SequencerSetUpdated({ ...zone, nonce: 0n }))
  context.emit(
    portal,
    events.LeaderUpdated({
      previousLeader: zeroAddress,
      newLeader: zone.leader,
      leaderEpoch: 1n,
      leaderActivationTempoBlock: context.block.number,
    }),
  )
  const granted = new Map<Address, number>()
  for (const { account, role } of roleGrants(zone)) {
    const prev = granted.get(account) ?? portalRoles.none
    granted.set(account, role)
    context.emit(portal, events.RoleUpdated({ account, prev, next: role }))
  }
  context.emit(portal, events.TokenEnabled({ token: zone.initialToken, ...zone.metadata }))
}

function roleGrants(zone: NewZone): { account: Address; role: number }[] {
  return [
    ...zone.zoneGateways.map((account) => ({ account, role: portalRoles.callbackGateway })),
    ...zone.allowedAccounts.map((account) => ({ account, role: portalRoles.account })),
  ]
}

/** The first link of the hash chain over the portal's tokens. It costs no gas. */
function firstEnablementHash({ initialToken, metadata }: NewZone): Hex {
  const types = ['bytes32', 'address', 'string', 'string', 'string'].map((type) => ({ type }))
  const { name, symbol, currency } = metadata
  return keccak256Hex(
    parameterCodec(types).encode([zeroHash, initialToken, name, symbol, currency]),
  )
}
