import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import type { NodeListener, SimulatedNode } from '../node.js'
import { errorCodes, RpcError } from './errors.js'
import { limits } from './limits.js'

/** EIP-1193's form of a notification. `data` is the `params` of JSON-RPC's. */
export interface ProviderMessage {
  readonly type: 'eth_subscription'
  readonly data: { readonly subscription: Hex; readonly result: unknown }
}

/** Turns what happens on a node into the items of a subscription or a filter. */
export type Feed = (emit: (item: unknown) => void) => NodeListener

/** The subscriptions of one client. */
export class Subscriptions {
  readonly #node: SimulatedNode
  readonly #send: (message: ProviderMessage) => void
  readonly #active = new Map<Hex, NodeListener>()
  #count = 0

  constructor(node: SimulatedNode, send: (message: ProviderMessage) => void) {
    this.#node = node
    this.#send = send
  }

  add(feed: Feed): Hex {
    if (this.#active.size >= limits.subscriptions) {
      const message = `a connection may hold ${limits.subscriptions} subscriptions`
      throw new RpcError(errorCodes.limitExceeded, message)
    }
    const subscription = bigIntToHex(++this.#count)
    const listener = feed((result) =>
      this.#send({ type: 'eth_subscription', data: { subscription, result } }),
    )
    this.#active.set(subscription, listener)
    this.#node.listeners.add(listener)
    return subscription
  }

  remove(id: Hex): boolean {
    const listener = this.#active.get(id)
    if (listener) this.#node.listeners.delete(listener)
    return this.#active.delete(id)
  }

  clear(): void {
    for (const id of this.#active.keys()) this.remove(id)
  }
}
