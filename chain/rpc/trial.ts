import { BlockExecutor } from '../../evm/block/executor.js'
import type { Tracer } from '../../evm/frame.js'
import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import { asInvalidTransaction, runTransaction, type TransactionOutcome } from '../../evm/runner.js'
import { chooseFeeToken } from '../../evm/tempo/fee-token.js'
import type { Waivers } from '../../evm/transaction-checks.js'
import type { CallContext } from '../../precompiles/context.js'
import { getNonce } from '../../precompiles/nonce/nonces.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import type { Address } from '../../protocol/bytes.js'
import { timestampMillis } from '../../protocol/header.js'
import { min } from '../../protocol/math.js'
import { effectiveGasPrice } from '../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { expiringNonceKey } from '../../protocol/transaction/transaction.js'
import { blockHashes, type ExecutionView, viewAt } from '../chain.js'
import { runNative } from '../native.js'
import type { SimulatedNode } from '../node.js'
import { type BlockId, requireBlock, stateAt } from './block-id.js'
import { limits } from './limits.js'
import { type Overrides, overriddenBlock, overriddenState } from './overrides.js'
import { withStandInSignature } from './stand-in.js'
import { buildTransaction, senderOf, type TransactionRequest } from './transaction-request.js'

// Everything here reads state, so it belongs inside `chain.withState`.

/** A transaction that nobody signed, ready to run. */
export interface Trial extends ExecutionView {
  readonly signed: SignedTransaction
  readonly waivers: Waivers
}

const trialWaivers: Waivers = {
  nonce: true,
  baseFee: true,
  fee: true,
  gasLimit: true,
  senderCode: true,
}

/** A real chain mines this often, so its head is never older. */
const blockIntervalMs = 500n

/** What a call at a block sees. `pending` is the next block, and has none of the pool in it. */
export async function trialView(
  node: SimulatedNode,
  id: BlockId,
  overrides?: Overrides,
): Promise<ExecutionView> {
  const { protocol, block, state } = await plainView(node, id)
  return {
    protocol,
    block: overrides?.block ? overriddenBlock(block, overrides.block) : block,
    state: overrides?.state ? overriddenState(state, overrides.state) : state,
  }
}

async function plainView(node: SimulatedNode, id: BlockId): Promise<ExecutionView> {
  const { chain, head, clock, state } = node
  if (id !== 'latest' && id !== 'pending')
    return viewAt(chain, requireBlock(node, id).block.header, stateAt(node, id))

  const next = node.nextHeader()
  const standsStill = clock.step !== undefined && clock.next === undefined
  const isFresh = standsStill || timestampMillis(next) - timestampMillis(head) < blockIntervalMs
  if (id === 'latest' && isFresh) return viewAt(chain, head, state)

  const { timestamp, timestampMillisPart } = next
  const header = id === 'pending' ? next : { ...head, timestamp, timestampMillisPart }
  if (chain.network.rulesAt(timestamp) === chain.network.rulesAt(head.timestamp))
    return viewAt(chain, header, state)
  // A fork's first block deploys what the fork adds.
  const input = { header: next, blockHash: blockHashes(chain) }
  const executor = new BlockExecutor(chain.network, state, input)
  await executor.start()
  return viewAt(chain, header, executor.state)
}

/** A request as `eth_call` runs it: with the state's nonce, and with gas up to the cap. */
export function prepareCall(request: TransactionRequest, view: ExecutionView): Trial {
  if (request.gas !== undefined)
    return prepareTrial(request, view, min(request.gas, limits.callGas))
  const trial = prepareTrial(request, view, limits.callGas)
  const allowance = gasAllowance(trial)
  if (allowance === undefined || allowance >= limits.callGas) return trial
  return prepareTrial(request, view, allowance)
}

export function prepareTrial(
  request: TransactionRequest,
  view: ExecutionView,
  gasLimit: bigint,
  nonce = stateNonce(view, senderOf(request), request.tempo?.nonceKey ?? 0n),
): Trial {
  const { protocol, block, state } = view
  const fees = trialFees(request, block.baseFeePerGas)
  const chainId = request.chainId ?? block.chainId
  const transaction = buildTransaction(request, { chainId, nonce, gasLimit, ...fees })
  const signed = withStandInSignature(transaction, request, protocol.rules)
  // A free call must not see a base fee that it could not have paid.
  const environment = fees.maxFeePerGas === 0n ? { ...block, baseFeePerGas: 0n } : block
  return { protocol, block: environment, state, signed, waivers: trialWaivers }
}

export function runTrial(trial: Trial, tracer?: Tracer): Promise<TransactionOutcome> {
  const { protocol, block, state, signed, waivers } = trial
  return runTransaction(protocol, block, state, signed, { waivers, tracer })
}

/** The gas that the payer's fee token buys. Undefined where gas is free. */
export function gasAllowance(trial: Trial): bigint | undefined {
  const { signed, block } = trial
  const price = effectiveGasPrice(signed.transaction, block.baseFeePerGas)
  if (price === 0n) return undefined
  const payer = signed.feePayer ?? signed.sender
  const balance = inspect(trial, (context) => {
    const token = chooseFeeToken(context, signed, payer)
    return tokenStorage(context, token).balances.at(payer).read()
  })
  return (balance * 10n ** 12n) / price
}

/** The nonce that the chain expects next under a key. */
export function stateNonce(view: ExecutionView, sender: Address, nonceKey: bigint): bigint {
  if (nonceKey === 0n) return view.state.account(sender)?.nonce ?? 0n
  if (nonceKey === expiringNonceKey && view.protocol.rules.hasExpiringNonces) return 0n
  return inspect(view, (context) => getNonce(context, sender, nonceKey))
}

export function inspect<Result>(
  { protocol, block, state }: ExecutionView,
  read: (context: CallContext) => Result,
): Result {
  try {
    return runNative({ rules: protocol.rules, block, state }, read).result
  } catch (error) {
    throw asInvalidTransaction(error)
  }
}

function trialFees(
  { gasPrice, maxFeePerGas, maxPriorityFeePerGas }: TransactionRequest,
  baseFee: bigint,
): { maxFeePerGas: bigint; maxPriorityFeePerGas: bigint } {
  const tip = gasPrice ?? maxPriorityFeePerGas ?? 0n
  if (maxFeePerGas !== undefined && maxFeePerGas + tip > 0n && maxFeePerGas < baseFee) {
    const message = `max fee per gas less than block base fee: ${maxFeePerGas} < ${baseFee}`
    throw new InvalidTransactionError('FeeCapBelowBaseFee', message)
  }
  const implied = maxPriorityFeePerGas === undefined ? tip : baseFee + tip
  return { maxFeePerGas: maxFeePerGas ?? implied, maxPriorityFeePerGas: tip }
}
