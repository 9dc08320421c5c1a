import type { AbiParametersToPrimitiveTypes, ExtractAbiFunction } from 'abitype'
import { defineInterface } from '../abi/interface.js'

export const zoneFactoryInterface = defineInterface([
  'struct CreateZoneParams { address initialToken; bool accessMode; bool gatewayMode; address[] allowedAccounts; address[] zoneGateways; address admin; address[] sequencers; uint8 threshold; string rpcUrl; }',
  'struct ZoneInfo { uint32 zoneId; address portal; bool accessMode; bool gatewayMode; address admin; address[] sequencers; uint8 threshold; address verifier; string rpcUrl; }',

  'function owner() view returns (address)',
  'function nextZoneId() view returns (uint32)',
  'function zones(uint32 id) view returns (ZoneInfo info)',
  'function isZonePortal(address portal) view returns (bool)',
  'function transferOwnership(address newOwner)',
  'function createZone(CreateZoneParams params) returns (uint32 zoneId, address portal)',

  'event OwnershipTransferred(address indexed previousOwner, address indexed newOwner)',
  'event ZoneCreated(uint32 indexed zoneId, address indexed portal, address initialToken, bool accessMode, bool gatewayMode, address admin, address[] sequencers, uint8 threshold, address verifier)',

  'error AlreadyInitialized()',
  'error InvalidAdmin()',
  'error InvalidClosedLoopConfig()',
  'error InvalidSequencerSet()',
  'error InvalidToken()',
  'error NotOwner()',
  'error TokenMetadataTooLong()',
  'error TokenTransferPolicyNotSet()',
])

export type CreateZoneParams = AbiParametersToPrimitiveTypes<
  ExtractAbiFunction<typeof zoneFactoryInterface.abi, 'createZone'>['inputs']
>[0]

/** The events that the factory logs in a new portal's name. A portal itself is bytecode. */
export const zonePortalInterface = defineInterface([
  'event EnforcementModesUpdated(bool accessMode, bool gatewayMode)',
  'event SequencerSetUpdated(uint64 indexed nonce, uint8 threshold, address[] sequencers)',
  'event LeaderUpdated(address indexed previousLeader, address indexed newLeader, uint64 indexed leaderEpoch, uint64 leaderActivationTempoBlock)',
  'event RoleUpdated(address indexed account, uint8 prev, uint8 next)',
  'event TokenEnabled(address indexed token, string name, string symbol, string currency)',
])

export const portalRoles = { none: 0, sequencer: 1, account: 2, callbackGateway: 3 } as const
