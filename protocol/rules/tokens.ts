import {
  channelReserveAddress,
  feeManagerAddress,
  receivePolicyGuardAddress,
  stablecoinDexAddress,
} from '../addresses.js'
import type { Address } from '../bytes.js'
import type { Since } from '../rules.js'

export const tokensRules = (since: Since) => ({
  /** The unused part of a fee goes back to the access key's spending limit. */
  feeRefundRestoresSpendingLimit: since('T1C'),
  /** Tokens answer `permit`, `nonces` and `DOMAIN_SEPARATOR` (TIP-1004). */
  hasPermit: since('T2'),
  /** A transfer whose sender the policy refuses does not look up its recipient. */
  stopsAtForbiddenSender: since('T2'),
  /** A paused token can be neither minted nor burned. */
  pauseStopsSupplyChanges: since('T3'),
  /** A mint refuses the zero address and token addresses, as a transfer does. */
  validatesMintRecipient: since('T3'),
  /** Rewards cannot be directed to a virtual address. */
  refusesVirtualRewardRecipient: since('T3'),
  /** Running out of gas while looking for a token's code halts, where it gave `Uninitialized`. */
  haltsInTokenExistenceCheck: since('T4'),
  /** Tokens have a logo URI, which the factory can set (TIP-1026). */
  hasLogoUri: since('T5'),
  /** Precompiles that hold tokens for others, so that no issuer may burn their balance. */
  burnProtectedAccounts: [
    feeManagerAddress,
    stablecoinDexAddress,
    ...(since('T5') ? [channelReserveAddress] : []),
    ...(since('T6') ? [receivePolicyGuardAddress] : []),
  ] as readonly Address[],
  /** A token's own balance, which backs unclaimed rewards, cannot be burned. */
  protectsRewardPool: since('T5'),
  /** `distributeReward` and `setRewardRecipient` succeed and do nothing (TIP-1075). */
  ignoresNewRewards: since('T7'),
  /** Rewards no longer accrue: transfers skip them, and only settled ones can be claimed. */
  freezesRewards: since('T8'),
  /** Tokens answer `burnAt` and `BURN_AT_ROLE` (TIP-1006). */
  hasBurnAt: since('T12'),
  /** A zone portal's balance cannot be burned. */
  protectsZonePortals: since('T12'),
})
