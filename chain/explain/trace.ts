import type { FrameResult, Message, Tracer } from '../../evm/frame.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import type { NativeObserver, NativeStep } from '../../precompiles/environment.js'
import { SlotPreimages } from '../../precompiles/storage/slot-names.js'
import type { Address } from '../../protocol/bytes.js'
import type { Log } from '../../protocol/log.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import type { Journal } from '../../state/journal.js'

export interface TracedFrame {
  readonly kind: 'frame'
  readonly message: Message
  readonly result: FrameResult
  readonly events: readonly TraceEvent[]
}

/** What happened in a frame, or around the calls of a transaction. */
export type TraceEvent =
  | TracedFrame
  | { readonly kind: 'step'; readonly step: NativeStep }
  | { readonly kind: 'intrinsic'; readonly purpose: string; readonly gas: bigint }
  | { readonly kind: 'log'; readonly log: Log; readonly index: number }
  | {
      readonly kind: 'selfDestruct'
      readonly address: Address
      readonly beneficiary: Address
      readonly balance: bigint
    }

export interface TransactionTrace {
  readonly signed: SignedTransaction
  readonly outcome: TransactionOutcome
  readonly events: readonly TraceEvent[]
  readonly preimages: SlotPreimages
  /** Every account and slot that it looked at. */
  readonly accessed: ReadonlyMap<Address, readonly bigint[]>
}

/** Runs a transaction through `run`, and keeps all that its tracer hears. */
export async function recordTrace(
  signed: SignedTransaction,
  run: (tracer: Tracer) => Promise<TransactionOutcome>,
): Promise<TransactionTrace> {
  const recorder = new Recorder()
  const outcome = await run(recorder)
  const { events, observer, journal } = recorder
  const accessed = journal?.accessed() ?? new Map()
  return { signed, outcome, events, preimages: observer.preimages, accessed }
}

export function framesIn(events: readonly TraceEvent[]): TracedFrame[] {
  return events.filter((event) => event.kind === 'frame')
}

export function gasSpentBy({ message, result }: TracedFrame): bigint {
  return message.gas - result.gasLeft
}

class Recorder implements Tracer {
  readonly observer: NativeObserver = {
    preimages: new SlotPreimages(),
    step: (step, isMetered): void => {
      if (isMetered) this.events.push({ kind: 'step', step })
    },
  }
  /** Of the innermost open frame. */
  events: TraceEvent[] = []
  journal: Journal | undefined
  readonly #open: { message: Message; outerEvents: TraceEvent[] }[] = []
  #seenLogs = 0
  #framedLogs = 0

  begin(journal: Journal): void {
    this.journal = journal
  }

  intrinsic(purpose: string, gas: bigint): void {
    this.events.push({ kind: 'intrinsic', purpose, gas })
  }

  enter(message: Message): void {
    this.#collectLogs()
    this.#open.push({ message, outerEvents: this.events })
    this.events = []
  }

  exit(result: FrameResult): void {
    this.#collectLogs()
    const frame = this.#open.pop()
    if (!frame) throw new Error('a frame ended that had not begun')
    frame.outerEvents.push({ kind: 'frame', message: frame.message, result, events: this.events })
    this.events = frame.outerEvents
  }

  selfDestruct(address: Address, beneficiary: Address, balance: bigint): void {
    this.events.push({ kind: 'selfDestruct', address, beneficiary, balance })
  }

  /** What the journal gained since the last frame began or ended belongs to the open one. */
  #collectLogs(): void {
    const logs = this.journal?.logs ?? []
    if (this.#open.length > 0) {
      this.#framedLogs -= Math.max(this.#seenLogs - logs.length, 0)
      for (const log of logs.slice(this.#seenLogs)) {
        this.events.push({ kind: 'log', log, index: this.#framedLogs++ })
      }
    }
    this.#seenLogs = logs.length
  }
}
