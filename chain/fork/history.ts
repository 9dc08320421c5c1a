import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { SimulatedNode } from '../node.js'
import { type BlockNumber, blockNumberOf, readBlockId, readBlockNumber } from '../rpc/block-id.js'
import { RpcError } from '../rpc/errors.js'
import { logFeed } from '../rpc/feeds.js'
import { Filters } from '../rpc/filters.js'
import { limits } from '../rpc/limits.js'
import { type LogQuery, queryLogs, readLogQuery } from '../rpc/log-query.js'
import { Params } from '../rpc/method.js'
import { readTransactionRequest } from '../rpc/transaction-request.js'
import type { Endpoint, RemoteCall } from './endpoint.js'
import { EndpointRefusalError } from './errors.js'
import type { Forecast } from './forecast.js'

/** Runs the request's method on the fork itself. */
export type LocalAnswer = (params: unknown) => unknown

interface Scope {
  readonly endpoint: Endpoint
  readonly node: SimulatedNode
  readonly forkNumber: bigint
  readonly forecast: Forecast
  readonly local: LocalAnswer
}

interface Request {
  readonly method: string
  readonly params: Params
  readonly list: readonly unknown[]
}

type Route = (request: Request, scope: Scope) => unknown

/** These name a block in their first argument, and answer from its body or from running it. */
const blockMethods =
  /^(eth_get(Block|Header|Uncle|(Raw)?TransactionByBlock)|debug_(traceBlockBy|executionWitness|getRaw(Block|Header|Receipts|Transactions)$))/
/** These name a transaction in their first argument. */
const transactionMethods =
  /^(eth_get((Raw)?TransactionByHash|TransactionReceipt)|debug_(trace|getRaw)Transaction)$/
const trialMethods = ['eth_call', 'eth_estimateGas', 'eth_createAccessList', 'debug_traceCall']

const routes: ReadonlyMap<string, Route> = new Map([
  ...['eth_getBalance', 'eth_getCode', 'eth_getTransactionCount', 'eth_simulateV1']
    .concat('tempo_simulateV1', trialMethods)
    .map((method): [string, Route] => [method, byState(1)]),
  ['eth_getStorageAt', byState(2)],
  ['eth_getProof', byState(2)],
  ['eth_feeHistory', feeHistory],
  ['eth_getLogs', ({ params }, scope) => logs(readLogQuery(params.at(0)), scope)],
  ['eth_newFilter', newFilter],
  ['eth_getFilterLogs', filterLogs],
])

/**
 * Sends what concerns the time up to the fork point to the endpoint. What the endpoint mined
 * after that point is no part of this chain, and is never passed on.
 */
export async function answerOnFork(method: string, given: unknown, scope: Scope): Promise<unknown> {
  const params = new Params(given)
  const request = { method, params, list: (given ?? []) as unknown[] }
  announce(request, scope.forecast)
  if (blockMethods.test(method)) return byBlock(request, scope, 0, scope.forkNumber)
  if (transactionMethods.test(method)) return byTransaction(request, scope)
  const route = routes.get(method)
  return route ? route(request, scope) : scope.local(given)
}

function announce({ method, params }: Request, forecast: Forecast): void {
  if (method === 'eth_getProof') {
    const slots = params.at(1).array()
    if (slots.length <= limits.proofSlots)
      forecast.expectSlots(
        params.at(0).address(),
        slots.map((slot) => slot.word()),
      )
  } else if (trialMethods.includes(method) || /^eth_(fill|send)Transaction/.test(method)) {
    const { from, call, tempo, accessList } = readTransactionRequest(params.at(0))
    const calls = tempo?.calls ?? [call]
    forecast.expect({ signers: [from], calls, feeToken: tempo?.feeToken, accessList })
  }
}

/** The fork point's own state is at hand, with the cheats since. */
function byState(position: number): Route {
  return (request, scope) => byBlock(request, scope, position, scope.forkNumber - 1n)
}

async function byBlock(
  { method, params, list }: Request,
  scope: Scope,
  position: number,
  lastRemote: bigint,
): Promise<unknown> {
  const id = readBlockId(params.optional(position))
  if (id === 'pending') return scope.local(list)
  const isHash = typeof id === 'object'
  const number = isHash ? await numberOfHash(id.hash, scope) : numberOf(id, scope)
  if (number === undefined || number > lastRemote) return scope.local(list)
  // A tag would mean the endpoint's own head.
  const pinned = isHash ? list : Object.assign([...list], { [position]: bigIntToHex(number) })
  return forward(scope, method, ...pinned)
}

