import { isTip20Address } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import { resolveRecipient } from '../address-registry/virtual-addresses.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'

const { errors, events } = tip20Interface

/** The two addresses differ for a virtual address, which forwards to its master (TIP-1022). */
export interface Recipient {
  /** As the sender gave it, and as the logs show it. */
  readonly stated: Address
  /** Whose balance grows. */
  readonly target: Address
}

export function directRecipient(address: Address): Recipient {
  return { stated: address, target: address }
}

export function recipientOf(context: CallContext, stated: Address): Recipient {
  return { stated, target: resolveRecipient(context, stated) }
}

/** Tokens sent to the zero address or to a token would be lost. */
export function ensureValidRecipient({ target }: Recipient): void {
  if (target === zeroAddress || isTip20Address(target)) throw errors.InvalidRecipient()
}

/** Logs the second hop of a payment to a virtual address. It comes after the payment's own logs. */
export function logForwarding(
  context: CallContext,
  token: Address,
  { stated, target }: Recipient,
  amount: bigint,
): void {
  if (stated !== target) context.emit(token, events.Transfer({ from: stated, to: target, amount }))
}
