import { isTip20Address } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import { string } from '../storage/strings.js'
import { struct } from '../storage/struct.js'
import { address, bool, bytes32, uint64, uint128, uint256 } from '../storage/values.js'
import { tip20Interface } from './abi.js'

const userRewardInfo = struct({
  rewardRecipient: address, // zero for a holder that has not opted in
  rewardPerToken: uint256, // the global figure when the holder was last settled
  rewardBalance: uint256,
})

export const tip20Layout = layout({
  roles: mapping(address, mapping(bytes32, bool)),
  roleAdmins: mapping(bytes32, bytes32),
  name: string,
  symbol: string,
  currency: string,
  logoUri: string,
  quoteToken: address,
  nextQuoteToken: address,
  transferPolicyId: uint64, // shares the slot of nextQuoteToken
  totalSupply: uint256,
  balances: mapping(address, uint256),
  allowances: mapping(address, mapping(address, uint256)),
  permitNonces: mapping(address, uint256),
  paused: bool,
  supplyCap: uint256,
  salts: mapping(bytes32, bool), // unused, but it holds a slot
  globalRewardPerToken: uint256,
  optedInSupply: uint128,
  userRewardInfo: mapping(address, userRewardInfo),
})

type TokenStorage = ReturnType<typeof tip20Layout.bind>

/** Looks at the address alone: no token need exist there. */
export function ensureTip20Address(token: Address): void {
  if (!isTip20Address(token)) throw tip20Interface.errors.InvalidToken()
}

export function tokenStorage(context: CallContext, token: Address): TokenStorage {
  ensureTip20Address(token)
  return tip20Layout.bind(context, token)
}