async function byTransaction({ method, params, list }: Request, scope: Scope): Promise<unknown> {
  const hash = params.at(0).hash()
  const { chain, pool } = scope.node
  if (chain.store.locate(hash) || pool.get(hash)) return scope.local(list)
  const number = await remoteNumber(scope, 'blockNumber', 'eth_getTransactionByHash', hash)
  return number === undefined ? scope.local(list) : forward(scope, method, ...list)
}

/** A history may be shorter than was asked for, so it stays on one side of the fork point. */
function feeHistory(request: Request, scope: Scope): unknown {
  const { params, list } = request
  const newest = numberOf(readBlockNumber(params.at(1)), scope)
  if (newest <= scope.forkNumber)
    return forward(scope, request.method, list[0], bigIntToHex(newest), ...list.slice(2))
  const count = min(params.at(0).quantity(64), newest - scope.forkNumber)
  return scope.local([bigIntToHex(count), ...list.slice(1)])
}

async function logs(query: LogQuery, scope: Scope): Promise<unknown[]> {
  const { node, forkNumber } = scope
  const { blockHash } = query
  const remoteLogs = async (range: object): Promise<unknown[]> => {
    const topics = query.topics.map((choices) => (choices.size > 0 ? [...choices] : null))
    const filter = { ...range, address: [...query.addresses], topics }
    const answer = await ask(scope, 'eth_getLogs', filter)
    return scope.endpoint.reading(() => answer.array().map(({ value }) => value))
  }
  if (blockHash) {
    const number = await numberOfHash(blockHash, scope)
    const isRemote = number !== undefined && number <= forkNumber
    return isRemote ? remoteLogs({ blockHash }) : queryLogs(node, query)
  }
  const [from, to] = [numberOf(query.from, scope), numberOf(query.to, scope)]
  if (from > forkNumber || from > to) return queryLogs(node, { ...query, from, to })
  const own = to > forkNumber ? queryLogs(node, { ...query, from: forkNumber, to }) : []
  const range = { fromBlock: bigIntToHex(from), toBlock: bigIntToHex(min(to, forkNumber)) }
  return [...(await remoteLogs(range)), ...own]
}

async function newFilter({ params, list }: Request, scope: Scope): Promise<unknown> {
  const query = readLogQuery(params.at(0))
  const { from, to, blockHash } = query
  const startsEarly = from === 'earliest' || (typeof from === 'bigint' && from <= scope.forkNumber)
  const isBackwards = typeof from === 'bigint' && typeof to === 'bigint' && from > to
  if (isBackwards || !(startsEarly || blockHash)) return scope.local(list)
  return Filters.of(scope.node).install(logFeed(query), query, await minedLogs(query, scope))
}

function filterLogs({ params }: Request, scope: Scope): Promise<unknown[]> {
  return minedLogs(Filters.of(scope.node).queryOf(bigIntToHex(params.at(0).quantity())), scope)
}

async function minedLogs(query: LogQuery, scope: Scope): Promise<unknown[]> {
  const to = min(numberOf(query.to, scope), scope.node.head.number)
  return numberOf(query.from, scope) > to ? [] : logs({ ...query, to }, scope)
}

function numberOf(id: BlockNumber, { node }: Scope): bigint {
  return id === 'earliest' ? 0n : blockNumberOf(node, id)
}

async function numberOfHash(hash: Hex, scope: Scope): Promise<bigint | undefined> {
  const own = scope.node.chain.store.blockByHash(hash)?.block.header.number
  return own ?? remoteNumber(scope, 'number', 'eth_getBlockByHash', hash, false)
}

/** The block that the endpoint places something in, unless that is after the fork point. */
async function remoteNumber(
  scope: Scope,
  field: string,
  ...call: RemoteCall
): Promise<bigint | undefined> {
  const answer = await ask(scope, ...call)
  if (answer.isNull) return undefined
  const number = scope.endpoint.reading(() => answer.optional(field)?.quantity(64))
  return number !== undefined && number <= scope.forkNumber ? number : undefined
}

async function forward(scope: Scope, ...call: RemoteCall): Promise<unknown> {
  return (await ask(scope, ...call)).value
}

/** A refusal keeps its code and data, so that a client can decode a revert. */
async function ask({ endpoint }: Scope, ...call: RemoteCall): ReturnType<Endpoint['request']> {
  try {
    return await endpoint.request(...call)
  } catch (cause) {
    if (!(cause instanceof EndpointRefusalError)) throw cause
    const { code, message, data } = cause.refusal
    throw new RpcError(code, code === 3 ? message : cause.message, { cause, data })
  }
}
