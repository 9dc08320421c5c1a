import { channelReserveAddress } from '../../protocol/addresses.js'
import { type Address, type Hex, maxUint64 } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { FatalPrecompileError } from '../failures.js'
import { countMintedCredits, spendingCredits } from '../storage-credits/credits.js'
import { type ChannelState, channelReserveStorage } from './layout.js'

// The reserve owns the storage credit of every closed channel, and counts them by payer. A payer's
// counter is a slot too, so the first of the credits is spent on it and comes back when it clears.

export function storageCredits(context: CallContext, payer: Address): bigint {
  return channelReserveStorage(context).channelStorageCredits.at(payer).read()
}

/** Stores a new channel, for one of the payer's credits if there is any. */
export function createChannel(
  context: CallContext,
  id: Hex,
  payer: Address,
  state: ChannelState,
): void {
  const storage = channelReserveStorage(context)
  const write = (): void => storage.channelStates.at(id).write(state)
  const credits = context.rules.hasStorageCredits ? storageCredits(context, payer) : 0n
  if (credits === 0n) {
    write()
    return
  }
  storage.channelStorageCredits.at(payer).delete()
  spendOneCredit(context, credits, write)
  addCredits(context, payer, credits - 1n)
}

export function deleteChannel(context: CallContext, id: Hex, payer: Address): void {
  const channel = channelReserveStorage(context).channelStates.at(id)
  const minted = countMintedCredits(context, channelReserveAddress, () => channel.delete())
  addCredits(context, payer, minted)
}

function addCredits(context: CallContext, payer: Address, count: bigint): void {
  if (count === 0n) return
  const counter = channelReserveStorage(context).channelStorageCredits.at(payer)
  const current = counter.read()
  const write = (): void => counter.write(min(current + count, maxUint64))
  if (current === 0n) spendOneCredit(context, 1n, write)
  else write()
}

function spendOneCredit(context: CallContext, budget: bigint, createSlot: () => void): void {
  const spent = -spendingCredits(context, channelReserveAddress, budget, createSlot)
  if (spent !== 1n) {
    throw new FatalPrecompileError(`a channel reserve slot took ${spent} storage credits, not 1`)
  }
}
