import { AbiDescriber } from '../../../precompiles/describe/abi-describer.js'
import { decodeTempoBlock, encodeBlock } from '../../../protocol/block.js'
import { bytesToHex, equalBytes } from '../../../protocol/bytes.js'
import { InputError, NotImplementedError } from '../../../protocol/errors.js'
import { encodeHeader } from '../../../protocol/header.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { encodeReceipt } from '../../../protocol/receipt.js'
import { noChanges } from '../../../state/changes.js'
import { callTrace } from '../../explain/call-tracer.js'
import { prestateTrace } from '../../explain/prestate-tracer.js'
import { type TraceReader, traceBlock, traceMined } from '../../explain/rerun.js'
import { recordTrace } from '../../explain/trace.js'
import type { SimulatedNode } from '../../node.js'
import type { StoredBlock } from '../../store/chain-store.js'
import { readBlockId, readBlockNumber, requireBlock } from '../block-id.js'
import { errorCodes, RpcError } from '../errors.js'
import type { Params, RpcMethods } from '../method.js'
import { readOverrides } from '../overrides.js'
import { readTransactionRequest } from '../transaction-request.js'
import { prepareCall, runTrial, trialView } from '../trial.js'

function readTracer(node: SimulatedNode, options: JsonReader | undefined): TraceReader<unknown> {
  options?.object(['tracer', 'tracerConfig', 'timeout', 'stateOverrides', 'blockOverrides'])
  const name = options?.optional('tracer')?.string()
  const flags = <Name extends string>(...names: Name[]): Record<Name, boolean> => {
    const config = options?.optional('tracerConfig')?.object(names)
    const values = names.map((flag) => [flag, config?.optional(flag)?.boolean() ?? false])
    return Object.fromEntries(values)
  }
  if (name === 'callTracer') {
    const describer = new AbiDescriber(node.chain.network.precompiles)
    const config = { ...flags('withLog', 'onlyTopCall'), describer }
    return (trace) => callTrace(trace, config)
  }
  if (name === 'prestateTracer') {
    const config = flags('diffMode', 'disableCode', 'disableStorage')
    return (trace, before) => prestateTrace(trace, before, config)
  }
  const asked = name ? `the tracer ${name.slice(0, 40)}` : 'the struct logger'
  throw new NotImplementedError(
    `${asked} is not implemented: set tracer to callTracer or prestateTracer, or call sim_explain`,
  )
}

function traceAll(node: SimulatedNode, stored: StoredBlock, params: Params): Promise<unknown> {
  const tracer = readTracer(node, params.optional(1))
  return traceBlock(node.chain, stored, (trace, before) => ({
    result: tracer(trace, before),
    txHash: trace.signed.hash,
  }))
}

/** A block that is given as RLP need not be in the chain, but its parent must. */
function givenBlock(node: SimulatedNode, reader: JsonReader): StoredBlock {
  const rlp = reader.bytes()
  const block = reader.within(() => decodeTempoBlock(rlp))
  const known = node.chain.store.blockByHash(block.header.hash)
  if (known && equalBytes(encodeBlock(known.block), rlp)) return known
  const { number } = requireBlock(node, { hash: block.header.parentHash }).block.header
  if (block.header.number !== number + 1n) throw reader.error(`its parent is block ${number}`)
  return { block, transactions: [], cheats: noChanges, changes: noChanges, memo: null }
}

function blockAt(node: SimulatedNode, params: Params): StoredBlock {
  return requireBlock(node, readBlockId(params.at(0)))
}

// A trace of a mined block takes a turn, so that no reorg replaces the blocks that it reads.
export const debugMethods: RpcMethods = {
  debug_traceTransaction: (params, { node }) =>
    node.inTurn(() => {
      const location = node.chain.store.locate(params.at(0).hash())
      if (!location) throw new RpcError(errorCodes.notFound, 'transaction not found')
      return traceMined(node.chain, location, readTracer(node, params.optional(1)))
    }),
  debug_traceBlockByNumber: (params, { node }) =>
    node.inTurn(() => traceAll(node, requireBlock(node, readBlockNumber(params.at(0))), params)),
  debug_traceBlockByHash: (params, { node }) =>
    node.inTurn(() => traceAll(node, requireBlock(node, { hash: params.at(0).hash() }), params)),
  debug_traceBlock: (params, { node }) =>
    node.inTurn(() => traceAll(node, givenBlock(node, params.at(0)), params)),

  debug_traceCall(params, { node }) {
    const request = readTransactionRequest(params.at(0))
    const id = readBlockId(params.optional(1))
    const options = params.optional(2)
    const tracer = readTracer(node, options)
    if (options?.optional('txIndex')) throw new NotImplementedError('txIndex is not implemented')
    const overrides = readOverrides(
      options?.optional('stateOverrides'),
      options?.optional('blockOverrides'),
    )
    return node.chain.withState(async () => {
      const trial = prepareCall(request, await trialView(node, id, overrides))
      return tracer(await recordTrace(trial.signed, (each) => runTrial(trial, each)), trial.state)
    })
  },

  debug_getRawBlock: (params, { node }) => bytesToHex(encodeBlock(blockAt(node, params).block)),
  debug_getRawHeader: (params, { node }) =>
    bytesToHex(encodeHeader(blockAt(node, params).block.header)),
  debug_getRawReceipts: (params, { node }) =>
    blockAt(node, params).transactions.map(({ receipt }) => bytesToHex(encodeReceipt(receipt))),
  debug_getRawTransactions: (params, { node }) =>
    blockAt(node, params).block.transactions.map(({ encoded }) => bytesToHex(encoded)),
  debug_preimage(params, { node }) {
    const preimage = node.chain.store.preimage?.(params.at(0).hash())
    if (preimage) return bytesToHex(preimage)
    throw new InputError(
      'unknown preimage: only a data directory with the option preimages keeps those of its addresses and slots',
    )
  },
  debug_getRawTransaction(params, { node }) {
    const hash = params.at(0).hash()
    const found = node.chain.store.locate(hash)
    const signed = found ? found.stored.block.transactions[found.index] : node.pool.get(hash)
    return signed && bytesToHex(signed.encoded)
  },
}
