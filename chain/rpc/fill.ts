import { max } from '../../protocol/math.js'
import { expiringNonceKey, type Transaction } from '../../protocol/transaction/transaction.js'
import type { SimulatedNode } from '../node.js'
import { errorCodes, RpcError } from './errors.js'
import { estimateGas } from './estimate.js'
import { buildTransaction, senderOf, type TransactionRequest } from './transaction-request.js'
import { stateNonce, trialView } from './trial.js'

/** The head's base fee, or the next block's if that is higher, as it can be at a fork. */
export function currentBaseFee(node: SimulatedNode): bigint {
  return max(node.head.baseFeePerGas ?? 0n, node.nextHeader().baseFeePerGas ?? 0n)
}

/** Completes a request with a nonce, gas and fees under which the next block takes it. */
export function fillTransaction(
  node: SimulatedNode,
  request: TransactionRequest,
): Promise<Transaction> {
  return node.chain.withState(async () => {
    const view = await trialView(node, 'pending')
    const { chainId } = view.block
    if ((request.chainId ?? chainId) !== chainId)
      throw new RpcError(errorCodes.invalidInput, 'invalid chain ID')
    const [sender, nonceKey] = [senderOf(request), request.tempo?.nonceKey ?? 0n]
    const isExpiring = nonceKey === expiringNonceKey && view.protocol.rules.hasExpiringNonces
    const nonce =
      request.nonce ??
      (isExpiring ? 0n : node.pool.nextNonce(sender, nonceKey, stateNonce(view, sender, nonceKey)))
    const gasLimit = request.gas ?? (await estimateGas(request, view))

    const tip = request.gasPrice ?? request.maxPriorityFeePerGas ?? 0n
    // Twice the base fee leaves room for it to rise while the transaction waits.
    const maxFeePerGas = request.gasPrice ?? request.maxFeePerGas ?? 2n * currentBaseFee(node) + tip
    const completion = { chainId, nonce, gasLimit, maxFeePerGas, maxPriorityFeePerGas: tip }
    return buildTransaction(request, completion)
  })
}
