import { setImmediate as nextTurn } from 'node:timers/promises'
import { type JsonValue, parseJson } from '../../protocol/input/json.js'
import { decodeText } from '../../protocol/input/text.js'
import type { RequestArguments } from '../rpc/connection.js'
import { errorCodes, RpcError, toRpcError } from '../rpc/errors.js'
import { BatchRecovery } from './batch-recovery.js'
import { inMebibytes, limits } from './limits.js'

type Id = string | number | bigint | null

export interface Client {
  request(request: RequestArguments): Promise<unknown>
  /** The rest of a batch is not run for a client that has left. */
  isGone(): boolean
}

/** A batch lets other clients and signals in this often. */
const sliceMs = 20

export function errorAnswer(id: Id, error: RpcError): string {
  return envelope(id, `"error":${JSON.stringify(error)}`)
}

/** The answer to a request or a batch, or undefined for notifications. It never rejects. */
export async function answer(body: Uint8Array, client: Client): Promise<string | undefined> {
  let message: JsonValue
  try {
    message = parseJson(decodeText(body, 'request'), 'request')
  } catch (cause) {
    const data = cause instanceof Error ? cause.message : String(cause)
    return errorAnswer(null, new RpcError(errorCodes.parse, 'Parse error', { data }))
  }
  if (!Array.isArray(message)) return answerOne(message, client, limits.responseBytes)
  if (message.length === 0) return invalid(null, 'the batch is empty')
  if (message.length > limits.batchLength) {
    const text = `the batch has ${message.length} requests, and the limit is ${limits.batchLength}`
    return errorAnswer(null, new RpcError(errorCodes.limitExceeded, text))
  }
  return answerBatch(message, client)
}

/** Each request starts when the one before it is done. */
async function answerBatch(batch: JsonValue[], client: Client): Promise<string | undefined> {
  const answers: string[] = []
  let room: number = limits.responseBytes
  const recovery = BatchRecovery.of(batch)
  let sliceStart = performance.now()
  for (const request of batch) {
    if (performance.now() - sliceStart > sliceMs) {
      await nextTurn()
      if (client.isGone()) return undefined
      sliceStart = performance.now()
    }
    const text = await answerOne(request, client, room, recovery)
    if (text === undefined) continue
    answers.push(text)
    room -= text.length
  }
  return answers.length === 0 ? undefined : `[${answers.join(',')}]`
}

async function answerOne(
  request: JsonValue,
  client: Client,
  room: number,
  recovery?: BatchRecovery,
): Promise<string | undefined> {
  if (typeof request !== 'object' || request === null || Array.isArray(request)) {
    return invalid(null, 'a request must be an object')
  }
  const { jsonrpc, id, method, params } = request as Record<string, JsonValue | undefined>
  if (typeof id === 'boolean' || (typeof id === 'object' && id !== null)) {
    return invalid(null, 'id must be a string, a number or null')
  }
  if (jsonrpc !== undefined && jsonrpc !== '2.0') return invalid(id, 'jsonrpc must be "2.0"')
  if (typeof method !== 'string') return invalid(id, 'method must be a string')

  try {
    const result = await client.request({ method, params: recovery?.paramsOf(request) ?? params })
    if (id === undefined) return undefined
    const text = JSON.stringify(result)
    // A hash or a flag always fits, so that no change to the chain goes unreported.
    if (text.length <= Math.max(room, 100)) return envelope(id, `"result":${text}`)
    const message = `the response is over the limit of ${inMebibytes(limits.responseBytes)}`
    throw new RpcError(errorCodes.limitExceeded, message)
  } catch (cause) {
    if (id === undefined) return undefined
    const error = toRpcError(cause)
    const text = errorAnswer(id, error)
    // Revert data can be as large as any result.
    return text.length <= room ? text : errorAnswer(id, new RpcError(error.code, error.message))
  }
}

function invalid(id: Id | undefined, reason: string): string {
  const error = new RpcError(errorCodes.invalidRequest, `Invalid request: ${reason}`)
  return errorAnswer(id ?? null, error)
}

function envelope(id: Id, member: string): string {
  return `{"jsonrpc":"2.0","id":${typeof id === 'bigint' ? id : JSON.stringify(id)},${member}}`
}
