import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { onTestFinished } from 'vitest'

export interface Call {
  method: string
  params: any[]
}

/** Takes a whole HTTP request by returning true. */
type HttpFault = (response: ServerResponse, body: any, request: IncomingMessage) => boolean

export interface FaultyProxy {
  url: string
  /** The calls of each HTTP request, in order. */
  requests: Call[][]
  calls(method: string): Call[]
  /** Methods that are answered with this error. */
  refused: Map<string, { code: number; message: string }>
  /** Changes or replaces the result of a method. */
  tampered: Map<string, (result: any, params: any[]) => unknown>
  httpFault: HttpFault | undefined
}

export const methodNotFound = { code: -32601, message: 'Method not found' }

/** Serves a node on loopback until the test ends, with the faults that the test switches on. */
export async function startProxy(upstream: (call: Call) => Promise<unknown>): Promise<FaultyProxy> {
  const proxy: FaultyProxy = {
    url: '',
    requests: [],
    calls: (method) => proxy.requests.flat().filter((call) => call.method === method),
    refused: new Map(),
    tampered: new Map(),
    httpFault: undefined,
  }
  const answer = async ({ id, method, params }: Call & { id: number }) => {
    const refusal = proxy.refused.get(method)
    if (refusal) return { jsonrpc: '2.0', id, error: refusal }
    try {
      const result = await upstream({ method, params })
      const tamper = proxy.tampered.get(method)
      return { jsonrpc: '2.0', id, result: tamper ? tamper(result, params) : result }
    } catch (error: any) {
      const { code, message, data } = error.code === undefined ? error.cause : error
      return { jsonrpc: '2.0', id, error: { code, message, data } }
    }
  }
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()).toString())
    proxy.requests.push([body].flat())
    if (proxy.httpFault?.(response, body, request)) return
    // The answers to a batch may come in any order.
    const reply = Array.isArray(body)
      ? (await Promise.all(body.map(answer))).reverse()
      : await answer(body)
    response.end(JSON.stringify(reply))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  proxy.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  onTestFinished(() => {
    server.close()
    server.closeAllConnections()
  })
  return proxy
}
