import { channelReserveAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { custodyTransfer } from '../tip20/custody.js'
import { ensureAuthorizedAs, ensureReceivable, ensureTransferAuthorized } from '../tip20/policy.js'
import { directRecipient, recipientOf } from '../tip20/recipient.js'
import { systemTransferFrom, transfer } from '../tip20/transfers.js'
import type { Channel } from './descriptor.js'

// Without custody transfers the reserve is a token holder like any other: its own transfers are
// judged by the policies, and it asks them about the party that each transfer leaves out.

export function takeDeposit(context: CallContext, channel: Channel, amount: bigint): void {
  const { token, payer } = channel
  const payee = recipientOf(context, channel.payee).target
  if (context.rules.movesChannelFundsInCustody) {
    ensureTransferAuthorized(context, token, payer, payee)
    ensureReceivable(context, token, policySenderOf(channel), payee)
    custodyTransfer(context, token, payer, directRecipient(channelReserveAddress), amount, payer)
  } else {
    ensureAuthorizedAs(context, token, [[payee, 'recipient']])
    systemTransferFrom(context, token, channelReserveAddress, payer, amount)
  }
}

/** `record` updates the channel. A refusal pays for it only where it came before the transfer. */
export function payPayee(
  context: CallContext,
  channel: Channel,
  amount: bigint,
  record?: () => void,
): void {
  const { token, payer } = channel
  if (context.rules.movesChannelFundsInCustody) {
    const payee = recipientOf(context, channel.payee)
    ensureTransferAuthorized(context, token, payer, payee.target)
    custodyTransfer(context, token, channelReserveAddress, payee, amount, policySenderOf(channel))
    record?.()
  } else {
    ensureAuthorizedAs(context, token, [[payer, 'sender']])
    record?.()
    transfer(context, token, channelReserveAddress, channel.payee, amount)
  }
}

export function refundPayer(context: CallContext, { token, payer }: Channel, amount: bigint): void {
  if (context.rules.movesChannelFundsInCustody) {
    const recipient = recipientOf(context, payer)
    custodyTransfer(context, token, channelReserveAddress, recipient, amount, channelReserveAddress)
  } else {
    transfer(context, token, channelReserveAddress, payer, amount)
  }
}

/** Whom the payee's receive policy is asked about. A channel keeps the answer it was opened with. */
function policySenderOf({ payer, state }: Channel): Address {
  return state.usesLogicalReceivePolicySender ? payer : channelReserveAddress
}
