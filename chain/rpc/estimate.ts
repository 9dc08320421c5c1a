import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import { max, min } from '../../protocol/math.js'
import type { ExecutionView } from '../chain.js'
import { errorCodes, RpcError } from './errors.js'
import { executionError } from './execution-error.js'
import { limits } from './limits.js'
import type { TransactionRequest } from './transaction-request.js'
import { gasAllowance, prepareTrial, runTrial } from './trial.js'

/** Undefined where the limit does not cover the gas that is charged before the calls. */
type Attempt = (gasLimit: bigint) => Promise<TransactionOutcome | undefined>

const plainCallGas = 21_000n
const callStipend = 2_300n

/** The node's search, so that it gives the node's figure: up to 1.5% above the least that works. */
export async function estimateGas(
  request: TransactionRequest,
  view: ExecutionView,
): Promise<bigint> {
  const attempt: Attempt = (gasLimit) =>
    runTrial(prepareTrial(request, view, gasLimit)).catch(unlessShortOfGas)
  const { transactionGasCap = limits.callGas } = view.protocol.rules
  const ceiling = min(min(transactionGasCap, view.block.gasLimit), limits.callGas)
  const asked = min(request.gas ?? ceiling, ceiling)
  const highest = min(asked, gasAllowance(prepareTrial(request, view, asked)) ?? asked)

  const { to, data } = request.call
  if (to && data.length === 0 && view.state.code(to).length === 0) {
    const outcome = await attempt(plainCallGas)
    if (outcome?.status === 'success') return outcome.gasUsed
  }

  const outcome = await attempt(highest)
  if (!outcome)
    throw new RpcError(errorCodes.invalidInput, `gas required exceeds allowance (${highest})`)
  if (outcome.status === 'success') return search(attempt, outcome, highest)
  // A contract may turn a call that ran out of gas into a revert of its own.
  const retried = outcome.status === 'revert' && highest < ceiling && (await attempt(ceiling))
  if (retried && retried.status === 'success')
    throw executionError({ ...retried, haltReason: 'OutOfGas' }, highest)
  throw executionError(retried || outcome, highest)
}

async function search(attempt: Attempt, first: TransactionOutcome, limit: bigint): Promise<bigint> {
  let [failing, working] = [max(first.gasUsed - 1n, 0n), limit]
  let { gasUsed } = first
  const narrow = async (gasLimit: bigint): Promise<void> => {
    const outcome = await attempt(gasLimit)
    gasUsed = outcome?.gasUsed ?? gasUsed
    if (outcome?.status === 'success') working = gasLimit
    else failing = gasLimit
  }

  // Each call keeps back a 64th of its gas, so this is nearly always enough.
  const likely = ((first.gasUsed + first.gasRefunded + callStipend) * 64n) / 63n
  if (likely < working) await narrow(likely)
  let middle = min(gasUsed * 3n, (failing + working) / 2n)
  while (failing + 1n < working && (working - failing) * 1000n >= working * 15n) {
    await narrow(middle)
    middle = (failing + working) / 2n
  }
  return working
}

function unlessShortOfGas(error: unknown): undefined {
  const reason = error instanceof InvalidTransactionError && error.reason
  if (reason === 'IntrinsicGasTooLow' || reason === 'GasLimitBelowFloor') return undefined
  throw error
}
