import { nearMiss } from '../../protocol/input/spelling.js'
import type { Runtime } from '../create-node.js'
import { errorCodes, RpcError, toRpcError } from './errors.js'
import { Params, type RpcContext } from './method.js'
import { methodTable } from './method-table.js'
import { type ProviderMessage, Subscriptions } from './subscriptions.js'

export interface RequestArguments {
  readonly method: string
  readonly params?: unknown
}

export type MessageListener = (message: ProviderMessage) => void

/** One client of a node, as an EIP-1193 provider. It costs nothing until it subscribes. */
export class RpcConnection {
  readonly #context: RpcContext
  readonly #listeners = new Set<MessageListener>()
  #isClosed = false

  constructor(runtime: Runtime) {
    const subscriptions = new Subscriptions(runtime.node, (message) => this.#emit(message))
    this.#context = { ...runtime, subscriptions }
  }

  /** Resolves to plain JSON. Rejects with an `RpcError` and nothing else. */
  async request(request: RequestArguments): Promise<unknown> {
    try {
      if (this.#isClosed) throw new RpcError(errorCodes.disconnected, 'the connection is closed')
      const name: unknown = request?.method
      if (typeof name !== 'string')
        throw new RpcError(errorCodes.invalidRequest, 'Invalid request: method must be a string')
      const method = methodTable.get(name)
      if (!method) throw methodNotFound(name)
      const local = (params: unknown): unknown => method(new Params(params), this.#context)
      const { node } = this.#context
      const { fork } = node.chain
      const { params } = request
      return (await (fork ? fork.answer(name, params, node, local) : local(params))) ?? null
    } catch (error) {
      throw toRpcError(error)
    }
  }

  /** The chain and the accounts never change, so only `message` is ever emitted. */
  on(event: string, listener: MessageListener): this {
    if (event === 'message') this.#listeners.add(listener)
    return this
  }

  removeListener(event: string, listener: MessageListener): this {
    if (event === 'message') this.#listeners.delete(listener)
    return this
  }

  /** Ends this client's subscriptions. The node runs on. */
  close(): void {
    this.#isClosed = true
    this.#context.subscriptions.clear()
    this.#listeners.clear()
  }

  #emit(message: ProviderMessage): void {
    for (const listener of this.#listeners) {
      // A listener runs while a block is being announced, and must not be able to fail it.
      try {
        listener(message)
      } catch (error) {
        this.#context.warn(`a subscription's listener threw: ${error}`)
      }
    }
  }
}

function methodNotFound(name: string): RpcError {
  const meant = name.length > 100 ? undefined : nearMiss(name, [...methodTable.keys()])
  const data = meant && `did you mean ${meant}?`
  return new RpcError(errorCodes.methodNotFound, 'Method not found', { data })
}
