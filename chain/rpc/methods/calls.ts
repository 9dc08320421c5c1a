import { bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import type { ExecutionView } from '../../chain.js'
import { accessListFor } from '../access-list.js'
import { readBlockId } from '../block-id.js'
import { estimateGas } from '../estimate.js'
import { executionError } from '../execution-error.js'
import { fillTransaction } from '../fill.js'
import { formatAccessList, formatEnvelope } from '../json/transactions.js'
import type { RpcMethod, RpcMethods } from '../method.js'
import { readOverrides } from '../overrides.js'
import { placeholderSignature } from '../stand-in.js'
import { readTransactionRequest, type TransactionRequest } from '../transaction-request.js'
import { prepareCall, runTrial, trialView } from '../trial.js'

/** A method that takes a request, a block and overrides. `head` is what it takes `latest` for. */
function trialMethod(
  head: 'latest' | 'pending',
  answer: (request: TransactionRequest, view: ExecutionView) => Promise<unknown>,
): RpcMethod {
  return (params, { node }) => {
    const request = readTransactionRequest(params.at(0))
    const id = readBlockId(params.optional(1))
    const overrides = readOverrides(params.optional(2), params.optional(3))
    return node.chain.withState(async () =>
      answer(request, await trialView(node, id === 'latest' ? head : id, overrides)),
    )
  }
}

export const callMethods: RpcMethods = {
  eth_call: trialMethod('latest', async (request, view) => {
    const trial = prepareCall(request, view)
    const outcome = await runTrial(trial)
    if (outcome.status === 'success') return bytesToHex(outcome.output)
    throw executionError(outcome, trial.signed.transaction.gasLimit)
  }),

  // An estimate is for the block that will hold the transaction, which may open a fork.
  eth_estimateGas: trialMethod('pending', async (request, view) =>
    bigIntToHex(await estimateGas(request, view)),
  ),

  eth_createAccessList: trialMethod('latest', async (request, view) => {
    const accessList = await accessListFor(prepareCall(request, view))
    const trial = prepareCall({ ...request, accessList, type: undefined }, view)
    const outcome = await runTrial(trial)
    const result = {
      accessList: formatAccessList(accessList),
      gasUsed: bigIntToHex(outcome.gasUsed),
    }
    if (outcome.status === 'success') return result
    return { ...result, error: executionError(outcome, trial.signed.transaction.gasLimit).message }
  }),

  async eth_fillTransaction(params, { node }) {
    const transaction = await fillTransaction(node, readTransactionRequest(params.at(0)))
    const filled = new SignedTransaction(transaction, placeholderSignature(transaction))
    return { raw: bytesToHex(filled.encoded), tx: formatEnvelope(filled) }
  },
}
