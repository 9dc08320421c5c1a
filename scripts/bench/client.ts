import { Agent, request } from 'node:http'
import type { Hex } from '../../protocol/bytes.js'
import type { Log } from '../../protocol/log.js'

export interface RpcReceipt {
  readonly status: Hex
  readonly transactionHash: Hex
  readonly gasUsed: Hex
  readonly logs: readonly (Omit<Log, 'data'> & { readonly data: Hex })[]
}

export interface Client {
  call<Result>(method: string, ...params: readonly unknown[]): Promise<Result>
}

interface Answer<Result> {
  readonly result: Result
  readonly error?: { readonly message: string }
}

export function inProcess(provider: {
  request(call: { method: string; params: unknown }): Promise<unknown>
}): Client {
  return {
    call: <Result>(method: string, ...params: readonly unknown[]) =>
      provider.request({ method, params }) as Promise<Result>,
  }
}

/** Plain `node:http` on one connection: `fetch` would add more time than a node takes. */
export class HttpClient implements Client {
  readonly #url: string
  readonly #agent = new Agent({ keepAlive: true })

  constructor(url: string) {
    this.#url = url
  }

  async call<Result>(method: string, ...params: readonly unknown[]): Promise<Result> {
    return resultOf(method, await this.#post({ jsonrpc: '2.0', id: 0, method, params }))
  }

  /** One JSON-RPC batch, with a call for each list of parameters. */
  async batch<Result>(method: string, lists: readonly (readonly unknown[])[]): Promise<Result[]> {
    const calls = lists.map((params, id) => ({ jsonrpc: '2.0', id, method, params }))
    const answers = await this.#post<Answer<Result>[]>(calls)
    return answers.map((answer) => resultOf(method, answer))
  }

  close(): void {
    this.#agent.destroy()
  }

  async #post<Body>(message: object): Promise<Body> {
    const headers = { 'content-type': 'application/json' }
    const chunks: Buffer[] = []
    await new Promise((resolve, reject) => {
      request(this.#url, { method: 'POST', agent: this.#agent, headers }, (response) => {
        response.on('data', (chunk) => chunks.push(chunk)).on('end', resolve)
        response.on('error', reject)
      })
        .on('error', reject)
        .end(JSON.stringify(message))
    })
    return JSON.parse(Buffer.concat(chunks).toString())
  }
}

function resultOf<Result>(method: string, { result, error }: Answer<Result>): Result {
  if (error) throw new Error(`${method}: ${error.message}`)
  return result
}

/** Sends a transaction to a node that mines by hand, mines it and reads its receipt. */
export async function mineAlone(client: Client, raw: Hex): Promise<RpcReceipt> {
  const hash = await client.call<Hex>('eth_sendRawTransaction', raw)
  await client.call('evm_mine')
  const receipt = await client.call<RpcReceipt | null>('eth_getTransactionReceipt', hash)
  if (receipt?.status !== '0x1') throw new Error(`transaction ${hash} did not succeed`)
  return receipt
}
