import { type Address, concatBytes, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { keyTypes } from '../../protocol/signature/signature.js'
import { layout, transient } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import { set } from '../storage/set.js'
import type { HandlerOf, ValueOf } from '../storage/storage-type.js'
import { struct } from '../storage/struct.js'
import {
  address,
  bool,
  bytes32,
  enumeration,
  fixedBytes,
  uint64,
  uint128,
  uint256,
} from '../storage/values.js'

const bytes4 = fixedBytes(4)

const authorizedKey = struct({
  signatureType: enumeration(keyTypes.length),
  expiry: uint64, // zero where there is no key
  enforceLimits: bool,
  isRevoked: bool,
  isAdmin: bool,
})

const spendingLimit = struct({
  remaining: uint256,
  max: uint128, // zero for a limit from before periodic limits
  period: uint64, // zero for a limit that is spent once
  periodEnd: uint64,
})

// No selectors, or no recipients, means any. No targets means none, hence the flag.
const selectorScope = struct({ recipients: set(address) })
const targetScope = struct({
  selectors: set(bytes4),
  selectorScopes: mapping(bytes4, selectorScope),
})
const keyScope = struct({
  isScoped: bool,
  targets: set(address),
  targetScopes: mapping(address, targetScope),
})

export const keychainLayout = layout({
  keys: mapping(address, mapping(address, authorizedKey)), // account, key id
  spendingLimits: mapping(bytes32, mapping(address, spendingLimit)), // account key hash, token
  keyScopes: mapping(bytes32, keyScope), // account key hash
  keyAuthorizationWitnesses: mapping(address, mapping(bytes32, bool)), // true once burned
  transactionKey: transient(address), // zero where the root key signed
  txOrigin: transient(address),
})

export type AuthorizedKey = ValueOf<typeof authorizedKey>
export type SpendingLimit = ValueOf<typeof spendingLimit>
export type SpendingLimitHandler = HandlerOf<typeof spendingLimit>
export type KeyScopeHandler = HandlerOf<typeof keyScope>
export type TargetScopeHandler = HandlerOf<typeof targetScope>

/** What one key of one account files its limits and scopes under. The hash costs no gas. */
export function accountKeyHash(account: Address, keyId: Address): Hex {
  return keccak256Hex(concatBytes(hexToBytes(account), hexToBytes(keyId)))
}
