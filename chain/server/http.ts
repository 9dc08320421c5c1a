import type { IncomingMessage, ServerResponse } from 'node:http'
import { errorCodes, RpcError } from '../rpc/errors.js'
import type { AccessPolicy } from './access.js'
import type { Chains } from './chains.js'
import { asHttpError, HttpError } from './http-error.js'
import { answer, type Client, errorAnswer } from './json-rpc.js'
import { inMebibytes, limits } from './limits.js'

export interface Site {
  readonly access: AccessPolicy
  readonly chains: Chains
}

export function pathOf({ url = '/' }: IncomingMessage): string {
  return url.split('?', 1)[0] ?? '/'
}

/** Answers one HTTP request. It never rejects. */
export async function serveHttp(
  site: Site,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  try {
    send(response, 200, await route(site, request, response))
  } catch (error) {
    const { status, message } = asHttpError(error)
    // The rest of the body is read and dropped, so that the client gets to see the answer.
    request.resume()
    send(response, status, errorAnswer(null, new RpcError(errorCodes.invalidRequest, message)))
  }
}

async function route(
  { access, chains }: Site,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<string> {
  const { method, headers, socket } = request
  const path = pathOf(request)
  access.check(request)
  if (headers.origin) {
    response.setHeader('access-control-allow-origin', headers.origin).setHeader('vary', 'origin')
  }
  if (method === 'OPTIONS') {
    response
      .setHeader('access-control-allow-methods', 'GET, POST')
      .setHeader('access-control-allow-headers', headers['access-control-request-headers'] ?? '')
      .setHeader('access-control-allow-private-network', 'true')
    return ''
  }
  if (path === '/healthcheck') return ''
  if (await chains.command(path)) {
    return JSON.stringify({ host: socket.localAddress, port: socket.localPort })
  }
  if (method !== 'POST') {
    response.setHeader('allow', 'POST, OPTIONS')
    throw new HttpError(405, 'send JSON-RPC by POST, or open a WebSocket')
  }
  const body = await readBody(request)
  const { shared } = await chains.at(path)
  const client: Client = {
    request(call) {
      if (call.method !== 'eth_subscribe') return shared.request(call)
      const message = 'subscriptions need a WebSocket: connect to this port with ws://'
      throw new RpcError(errorCodes.notSupported, message)
    },
    isGone: () => socket.destroyed,
  }
  return (await answer(body, client)) ?? ''
}

function readBody(request: IncomingMessage): Promise<Buffer> {
  const tooLarge = (): HttpError =>
    new HttpError(413, `the request is over the limit of ${inMebibytes(limits.requestBytes)}`)
  if (Number(request.headers['content-length']) > limits.requestBytes) throw tooLarge()
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let length = 0
    request.on('data', (chunk: Buffer) => {
      length += chunk.length
      if (length <= limits.requestBytes) chunks.push(chunk)
      else if (chunks.splice(0).length > 0) reject(tooLarge())
    })
    request.on('end', () => resolve(Buffer.concat(chunks)))
    request.on('error', reject)
  })
}

function send(response: ServerResponse, status: number, body: string): void {
  if (response.destroyed) return
  const type = body ? { 'content-type': 'application/json' } : {}
  response.writeHead(status, { ...type, 'content-length': Buffer.byteLength(body) }).end(body)
  if (response.writableLength > 0) response.setTimeout(limits.transferMs)
}
