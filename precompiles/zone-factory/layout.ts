import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import type { ValueOf } from '../storage/storage-type.js'
import { string } from '../storage/strings.js'
import { struct } from '../storage/struct.js'
import {
  address,
  bool,
  bytes32,
  fixedBytes,
  uint8,
  uint32,
  uint64,
  uint128,
  uint256,
} from '../storage/values.js'
import { vector } from '../storage/vector.js'

const zoneInfo = struct({
  zoneId: uint32,
  portal: address,
  accessMode: bool,
  gatewayMode: bool,
  admin: address,
  sequencers: vector(address),
  threshold: uint8,
  verifier: address,
  rpcUrl: string,
})

export type ZoneInfo = ValueOf<typeof zoneInfo>

export const zoneFactoryLayout = layout({
  nextZoneId: uint32,
  owner: address,
  zones: mapping(uint32, zoneInfo),
})

/** The storage of the Solidity portal, which the factory fills in place of a constructor. */
export const zonePortalLayout = layout({
  admin: address,
  zoneGasRate: uint128,
  withdrawalBatchIndex: uint64,
  blockHash: bytes32,
  currentDepositQueueHash: bytes32,
  depositCount: uint64,
  lastProcessedDepositNumber: uint64,
  lastSyncedTempoBlockNumber: uint64,
  bouncebackGas: uint64,
  encryptionKeys: vector(struct({ x: bytes32, yParity: uint8, activationBlock: uint64 })),
  tokenConfigs: mapping(address, struct({ enabled: bool, depositsActive: bool })),
  enabledTokens: vector(address),
  refunds: mapping(address, mapping(address, uint128)),
  // Solidity calls `entries` `slots`, a name that the handlers need.
  withdrawalQueue: struct({ head: uint256, tail: uint256, entries: mapping(uint256, bytes32) }),
  rpcUrl: string,
  pendingAdmin: address,
  withdrawalReentrancyStatus: uint256,
  zoneId: uint32,
  messenger: address,
  verifier: address,
  initialized: bool,
  sequencerSetVersion: uint64,
  sequencerThreshold: uint8,
  zoneHeight: uint256,
  sequencers: vector(address),
  reservedSlot19: uint256,
  role: mapping(address, uint8),
  isAccessEnforced: bool,
  isGatewayEnforced: bool,
  reserved: fixedBytes(30),
  maxTempoGasRate: uint128,
  leader: address,
  leaderEpoch: uint64,
  leaderActivationTempoBlock: uint64,
  depositCountBlock: uint64,
  depositsInCurrentBlock: uint64,
  tokenEnableCountBlock: uint64,
  tokensEnabledInCurrentBlock: uint64,
  pauseExpiry: uint64,
  tokenEnablementHash: bytes32,
  abdicationEffectiveAt: mapping(uint8, uint64),
  lastProcessedEnabledTokenCount: uint64,
  tokenEnablementCursorInitialized: bool,
})
