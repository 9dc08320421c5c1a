import { isVirtualAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import { authorizeTransfer } from '../account-keychain/limits.js'
import type { CallContext } from '../context.js'
import { checked } from '../failures.js'
import { tip20Interface } from './abi.js'
import { balanceOf, moveBalance } from './balances.js'
import { tokenStorage } from './layout.js'
import { ensureTransferAuthorized } from './policy.js'
import { directRecipient } from './recipient.js'
import { changeOptedInSupply, rewardOn, rewardPrecision, settleRewards } from './reward-accrual.js'
import { ensureNotPaused } from './settings.js'

const { errors, events } = tip20Interface

/** Shares `amount` among the opted-in holders. It waits in the token's own balance until claimed. */
export function distributeReward(
  context: CallContext,
  token: Address,
  funder: Address,
  amount: bigint,
): void {
  if (context.rules.ignoresNewRewards) return
  ensureNotPaused(context, token)
  if (amount === 0n) throw errors.InvalidAmount()
  ensureTransferAuthorized(context, token, funder, token)
  authorizeTransfer(context, funder, token, amount)
  moveBalance(context, token, funder, directRecipient(token), amount)

  const { optedInSupply, globalRewardPerToken } = tokenStorage(context, token)
  const supply = optedInSupply.read()
  if (supply === 0n) throw errors.NoOptedInSupply()
  const growth = checked(amount * rewardPrecision) / supply
  globalRewardPerToken.write(globalRewardPerToken.read() + growth)
  context.emit(token, events.RewardDistributed({ funder, amount }))
}

/** The zero address opts the holder out. */
export function setRewardRecipient(
  context: CallContext,
  token: Address,
  holder: Address,
  recipient: Address,
): void {
  if (context.rules.ignoresNewRewards) return
  ensureNotPaused(context, token)
  if (context.rules.refusesVirtualRewardRecipient && isVirtualAddress(recipient)) {
    throw errors.InvalidRecipient()
  }
  const optsIn = recipient !== zeroAddress
  if (optsIn) ensureTransferAuthorized(context, token, holder, recipient)

  const wasOptedIn = settleRewards(context, token, holder)
  const balance = balanceOf(context, token, holder)
  if (optsIn !== wasOptedIn) changeOptedInSupply(context, token, optsIn ? balance : -balance)

  const entry = tokenStorage(context, token).userRewardInfo.at(holder)
  entry.write({ ...entry.read(), rewardRecipient: recipient })
  context.emit(token, events.RewardRecipientSet({ holder, recipient }))
}

/** Pays out as much of the claimant's rewards as the pool holds, and returns that amount. */
export function claimRewards(context: CallContext, token: Address, claimant: Address): bigint {
  ensureNotPaused(context, token)
  ensureTransferAuthorized(context, token, token, claimant)
  const isOptedIn = settleRewards(context, token, claimant)

  const { userRewardInfo, balances } = tokenStorage(context, token)
  const entry = userRewardInfo.at(claimant)
  const info = entry.read()
  const pool = balances.at(token).read()
  const amount = min(info.rewardBalance, pool)
  entry.write({ ...info, rewardBalance: info.rewardBalance - amount })
  if (amount === 0n) return amount

  balances.at(token).write(pool - amount)
  const balance = balances.at(claimant)
  balance.write(balance.read() + amount)
  if (isOptedIn) changeOptedInSupply(context, token, amount)
  context.emit(token, events.Transfer({ from: token, to: claimant, amount }))
  return amount
}

/** Leaves out what other holders have yet to settle in the account's favour. */
export function getPendingRewards(context: CallContext, token: Address, account: Address): bigint {
  const storage = tokenStorage(context, token)
  const info = storage.userRewardInfo.at(account).read()
  const accrues = !context.rules.freezesRewards && info.rewardRecipient === account
  const balance = accrues ? storage.balances.at(account).read() : 0n
  if (balance === 0n) return checked(info.rewardBalance, 128)
  const growth = checked(storage.globalRewardPerToken.read() - info.rewardPerToken)
  return checked(info.rewardBalance + rewardOn(balance, growth), 128)
}
