import { receivePolicyGuardAddress } from '../../protocol/addresses.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import { resolveRecipient } from '../address-registry/virtual-addresses.js'
import type { CallContext } from '../context.js'
import { Halt, Revert } from '../failures.js'
import { releaseBlockedFunds } from '../tip20/custody.js'
import { burnGuardedFunds } from '../tip20/supply.js'
import { recoveryModes } from '../tip403/layout.js'
import { recoveryModeOf } from '../tip403/receive-policies.js'
import { guardInterface } from './abi.js'
import { blockedBalance } from './blocked-funds.js'
import { decodeClaimReceipt } from './receipt.js'

const { errors, events } = guardInterface

/** Pays out all that a receipt stands for. */
export function claim(context: CallContext, to: Address, encodedReceipt: Hex): void {
  if (to === receivePolicyGuardAddress) throw errors.InvalidClaimAddress()
  const receipt = decodeClaimReceipt(encodedReceipt)
  const receiver = resolveReceiver(context, receipt.recipient)
  const mode = recoveryModeOf(receipt.recoveryAuthority, receiver)
  const returnsToOriginator = mode === recoveryModes.originator
  const caller = context.sender
  if (caller !== (returnsToOriginator ? receipt.originator : receipt.recoveryAuthority)) {
    throw errors.UnauthorizedClaimer()
  }

  const balance = blockedBalance(context, receipt)
  const amount = balance.read()
  if (amount === 0n) throw errors.InvalidReceipt()
  balance.write(0n)

  // Letting the funds through to their receiver resumes the payment. Anything else is a new one.
  const resumesPayment = !returnsToOriginator && to === receiver
  const newPayment = {
    policySubject: returnsToOriginator ? receipt.originator : receiver,
    spendingAccount: mode === recoveryModes.thirdParty ? undefined : caller,
  }
  releaseBlockedFunds(context, receipt.token, to, amount, resumesPayment ? undefined : newPayment)
  context.emit(
    receivePolicyGuardAddress,
    events.ReceiptClaimed({ ...receipt, receiver, caller, to, amount }),
  )
}

/** Lets an issuer burn blocked funds whose owner the token's policy forbids to send. */
export function burnBlockedReceipt(context: CallContext, encodedReceipt: Hex): void {
  const receipt = decodeClaimReceipt(encodedReceipt)
  const receiver = resolveReceiver(context, receipt.recipient)
  const balance = blockedBalance(context, receipt)
  const amount = balance.read()
  if (amount === 0n) throw errors.InvalidReceipt()

  const mode = recoveryModeOf(receipt.recoveryAuthority, receiver)
  const owner = mode === recoveryModes.originator ? receipt.originator : receiver
  const caller = context.sender
  burnGuardedFunds(context, receipt.token, caller, owner, amount)
  balance.write(0n)
  context.emit(
    receivePolicyGuardAddress,
    events.ReceiptBurned({ ...receipt, receiver, caller, amount }),
  )
}

/** The node reports every failure of this look-up alike, even running out of gas. */
function resolveReceiver(context: CallContext, recipient: Address): Address {
  try {
    return resolveRecipient(context, recipient)
  } catch (error) {
    throw error instanceof Revert || error instanceof Halt ? errors.InvalidClaimAddress() : error
  }
}
