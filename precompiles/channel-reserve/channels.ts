import {
  channelReserveAddress,
  isTip20Address,
  isVirtualAddress,
} from '../../protocol/addresses.js'
import { type Address, type Hex, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { ensureTip20Address } from '../tip20/layout.js'
import { channelReserveInterface } from './abi.js'
import { createChannel, deleteChannel } from './credits.js'
import {
  type Channel,
  type ChannelDescriptor,
  channelIdOf,
  getChannelState,
  loadChannel,
} from './descriptor.js'
import { payPayee, refundPayer, takeDeposit } from './funds.js'
import { channelReserveStorage } from './layout.js'
import { verifyVoucher } from './vouchers.js'

const { errors, events } = channelReserveInterface

/** The seconds that a payee has to settle once the payer has asked to close. */
export const closeGracePeriod = 900n
const maxDeposit = 2n ** 96n - 1n
const lastStorableTime = 2n ** 32n - 1n

/** Gives the reserve the hash that sets this transaction apart, for the ids of new channels. */
export function setChannelOpenContext(context: CallContext, hash: Hex): void {
  channelReserveStorage(context).channelOpenContextHash.write(hash)
}

export function open(
  context: CallContext,
  payee: Address,
  operator: Address,
  token: Address,
  deposit: bigint,
  salt: Hex,
  authorizedSigner: Address,
): Hex {
  if (!canCollect(payee, operator)) throw errors.InvalidPayee()
  ensureTip20Address(token)
  if (deposit === 0n) throw errors.ZeroDeposit()
  const storage = channelReserveStorage(context)
  const expiringNonceHash = storage.channelOpenContextHash.read()
  if (expiringNonceHash === zeroHash) throw errors.ExpiringNonceHashNotSet()

  const payer = context.sender
  const descriptor = { payer, payee, operator, token, salt, authorizedSigner, expiringNonceHash }
  const id = channelIdOf(context, descriptor)
  // Closing and reopening in one transaction would repeat the id, and revive its vouchers.
  const wasOpened = storage.openedThisTx.at(id)
  if (getChannelState(context, id).deposit > 0n || wasOpened.read()) {
    throw errors.ChannelAlreadyExists()
  }

  const usesLogicalReceivePolicySender = context.rules.movesChannelFundsInCustody
  const state = { settled: 0n, deposit, closeRequestedAt: 0, usesLogicalReceivePolicySender }
  takeDeposit(context, { ...descriptor, id, state }, deposit)
  createChannel(context, id, payer, state)
  wasOpened.write(true)
  context.emit(
    channelReserveAddress,
    events.ChannelOpened({ channelId: id, ...descriptor, deposit }),
  )
  return id
}

/** Pays the payee what a voucher promises beyond the amount already settled. */
export function settle(
  context: CallContext,
  descriptor: ChannelDescriptor,
  cumulativeAmount: bigint,
  signature: Hex,
): void {
  const channel = loadAsPayee(context, descriptor)
  const { state } = channel
  if (cumulativeAmount > state.deposit) throw errors.AmountExceedsDeposit()
  if (cumulativeAmount <= state.settled) throw errors.AmountNotIncreasing()
  verifyVoucher(context, channel, cumulativeAmount, signature)

  const deltaPaid = cumulativeAmount - state.settled
  state.settled = cumulativeAmount
  payPayee(context, channel, deltaPaid, () => save(context, channel))
  const amounts = { cumulativeAmount, deltaPaid, newSettled: cumulativeAmount }
  context.emit(channelReserveAddress, events.Settled({ ...topicsOf(channel), ...amounts }))
}

/** Also takes back a request to close, which is all that a top-up of zero does. */
export function topUp(
  context: CallContext,
  descriptor: ChannelDescriptor,
  additionalDeposit: bigint,
): void {
  const channel = loadAsPayer(context, descriptor)
  const { state } = channel
  const wasClosing = state.closeRequestedAt !== 0
  if (additionalDeposit === 0n && !wasClosing) return

  const newDeposit = state.deposit + additionalDeposit
  if (newDeposit > maxDeposit) throw errors.DepositOverflow()
  if (additionalDeposit > 0n) takeDeposit(context, channel, additionalDeposit)
  state.deposit = newDeposit
  state.closeRequestedAt = 0
  save(context, channel)

  const topics = topicsOf(channel)
  if (wasClosing) context.emit(channelReserveAddress, events.CloseRequestCancelled(topics))
  context.emit(channelReserveAddress, events.TopUp({ ...topics, additionalDeposit, newDeposit }))
}

/** Starts the grace period. Asking again does not restart it. */
export function requestClose(context: CallContext, descriptor: ChannelDescriptor): void {
  const channel = loadAsPayer(context, descriptor)
  if (channel.state.closeRequestedAt !== 0) return
  const now = context.block.timestamp
  channel.state.closeRequestedAt = Number(min(now, lastStorableTime))
  save(context, channel)
  const closeGraceEnd = now + closeGracePeriod
  context.emit(
    channelReserveAddress,
    events.CloseRequested({ ...topicsOf(channel), closeGraceEnd }),
  )
}

/** The payee ends the channel with `captureAmount` in all, which may be less than the voucher. */
export function close(
  context: CallContext,
  descriptor: ChannelDescriptor,
  cumulativeAmount: bigint,
  captureAmount: bigint,
  signature: Hex,
): void {
  const channel = loadAsPayee(context, descriptor)
  const { settled, deposit } = channel.state
  if (captureAmount < settled || captureAmount > cumulativeAmount) {
    throw errors.CaptureAmountInvalid()
  }
  if (captureAmount > deposit) throw errors.AmountExceedsDeposit()
  if (captureAmount > settled) verifyVoucher(context, channel, cumulativeAmount, signature)
  dissolve(context, channel, captureAmount)
}

/** The payer ends the channel after the grace period, and gets back all that is not settled. */
export function withdraw(context: CallContext, descriptor: ChannelDescriptor): void {
  const channel = loadAsPayer(context, descriptor)
  const requestedAt = BigInt(channel.state.closeRequestedAt)
  if (requestedAt === 0n || context.block.timestamp < requestedAt + closeGracePeriod) {
    throw errors.CloseNotReady()
  }
  dissolve(context, channel, channel.state.settled)
}

function dissolve(context: CallContext, channel: Channel, settledToPayee: bigint): void {
  const { id, payer, state } = channel
  const refundedToPayer = state.deposit - settledToPayee
  const deletesLast = context.rules.movesChannelFundsInCustody

  if (!deletesLast) deleteChannel(context, id, payer)
  if (settledToPayee > state.settled) payPayee(context, channel, settledToPayee - state.settled)
  if (refundedToPayer > 0n) refundPayer(context, channel, refundedToPayer)
  if (deletesLast) deleteChannel(context, id, payer)
  context.emit(
    channelReserveAddress,
    events.ChannelClosed({ ...topicsOf(channel), settledToPayee, refundedToPayer }),
  )
}

/** A virtual address cannot send a transaction, so it needs an operator that can. */
function canCollect(payee: Address, operator: Address): boolean {
  if (payee === zeroAddress || isTip20Address(payee)) return false
  return !isVirtualAddress(payee) || (operator !== zeroAddress && !isVirtualAddress(operator))
}

function loadAsPayer(context: CallContext, descriptor: ChannelDescriptor): Channel {
  const channel = loadChannel(context, descriptor)
  if (context.sender !== channel.payer) throw errors.NotPayer()
  return channel
}

function loadAsPayee(context: CallContext, descriptor: ChannelDescriptor): Channel {
  const channel = loadChannel(context, descriptor)
  const isOperator = channel.operator !== zeroAddress && context.sender === channel.operator
  if (context.sender !== channel.payee && !isOperator) throw errors.NotPayeeOrOperator()
  return channel
}

function save(context: CallContext, { id, state }: Channel): void {
  channelReserveStorage(context).channelStates.at(id).write(state)
}

function topicsOf({ id, payer, payee }: Channel): {
  channelId: Hex
  payer: Address
  payee: Address
} {
  return { channelId: id, payer, payee }
}
