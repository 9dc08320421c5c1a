import { InputError } from '../protocol/errors.js'
import { timestampMillis } from '../protocol/header.js'
import type { SignedTransaction } from '../protocol/transaction/signed-transaction.js'
import { nextBlockTime } from './clock.js'
import type { SimulatedNode } from './node.js'

/** A block for each transaction, one every so many milliseconds, or only when asked. */
export type MiningMode = 'auto' | 'manual' | { readonly intervalMs: number }

/** The longest that a timer can wait. */
const maxDelayMs = 2 ** 31 - 1

export function checkMiningMode(mode: MiningMode): MiningMode {
  if (mode === 'auto' || mode === 'manual') return mode
  if (mode?.intervalMs >= 1 && mode.intervalMs <= maxDelayMs) return mode
  throw new InputError(`mining must be 'auto', 'manual' or { intervalMs } from 1 to ${maxDelayMs}`)
}

/** Decides when a node mines. */
export class Miner {
  readonly #node: SimulatedNode
  readonly #onError: (error: unknown) => void
  readonly #wakeUps = new Set<ReturnType<typeof setTimeout>>()
  #mode: MiningMode = 'manual'
  #interval: ReturnType<typeof setInterval> | undefined
  #comingBlock: Promise<unknown> | undefined

  /** `onError` hears of a block that failed with no caller waiting for it. */
  constructor(node: SimulatedNode, mode: MiningMode, onError: (error: unknown) => void) {
    this.#node = node
    this.#onError = onError
    this.#enter(mode)
    node.listeners.add({ closing: () => this.#enter('manual') })
  }

  get mode(): MiningMode {
    return this.#mode
  }

  async setMode(mode: MiningMode): Promise<void> {
    this.#enter(mode)
    await this.catchUp()
  }

  /** Admits a transaction. In auto mode it is mined, if it can be, before this resolves. */
  async submit(signed: SignedTransaction): Promise<void> {
    await this.#node.admit(signed)
    const { transaction } = signed
    if (transaction.type === 'tempo' && transaction.validAfter)
      this.#wakeAt(transaction.validAfter * 1000n)
    while (this.#hasWork) if (!(await this.#sharedBlock())) return
  }

  /** In auto mode, mines whatever has become ready: after a cheat or a jump in time, say. */
  async catchUp(): Promise<void> {
    while (this.#hasWork) if (!(await this.#node.mineBlock(true))) return
  }

  get #hasWork(): boolean {
    return this.#mode === 'auto' && this.#node.pool.metrics.pending > 0
  }

  /** A block that is not done yet comes after every admission that is, so their senders can share it. */
  #sharedBlock(): Promise<unknown> {
    this.#comingBlock ??= this.#node.mineBlock(true).finally(() => {
      this.#comingBlock = undefined
    })
    return this.#comingBlock
  }

  #enter(mode: MiningMode): void {
    this.#mode = checkMiningMode(mode)
    clearInterval(this.#interval)
    if (mode !== 'auto') for (const timer of this.#wakeUps) clearTimeout(timer)
    if (typeof mode === 'string') return

    let isMining = false
    this.#interval = setInterval(async () => {
      // A block that takes longer than the interval must not pile up the ones after it.
      if (isMining) return
      isMining = true
      await this.#node.mineBlock().catch(this.#onError)
      isMining = false
    }, mode.intervalMs)
  }

  /** A system clock reaches a scheduled transaction by itself, with no call to mine on. */
  #wakeAt(time: bigint): void {
    const { clock, head } = this.#node
    const delay = Number(time - nextBlockTime(clock, timestampMillis(head)))
    if (this.#mode !== 'auto' || clock.step !== undefined || delay <= 0) return
    const timer = setTimeout(
      () => {
        this.#wakeUps.delete(timer)
        this.#wakeAt(time)
        this.catchUp().catch(this.#onError)
      },
      Math.min(delay, maxDelayMs),
    )
    // A transaction that nobody waits for must not keep a test process alive.
    timer.unref?.()
    this.#wakeUps.add(timer)
  }
}
