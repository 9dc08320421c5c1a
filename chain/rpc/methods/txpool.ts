import { type Address, bigIntToHex } from '../../../protocol/bytes.js'
import { maxFeePerGasOf } from '../../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { callsOf } from '../../../protocol/transaction/transaction.js'
import { checksummed } from '../json/address.js'
import type { JsonObject } from '../json/signatures.js'
import { formatTransaction } from '../json/transactions.js'
import type { RpcMethod, RpcMethods } from '../method.js'

type Format = (signed: SignedTransaction) => unknown

export const txpoolMethods: RpcMethods = {
  txpool_status(_, { node }) {
    const { pending, queued } = node.pool.metrics
    return { pending: bigIntToHex(pending), queued: bigIntToHex(queued) }
  },
  txpool_content: listing(formatTransaction),
  txpool_inspect: listing(summary),
  txpool_contentFrom(params, { node: { pool } }) {
    const sender = params.at(0).address()
    return {
      pending: bySender(pool.pending({ sender }), formatTransaction)[sender] ?? {},
      queued: bySender(pool.queued({ sender }), formatTransaction)[sender] ?? {},
    }
  },
}

function listing(format: Format): RpcMethod {
  return (_, { node: { pool } }) => ({
    pending: bySender(pool.pending(), format),
    queued: bySender(pool.queued(), format),
  })
}

function bySender(list: readonly SignedTransaction[], format: Format): Record<Address, JsonObject> {
  const senders: Record<Address, JsonObject> = {}
  for (const signed of list) {
    const byNonce = senders[signed.sender] ?? {}
    senders[signed.sender] = byNonce
    const nonce = signed.transaction.nonce.toString()
    // Under different nonce keys one nonce comes up again, and must not hide the first.
    byNonce[nonce in byNonce ? `${nonce}:${signed.hash}` : nonce] = format(signed)
  }
  return senders
}

function summary({ transaction }: SignedTransaction): string {
  const call = callsOf(transaction)[0]
  const recipient = call?.to ? checksummed(call.to) : 'contract creation'
  const gas = `${transaction.gasLimit} gas × ${maxFeePerGasOf(transaction)} wei`
  return `${recipient}: ${call?.value ?? 0n} wei + ${gas}`
}
