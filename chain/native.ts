import { CallContext } from '../precompiles/context.js'
import type { BlockEnvironment } from '../protocol/block-environment.js'
import type { Rules } from '../protocol/rules.js'
import { Journal } from '../state/journal.js'
import type { StateChanges, StateReader } from '../state/reader.js'

/** Runs precompile logic outside any transaction, at no cost, and gives what it changed. */
export function runNative<Result>(
  { rules, block, state }: { rules: Rules; block: BlockEnvironment; state: StateReader },
  body: (context: CallContext) => Result,
): { result: Result; changes: StateChanges } {
  const journal = new Journal(state)
  const result = body(
    CallContext.unmetered({ journal, rules, block, observer: undefined, feeSlots: [] }),
  )
  return { result, changes: journal.changes() }
}
