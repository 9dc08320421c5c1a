import { receivePolicyGuardAddress } from '../../protocol/addresses.js'
import { type Address, bytesToHex, type Hex } from '../../protocol/bytes.js'
import { max } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import type { Handler } from '../storage/storage-type.js'
import type { ReceiveRefusal } from '../tip403/receive-policies.js'
import { guardInterface, inboundKinds } from './abi.js'
import { guardLayout } from './layout.js'
import { type ClaimReceipt, encodeClaimReceipt } from './receipt.js'

const receiptVersion = 1

interface BlockedTransfer extends ReceiveRefusal {
  readonly token: Address
  readonly originator: Address
  /** The address that was paid, which may be virtual. */
  readonly recipient: Address
  /** The account whose policy refused the funds. */
  readonly receiver: Address
  readonly amount: bigint
  readonly kind: keyof typeof inboundKinds
  readonly memo: Hex
}

/** Issues the receipt for funds that a token has just moved to the guard. */
export function storeBlocked(context: CallContext, transfer: BlockedTransfer): void {
  const { token, receiver, amount } = transfer
  const { nonce } = guardLayout.bind(context, receivePolicyGuardAddress)
  const blockedNonce = max(nonce.read(), 1n)
  nonce.write(blockedNonce + 1n)

  const receipt: ClaimReceipt = {
    ...transfer,
    receiptVersion,
    blockedAt: context.block.timestamp,
    blockedNonce,
    kind: inboundKinds[transfer.kind],
  }
  blockedBalance(context, receipt).write(amount)
  context.emit(
    receivePolicyGuardAddress,
    guardInterface.events.TransferBlocked({
      token,
      receiver,
      blockedNonce,
      amount,
      receiptVersion,
      receipt: bytesToHex(encodeClaimReceipt(receipt)),
    }),
  )
}

/** What the guard holds for a receipt. Finding it costs the receipt's hash. */
export function blockedBalance(context: CallContext, receipt: ClaimReceipt): Handler<bigint> {
  const key = context.keccak256(encodeClaimReceipt(receipt))
  return guardLayout.bind(context, receivePolicyGuardAddress).balances.at(key)
}
