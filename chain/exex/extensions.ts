import { InputError } from '../../protocol/errors.js'
import { JsonReader } from '../../protocol/input/reader.js'
import { min } from '../../protocol/math.js'
import type { ChainUpdate, SimulatedNode } from '../node.js'
import type { BlockId, ExtensionLog } from '../store/chain-store.js'
import { Cursor } from './cursor.js'
import type { Extension, ExtensionError } from './extension.js'
import { MemoryLog } from './memory-log.js'
import { type ExtensionHost, RunningExtension } from './running-extension.js'
import { Signal } from './signal.js'

export interface ExtensionStatus {
  readonly name: string
  /** `absent` is one that a data directory remembers, and that was not started in this run. */
  readonly status: 'running' | 'stopped' | 'absent'
  readonly finished: BlockId
  readonly error: ExtensionError | undefined
}

/** How long the chain waits for an extension in silence, and how long closing waits at all. */
const patienceMs = 5000
const maxNameLength = 100

/** Checks the option `extensions`, before anything is started. */
export function readExtensions(option: JsonReader | undefined): [string, Extension][] {
  return (option?.entries() ?? []).map(([key, value]) => {
    const name = key.string()
    if (name === '' || name.length > maxNameLength) {
      throw key.error(`a name must have 1 to ${maxNameLength} characters`)
    }
    if (typeof value.value !== 'function') throw value.error('must be an async function')
    return [name, value.value as Extension]
  })
}

/** The execution extensions of a node. */
export class Extensions {
  readonly #node: SimulatedNode
  readonly #log: ExtensionLog
  readonly #host: ExtensionHost
  readonly #cursors = new Map<string, Cursor>()
  readonly #runs = new Map<string, RunningExtension>()
  readonly #blamedForHistory = new Set<string>()
  #isClosing = false

  constructor(node: SimulatedNode, warn: (message: string) => void) {
    const { store } = node.chain
    this.#node = node
    this.#log = store.log ?? new MemoryLog(store)
    this.#host = { store, warn, news: new Signal(), progress: new Signal() }
    for (const name of this.#log.checkpoints.keys()) {
      this.#cursors.set(name, new Cursor(name, store, this.#log))
    }
    node.listeners.add({
      chainUpdated: (update) => this.#chainUpdated(update),
      earliestNeeded: () => this.#earliestNeeded(),
      closeRequested: () => {
        this.#isClosing = true
        this.#host.progress.notify()
      },
      closing: () => this.#close(),
    })
  }

  /** Starts an extension. One whose name is known goes on from the last block that it finished. */
  async add(name: string, extension: Extension): Promise<void> {
    const named = { [new JsonReader(name, 'name').string()]: extension }
    readExtensions(new JsonReader(named, 'extensions'))
    await this.#node.inTurn(() => {
      if (this.#runs.get(name)?.hasEnded === false) {
        throw new InputError(`an extension named ${name} is running already`)
      }
      const isNew = !this.#cursors.has(name)
      const cursor = new Cursor(name, this.#host.store, this.#log)
      try {
        if (isNew) this.#log.saveCheckpoints()
      } catch (error) {
        this.#log.checkpoints.delete(name)
        throw error
      }
      const run = new RunningExtension(name, cursor, this.#host)
      this.#cursors.set(name, cursor)
      this.#runs.set(name, run)
      void run.run(extension)
    })
  }

  /** Ends an extension's notifications and forgets it, so that it holds nothing back. */
  remove(name: string): void {
    const checkpoint = this.#log.checkpoints.get(name)
    if (!checkpoint) throw new InputError(`there is no extension named ${name}`)
    this.#log.checkpoints.delete(name)
    try {
      this.#log.saveCheckpoints()
    } catch (error) {
      this.#log.checkpoints.set(name, checkpoint)
      throw error
    }
    const run = this.#runs.get(name)
    if (run) run.phase = 'stopped'
    this.#cursors.delete(name)
    this.#runs.delete(name)
    this.#host.news.notify()
    this.#host.progress.notify()
  }

  list(): ExtensionStatus[] {
    return Array.from(this.#cursors, ([name, { finished }]) => {
      const run = this.#runs.get(name)
      const status = run?.hasEnded ? 'stopped' : 'running'
      return { name, status: run ? status : 'absent', finished, error: run?.error }
    })
  }

  /** Resolves when every extension has processed all so far, and rejects if one has stopped. */
  async caughtUp(): Promise<void> {
    for (;;) {
      const runs = [...this.#runs.values()]
      for (const { error } of runs) if (error) throw error
      if (runs.every((run) => run.isCaughtUp || run.phase === 'stopped')) return
      await this.#host.progress.next()
    }
  }

  #chainUpdated(update: ChainUpdate): Promise<void> | undefined {
    this.#log.record(update)
    const base = this.#node.head.number - BigInt(update.committed.length)
    for (const cursor of this.#cursors.values()) cursor.unwound(base)
    this.#host.news.notify()
    return this.#laggard() === undefined ? undefined : this.#waitForRoom()
  }

  #laggard(): string | undefined {
    for (const [name, run] of this.#runs) if (run.holdsChainBack) return name
    return undefined
  }

  async #waitForRoom(): Promise<void> {
    const timer = setTimeout(() => {
      this.#host.warn(
        `the chain is waiting for the extension ${this.#laggard()}, whose buffer is full`,
      )
    }, patienceMs)
    while (!this.#isClosing && this.#laggard() !== undefined) await this.#host.progress.next()
    clearTimeout(timer)
  }

  #earliestNeeded(): bigint | undefined {
    const { head, history = head.number } = this.#node
    let earliest: bigint | undefined
    for (const [name, cursor] of this.#cursors) {
      const needed = cursor.earliestNeeded()
      earliest = min(earliest ?? needed, needed)
      const isIdle = this.#runs.get(name)?.hasEnded ?? true
      if (!isIdle || needed >= head.number - history || this.#blamedForHistory.has(name)) continue
      this.#blamedForHistory.add(name)
      this.#host.warn(
        `history is kept from block ${needed} on for the extension ${name}, which is not running: start it, or call extensions.remove('${name}')`,
      )
    }
    return earliest
  }

  /** Lets each extension take what is left and return, for as long as `patienceMs`. */
  async #close(): Promise<void> {
    const unended = (): [string, RunningExtension][] =>
      [...this.#runs].filter(([, run]) => !run.hasEnded)
    if (unended().length === 0) return
    for (const [, run] of unended()) run.phase = 'draining'
    this.#host.news.notify()
    const timer = setTimeout(() => {
      for (const [name, run] of unended()) {
        run.phase = 'stopped'
        this.#host.warn(`the extension ${name} had not ended ${patienceMs} ms after closing began`)
      }
      this.#host.progress.notify()
    }, patienceMs)
    while (unended().some(([, run]) => run.phase === 'draining')) await this.#host.progress.next()
    clearTimeout(timer)
  }
}
