import { JsonReader } from '../../protocol/input/reader.js'
import type { StateReader } from '../../state/reader.js'
import { type BlockId, type ChainStore, PrunedHistoryError } from '../store/chain-store.js'
import type { Cursor } from './cursor.js'
import {
  type ChainNotification,
  type Extension,
  type ExtensionContext,
  ExtensionError,
  type NotificationOptions,
} from './extension.js'
import type { Signal } from './signal.js'

const defaultCapacity = 1024

export interface ExtensionHost {
  readonly store: ChainStore
  warn(message: string): void
  /** The chain has moved, or an extension is told to end. */
  readonly news: Signal
  /** An extension has taken a notification, caught up or ended. */
  readonly progress: Signal
}

/** One call of an extension's function, from its start until it ends. */
export class RunningExtension {
  /** Why it stopped before it was told to. */
  error: ExtensionError | undefined
  hasEnded = false
  /** `draining` ends its notifications when it has had them all, and `stopped` at once. */
  phase: 'following' | 'draining' | 'stopped' = 'following'
  readonly #name: string
  readonly #cursor: Cursor
  readonly #host: ExtensionHost
  #capacity = defaultCapacity
  #hasNotifications = false
  #isWaiting = false

  constructor(name: string, cursor: Cursor, host: ExtensionHost) {
    this.#name = name
    this.#cursor = cursor
    this.#host = host
  }

  /** It has processed every notification, and asked for the next. */
  get isCaughtUp(): boolean {
    return this.#isWaiting && this.#cursor.isAtEnd
  }

  get holdsChainBack(): boolean {
    return this.phase === 'following' && !this.hasEnded && this.#cursor.backlog >= this.#capacity
  }

  async run(extension: Extension): Promise<void> {
    const context: ExtensionContext = {
      notifications: (options = {}) => this.#notifications(options),
      finished: (block) => {
        if (this.phase !== 'stopped') this.#cursor.finish(readBlockId(block))
      },
      state: (block) => this.#state(readBlockId(block)),
    }
    try {
      await extension(context)
      if (this.phase === 'following') this.#fail('returned while the chain goes on')
    } catch (cause) {
      this.#fail(`failed: ${cause instanceof Error ? cause.message : String(cause)}`, { cause })
    } finally {
      this.hasEnded = true
      this.phase = 'stopped'
      this.#host.progress.notify()
    }
  }

  #fail(reason: string, options?: ErrorOptions): void {
    this.error = new ExtensionError(`the extension ${this.#name} ${reason}`, options)
    this.#host.warn(this.error.message)
  }

  #notifications(options: NotificationOptions): AsyncIterableIterator<ChainNotification> {
    if (this.#hasNotifications) throw new ExtensionError('notifications() can be called only once')
    const fields = new JsonReader(options, 'notifications').object(['head', 'capacity'])
    const capacity = fields.optional('capacity')?.number() ?? defaultCapacity
    if (capacity < 1) throw fields.field('capacity').error('must be at least 1')
    const head = fields.optional('head')
    if (head && this.phase !== 'stopped') this.#cursor.startAt(this.#readHead(head))
    this.#capacity = capacity
    this.#hasNotifications = true
    return this.#follow()
  }

  async *#follow(): AsyncGenerator<ChainNotification> {
    while (this.phase !== 'stopped') {
      const notification = this.#cursor.next()
      if (!notification && this.phase === 'draining') return
      this.#isWaiting = !notification
      this.#host.progress.notify()
      if (notification) yield notification
      else await this.#host.news.next()
    }
  }

  #readHead(head: JsonReader): BlockId {
    const { store } = this.#host
    const number = head.field('number').quantity(64)
    if (number < store.earliest) throw new PrunedHistoryError(number, store.earliest)
    const hash = head.optional('hash')?.hash() ?? store.blockHash(number)
    if (!hash) throw head.error(`the chain ends at block ${store.head.block.header.number}`)
    return { number, hash }
  }

  #state({ number, hash }: BlockId): StateReader {
    const { store } = this.#host
    if (number >= store.earliest && store.blockHash(number) !== hash) {
      throw new ExtensionError(`block ${number} (${hash}) is not in the chain, so it has no state`)
    }
    return store.state(number)
  }
}

function readBlockId(block: unknown): BlockId {
  const fields = new JsonReader(block, 'block')
  return { number: fields.field('number').quantity(64), hash: fields.field('hash').hash() }
}
