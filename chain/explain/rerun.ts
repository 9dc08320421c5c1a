import type { Tracer } from '../../evm/frame.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import { StateOverlay } from '../../state/overlay.js'
import type { StateReader } from '../../state/reader.js'
import { type Chain, reopenBlock } from '../chain.js'
import type { StoredBlock, TransactionLocation } from '../store/chain-store.js'
import { recordTrace, TraceBudget, type TransactionTrace } from './trace.js'

/** `before` is the state that the transaction started on. It holds only during the call. */
export type TraceReader<Result> = (trace: TransactionTrace, before: StateReader) => Result

/** Runs a mined transaction again, after those before it in its block. */
export async function traceMined<Result>(
  chain: Chain,
  { stored, index }: TransactionLocation,
  read: TraceReader<Result>,
): Promise<Result> {
  const [result] = await traceBlock(chain, stored, read, index, index + 1)
  return result as Result
}

/** Traces the transactions of a block from `start` up to, and without, `end`. */
export async function traceBlock<Result>(
  chain: Chain,
  stored: StoredBlock,
  read: TraceReader<Result>,
  start = 0,
  end = stored.block.transactions.length,
): Promise<Result[]> {
  // The genesis has no parent to start from.
  if (end === 0) return []
  const parentState = chain.store.state(stored.block.header.number - 1n)
  const executor = await chain.withState(() => reopenBlock(chain, stored, parentState))
  // The executor's own state has moved on by the time that a trace is read.
  const before = new StateOverlay(parentState)
  await chain.withState(() => before.apply(stored.cheats))
  await chain.withState(() => before.apply(executor.state.changes()))

  const budget = new TraceBudget()
  const results: Result[] = []
  for (const [index, signed] of stored.block.transactions.slice(0, end).entries()) {
    const run = async (tracer: Tracer): Promise<TransactionOutcome> =>
      (await executor.execute(signed, index < start ? undefined : tracer)).outcome
    const trace = await chain.withState(() => recordTrace(signed, run, budget))
    if (index >= start) results.push(await chain.withState(() => read(trace, before)))
    await chain.withState(() => before.apply(trace.outcome.changes))
  }
  return results
}
