import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { tokenStorage } from './layout.js'

/** Rewards per token are fixed-point numbers with 18 decimals. */
export const rewardPrecision = 10n ** 18n

export function rewardOn(balance: bigint, rewardPerToken: bigint): bigint {
  return checked(balance * rewardPerToken) / rewardPrecision
}

/**
 * Credits what `holder` has earned since its last settlement to its reward recipient, which must
 * happen before its balance changes. Returns whether that balance counts as opted in.
 */
export function settleRewards(context: CallContext, token: Address, holder: Address): boolean {
  if (context.rules.freezesRewards) return false
  const storage = tokenStorage(context, token)
  const holderEntry = storage.userRewardInfo.at(holder)
  const info = holderEntry.read()
  const isOptedIn = info.rewardRecipient !== zeroAddress
  const rewardPerToken = storage.globalRewardPerToken.read()
  const growth = checked(rewardPerToken - info.rewardPerToken)
  if (growth === 0n) return isOptedIn

  if (isOptedIn) {
    const reward = rewardOn(storage.balances.at(holder).read(), growth)
    if (info.rewardRecipient === holder) {
      info.rewardBalance = checked(info.rewardBalance + reward)
    } else {
      const delegateEntry = storage.userRewardInfo.at(info.rewardRecipient)
      const delegate = delegateEntry.read()
      delegateEntry.write({ ...delegate, rewardBalance: checked(delegate.rewardBalance + reward) })
    }
  }
  holderEntry.write({ ...info, rewardPerToken })
  return isOptedIn
}

/** Panics where the result leaves the range of a `uint128`. */
export function changeOptedInSupply(context: CallContext, token: Address, change: bigint): void {
  const { optedInSupply } = tokenStorage(context, token)
  optedInSupply.write(optedInSupply.read() + change)
}
