import { HttpError } from './http-error.js'
import { limits } from './limits.js'
import type { ServedChain } from './served-chain.js'

/** The chains of one server, by path. */
export interface Chains {
  at(path: string): Promise<ServedChain>
  /** Carries out a path that is a command, and says whether it was one. */
  command(path: string): Promise<boolean>
  close(): Promise<void>
}

/** One chain, which answers on every path as anvil's does. */
export function singleChain(chain: ServedChain): Chains {
  return { at: async () => chain, command: async () => false, close: () => chain.close() }
}

const instancePath = /^\/([\w-]{1,64})(?:\/(start|restart|stop|destroy))?\/?$/

/** A chain for each path `/<id>`, started on first use. */
export class Instances implements Chains {
  readonly #create: () => Promise<ServedChain>
  readonly #running = new Map<string, Promise<ServedChain>>()
  #isClosed = false

  constructor(create: () => Promise<ServedChain>) {
    this.#create = create
  }

  async at(path: string): Promise<ServedChain> {
    const [, id, command] = instancePath.exec(path) ?? []
    if (id && !command) return this.#start(id)
    throw new HttpError(404, 'each chain is at a path of its own, such as /1')
  }

  async command(path: string): Promise<boolean> {
    const [, id, command] = instancePath.exec(path) ?? []
    if (!id || !command) return false
    if (command !== 'start') await this.#stop(id)
    if (command === 'start' || command === 'restart') await this.#start(id)
    return true
  }

  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.all([...this.#running.keys()].map((id) => this.#stop(id)))
  }

  #start(id: string): Promise<ServedChain> {
    const running = this.#running.get(id)
    if (running) return running
    if (this.#isClosed) throw new HttpError(503, 'the server is closing')
    if (this.#running.size >= limits.instances) {
      const message = `${limits.instances} chains are running, which is the limit: stop one with /<id>/stop`
      throw new HttpError(503, message)
    }
    const started = this.#create()
    this.#running.set(id, started)
    started.catch(() => this.#running.get(id) === started && this.#running.delete(id))
    return started
  }

  async #stop(id: string): Promise<void> {
    const running = this.#running.get(id)
    this.#running.delete(id)
    // One that failed to start has told its own caller.
    const chain = await running?.catch(() => undefined)
    await chain?.close()
  }
}
