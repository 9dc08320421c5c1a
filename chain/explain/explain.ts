import type { Abi } from 'abitype'
import { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import type { Hex } from '../../protocol/bytes.js'
import type { Chain } from '../chain.js'
import type { Runtime } from '../create-node.js'
import type { TransactionLocation } from '../store/chain-store.js'
import { decodeEvent, decodeFailure } from './decode.js'
import type { Explanation, Mined, TransactionFate } from './explanation.js'
import { FieldNames } from './fields.js'
import { formatExplanation } from './format.js'
import { gasBreakdown } from './gas.js'
import { traceMined } from './rerun.js'

/** `abi` names the functions, errors and events of ordinary contracts. */
export async function explainTransaction(
  runtime: Runtime,
  hash: Hex,
  abi: Abi = [],
): Promise<Explanation> {
  // In a turn, because midway through a block a transaction is in both the pool and the chain.
  const fate = await runtime.node.inTurn(() => fateOf(runtime, hash, abi))
  return { ...fate, text: formatExplanation(fate) }
}

async function fateOf({ node, undone }: Runtime, hash: Hex, abi: Abi): Promise<TransactionFate> {
  const { store } = node.chain
  const location = store.locate(hash)
  if (location) return { hash, ...(await explainMined(node.chain, location, abi)) }

  const header = undone.holding(hash)?.header
  const undoneBlock = header && { number: header.number, hash: header.hash }
  const fate = node.pool.fate(hash)
  if (fate) return { hash, ...fate, undoneBlock }
  if (undoneBlock) {
    const message = 'the chain was reverted to a snapshot from before it was sent'
    return { hash, status: 'undone', message, undoneBlock }
  }
  // A fork has the header of its first block, but not the transactions.
  const first = store.earliest + (node.chain.fork?.header.number === store.earliest ? 1n : 0n)
  const pruned = first > 0n ? `, or it was mined before block ${first}` : ''
  const message = `it was never sent here, or left the pool too long ago to be remembered${pruned}`
  return { hash, status: 'unknown', message }
}

function explainMined(chain: Chain, location: TransactionLocation, abi: Abi): Promise<Mined> {
  const { header } = location.stored.block
  const protocol = chain.network.protocolAt(header.timestamp)
  const describer = new AbiDescriber(protocol.precompiles, [abi])
  return traceMined(chain, location, (trace) => {
    const { signed, outcome, events, preimages } = trace
    const fields = new FieldNames(protocol.precompiles, preimages)
    const failure = decodeFailure(outcome, events, describer)
    const ending = failure
      ? `${outcome.status === 'halt' ? 'halted' : 'reverted'} with ${failure.text}`
      : 'succeeded'
    return {
      status: 'mined',
      message: `${ending} in block ${header.number}`,
      blockNumber: header.number,
      blockHash: header.hash,
      transactionIndex: location.index,
      from: signed.sender,
      result: outcome.status,
      failure,
      fee: outcome.fee,
      events: outcome.logs.map((log) => decodeEvent(log, describer)),
      changes: fields.describeChanges(outcome.changes),
      gas: gasBreakdown(trace, { protocol, describer, fields }),
    }
  })
}
