import type { FrameResult, Message, Tracer } from '../../evm/frame.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import type { NativeObserver, NativeStep } from '../../precompiles/environment.js'
import { SlotPreimages } from '../../precompiles/storage/slot-names.js'
import type { Address } from '../../protocol/bytes.js'
import { TempoSimError } from '../../protocol/errors.js'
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
  | {
      readonly kind: 'log'
      readonly log: Log
      readonly index: number
      readonly journalIndex: number
    }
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

class TraceTooLargeError extends TempoSimError {
  override name = 'TraceTooLargeError'
}

const maxTraceMebibytes = 64

/** Passing the same memory to call after call costs little gas, and a trace keeps every copy. */
export class TraceBudget {
  #bytes = 0

  spend(data: Uint8Array): void {
    this.#bytes += data.length
    if (this.#bytes <= maxTraceMebibytes * 2 ** 20) return
    throw new TraceTooLargeError(
      `the trace's calls and their results are over the limit of ${maxTraceMebibytes} MiB`,
    )
  }
}

/** Runs a transaction through `run`, and keeps all that its tracer hears. */
export async function recordTrace(
  signed: SignedTransaction,
  run: (tracer: Tracer) => Promise<TransactionOutcome>,
  budget = new TraceBudget(),
): Promise<TransactionTrace> {
  const recorder = new Recorder(budget)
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
      if (isMetered) this.#step(step)
    },
  }
  /** Of the innermost open frame. */
  events: TraceEvent[] = []
  journal: Journal | undefined
  readonly #open: { message: Message; outerEvents: TraceEvent[] }[] = []
  readonly #budget: TraceBudget
  /** As in the node's traces, the logs of frames that failed count too. */
  #logCount = 0

  constructor(budget: TraceBudget) {
    this.#budget = budget
  }

  begin(journal: Journal): void {
    this.journal = journal
  }

  intrinsic(purpose: string, gas: bigint): void {
    this.events.push({ kind: 'intrinsic', purpose, gas })
  }

  enter(message: Message): void {
    this.#budget.spend(message.input)
    this.#open.push({ message, outerEvents: this.events })
    this.events = []
  }

  exit(result: FrameResult): void {
    this.#budget.spend(result.output)
    const frame = this.#open.pop()
    if (!frame) throw new Error('a frame ended that had not begun')
    const events = this.#withoutUndoneLogs(this.events)
    frame.outerEvents.push({ kind: 'frame', message: frame.message, result, events })
    this.events = frame.outerEvents
  }

  selfDestruct(address: Address, beneficiary: Address, balance: bigint): void {
    this.events.push({ kind: 'selfDestruct', address, beneficiary, balance })
  }

  #step(step: NativeStep): void {
    this.events.push({ kind: 'step', step })
    if (step.kind !== 'log' || !this.journal) return
    const journalIndex = this.journal.logs.length - 1
    const log = this.journal.logs[journalIndex]
    if (log) this.events.push({ kind: 'log', log, index: this.#logCount++, journalIndex })
  }

  /** A precompile can undo a part of its work, and its logs with it, and still succeed. */
  #withoutUndoneLogs(events: TraceEvent[]): TraceEvent[] {
    const logs = this.journal?.logs ?? []
    return events.filter((event) => event.kind !== 'log' || logs[event.journalIndex] === event.log)
  }
}
