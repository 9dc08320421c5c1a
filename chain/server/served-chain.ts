import { branchRuntime, createRuntime, type Runtime } from '../create-node.js'
import { RpcConnection } from '../rpc/connection.js'
import type { Simulator } from '../simulator.js'
import type { SimulatorOptions } from '../simulator-options.js'

/** A chain with the clients that a server has on it. */
export class ServedChain {
  /** For HTTP, whose clients cannot hold subscriptions and so need no connection each. */
  readonly shared: RpcConnection
  readonly #runtime: Runtime
  readonly #isBorrowed: boolean
  readonly #clients = new Map<RpcConnection, () => void>()
  #isClosed = false

  static async create(options: SimulatorOptions): Promise<ServedChain> {
    return new ServedChain(await createRuntime(options), false)
  }

  /** The simulator stays open when this is closed. */
  static async borrow(simulator: Simulator): Promise<ServedChain> {
    // Its module brings viem along, which the caller has then loaded already.
    const { Simulator } = await import('../simulator.js')
    return new ServedChain(Simulator.runtimeOf(simulator), true)
  }

  private constructor(runtime: Runtime, isBorrowed: boolean) {
    this.shared = new RpcConnection(runtime)
    this.#runtime = runtime
    this.#isBorrowed = isBorrowed
  }

  async branch(): Promise<ServedChain> {
    return new ServedChain(await branchRuntime(this.#runtime), false)
  }

  /** `onStop` is called if the chain is closed while the client is connected. */
  connect(onStop: () => void): RpcConnection {
    const connection = new RpcConnection(this.#runtime)
    if (this.#isClosed) onStop()
    else this.#clients.set(connection, onStop)
    return connection
  }

  disconnect(connection: RpcConnection): void {
    connection.close()
    this.#clients.delete(connection)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.shared.close()
    for (const [connection, onStop] of this.#clients) {
      this.disconnect(connection)
      onStop()
    }
    if (!this.#isBorrowed) await this.#runtime.node.close()
  }
}
