import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { isTip20Address } from '../../../protocol/addresses.js'
import { type Address, bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import { callsOf } from '../../../protocol/transaction/transaction.js'
import type { ExecutionView } from '../../chain.js'
import type { SimulatedNode } from '../../node.js'
import type { MinedTransaction } from '../../store/chain-store.js'
import { readBlockId, requireBlock } from '../block-id.js'
import { executionError } from '../execution-error.js'
import { formatBlock } from '../json/blocks.js'
import { type ExecutedBlock, formatLogs } from '../json/receipts.js'
import type { JsonObject } from '../json/signatures.js'
import type { Params, RpcMethods } from '../method.js'
import { readSimulationPlan, Simulation } from '../simulation.js'
import { inspect, trialView } from '../trial.js'

const haltCode = -32015
const transferTopic = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef'

export const simulateMethods: RpcMethods = {
  eth_simulateV1: (params, { node }) =>
    node.chain.withState(async () => (await simulate(params, node)).blocks),

  tempo_simulateV1: (params, { node }) =>
    node.chain.withState(async () => {
      const { blocks, executed, base } = await simulate(params, node)
      const tokens = executed.flatMap(({ transactions }) => transactions.flatMap(tokensOf))
      const described = [...new Set(tokens)].sort().map((token) => [token, metadataOf(base, token)])
      return { blocks, tokenMetadata: Object.fromEntries(described) }
    }),
}

async function simulate(
  params: Params,
  node: SimulatedNode,
): Promise<{ blocks: JsonObject[]; executed: ExecutedBlock[]; base: ExecutionView }> {
  const plan = readSimulationPlan(params.at(0))
  const asked = readBlockId(params.optional(1))
  const id = asked === 'pending' ? 'latest' : asked
  const { header } = requireBlock(node, id).block
  const base = await trialView(node, id)
  const executed = await new Simulation(node.chain, plan, header, base).run()
  const blocks = executed.map((each) => ({
    ...formatBlock(each.block, plan.returnsTransactions),
    calls: each.transactions.map((transaction, index) => ({
      ...formatResult(transaction),
      logs: formatLogs(each, index),
    })),
  }))
  return { blocks, executed, base }
}

function formatResult(transaction: MinedTransaction): JsonObject {
  const { status, output, gasUsed, signed } = transaction
  const result = { returnData: bytesToHex(output), gasUsed: bigIntToHex(gasUsed) }
  if (status === 'success') return { ...result, status: '0x1' }
  const error = executionError(transaction, signed.transaction.gasLimit).toJSON()
  return {
    ...result,
    status: '0x0',
    error: status === 'halt' ? { ...error, code: haltCode } : error,
  }
}

function tokensOf({ signed: { transaction }, receipt }: MinedTransaction): Address[] {
  return [
    ...callsOf(transaction).map(({ to }) => to),
    transaction.type === 'tempo' ? transaction.feeToken : undefined,
    ...receipt.logs.filter(({ topics }) => topics[0] === transferTopic).map((log) => log.address),
  ].filter((address): address is Address => address !== undefined && isTip20Address(address))
}

function metadataOf(view: ExecutionView, token: Address): JsonObject {
  return inspect(view, (context) => {
    const { name, symbol, currency } = tokenStorage(context, token)
    return { name: name.read(), symbol: symbol.read(), currency: currency.read() }
  })
}
