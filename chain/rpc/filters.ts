import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import type { NodeListener, SimulatedNode } from '../node.js'
import { errorCodes, invalidParams, RpcError } from './errors.js'
import { limits } from './limits.js'
import type { LogQuery } from './log-query.js'
import type { Feed } from './subscriptions.js'

interface Filter {
  readonly listener: NodeListener
  readonly query: LogQuery | undefined
  readonly backlog: unknown[]
  polledAt: number
}

/** After this long without a poll, a filter gives way when there is no room for a new one. */
const idleMs = 5 * 60_000

const filtersByNode = new WeakMap<SimulatedNode, Filters>()

/** Filters belong to the node, since a client over HTTP has no connection to keep them on. */
export class Filters {
  readonly #node: SimulatedNode
  readonly #filters = new Map<Hex, Filter>()
  #count = 0

  static of(node: SimulatedNode): Filters {
    const filters = filtersByNode.get(node) ?? new Filters(node)
    filtersByNode.set(node, filters)
    return filters
  }

  private constructor(node: SimulatedNode) {
    this.#node = node
  }

  install(feed: Feed, query?: LogQuery, backlog: unknown[] = []): Hex {
    this.#makeRoom()
    const id = bigIntToHex(++this.#count)
    const listener = feed((item) => {
      if (backlog.push(item) > limits.filterBacklog) this.uninstall(id)
    })
    this.#filters.set(id, { listener, query, backlog, polledAt: Date.now() })
    this.#node.listeners.add(listener)
    return id
  }

  uninstall(id: Hex): boolean {
    const filter = this.#filters.get(id)
    if (filter) this.#node.listeners.delete(filter.listener)
    return this.#filters.delete(id)
  }

  takeChanges(id: Hex): unknown[] {
    return this.#poll(id).backlog.splice(0)
  }

  queryOf(id: Hex): LogQuery {
    const { query } = this.#poll(id)
    if (!query) throw invalidParams('filter not found')
    return query
  }

  #poll(id: Hex): Filter {
    const filter = this.#filters.get(id)
    if (!filter) throw invalidParams('filter not found')
    filter.polledAt = Date.now()
    return filter
  }

  #makeRoom(): void {
    if (this.#filters.size < limits.filters) return
    const cutoff = Date.now() - idleMs
    for (const [id, { polledAt }] of this.#filters) if (polledAt < cutoff) this.uninstall(id)
    if (this.#filters.size < limits.filters) return
    throw new RpcError(errorCodes.limitExceeded, `a node may hold ${limits.filters} filters`)
  }
}
