import { JsonReader } from '../../protocol/input/reader.js'
import type { Runtime } from '../create-node.js'
import type { Subscriptions } from './subscriptions.js'

/** The node that a request is for, and the client that it came from. */
export interface RpcContext extends Runtime {
  readonly subscriptions: Subscriptions
}

/** Returns plain JSON, or a promise of it. Undefined is sent as null. */
export type RpcMethod = (params: Params, context: RpcContext) => unknown

export type RpcMethods = Readonly<Record<string, RpcMethod>>

/** A request's arguments, by position. */
export class Params {
  readonly #list: JsonReader
  readonly #items: readonly JsonReader[]

  constructor(params: unknown) {
    this.#list = new JsonReader({ params: params ?? [] }).field('params')
    this.#items = this.#list.array()
  }

  at(index: number): JsonReader {
    const item = this.optional(index)
    if (!item) throw this.#list.error(`missing value for required argument ${index}`)
    return item
  }

  /** Null counts as absent. */
  optional(index: number): JsonReader | undefined {
    const item = this.#items[index]
    return item?.isNull ? undefined : item
  }
}
