import { stablecoinDexAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { ensureTransferAuthorized } from '../tip20/policy.js'
import { ensureNotPaused } from '../tip20/settings.js'
import { systemTransferFrom, transfer, transferFrom } from '../tip20/transfers.js'
import { stablecoinDexInterface } from './abi.js'
import { dexStorage } from './layout.js'

const { errors } = stablecoinDexInterface

/** What the DEX holds for a user outside of orders: the proceeds of fills and cancellations. */
export function balanceOf(context: CallContext, user: Address, token: Address): bigint {
  return dexStorage(context).balances.at(user).at(token).read()
}

/** Panics if the sum is negative or does not fit. */
export function addToBalance(
  context: CallContext,
  user: Address,
  token: Address,
  change: bigint,
): void {
  const balance = dexStorage(context).balances.at(user).at(token)
  balance.write(balance.read() + change)
}

export function requireBalance(
  context: CallContext,
  user: Address,
  token: Address,
  amount: bigint,
): void {
  if (balanceOf(context, user, token) < amount) throw errors.InsufficientBalance()
}

/** Takes `amount` from the caller: first what the DEX holds for them, then from their wallet. */
export function collect(
  context: CallContext,
  token: Address,
  amount: bigint,
  { checksPause }: { readonly checksPause: boolean },
): void {
  const { sender } = context
  const dex = stablecoinDexAddress
  ensureTransferAuthorized(context, token, sender, dex)
  const shortfall = amount - balanceOf(context, sender, token)
  if (shortfall <= 0n) {
    // No transfer runs here that would notice a pause.
    if (checksPause) ensureNotPaused(context, token)
    addToBalance(context, sender, token, -amount)
    return
  }
  if (context.rules.exchangeNeedsNoAllowance)
    systemTransferFrom(context, token, dex, sender, shortfall)
  else transferFrom(context, token, dex, sender, dex, shortfall)
  dexStorage(context).balances.at(sender).at(token).write(0n)
}

/** Sends tokens to the caller's wallet. */
export function payOut(context: CallContext, token: Address, amount: bigint): void {
  transfer(context, token, stablecoinDexAddress, context.sender, amount)
}

export function withdraw(context: CallContext, token: Address, amount: bigint): void {
  requireBalance(context, context.sender, token, amount)
  addToBalance(context, context.sender, token, -amount)
  payOut(context, token, amount)
}
