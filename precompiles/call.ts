import { emptyBytes } from '../protocol/bytes.js'
import { CallContext, type Frame } from './context.js'
import type { Precompile } from './dispatch.js'
import type { Environment } from './environment.js'
import { Halt, type PrecompileHaltReason, Revert } from './failures.js'

export type PrecompileResult = { readonly output: Uint8Array; readonly gasLeft: bigint } & (
  | { readonly status: 'success' | 'revert' }
  | { readonly status: 'halt'; readonly reason: PrecompileHaltReason }
)

export function callPrecompile(
  environment: Environment,
  precompile: Precompile,
  frame: Frame,
  input: Uint8Array,
): PrecompileResult {
  return runMetered(environment, frame, (context) => precompile.call(context, input))
}

/** Runs native code as a frame. One that fails leaves the journal as it found it. */
export function runMetered(
  environment: Environment,
  frame: Frame,
  body: (context: CallContext) => Uint8Array,
): PrecompileResult {
  const { journal, rules } = environment
  const checkpoint = journal.checkpoint()
  const context = new CallContext(environment, frame)
  try {
    const output = body(context)
    if (rules.countsPrecompileRefunds) journal.addRefund(context.refund)
    return { status: 'success', output, gasLeft: context.gasLeft }
  } catch (error) {
    journal.revert(checkpoint)
    if (error instanceof Revert) {
      return { status: 'revert', output: error.data, gasLeft: context.gasLeft }
    }
    if (error instanceof Halt) {
      return { status: 'halt', reason: error.reason, output: emptyBytes, gasLeft: 0n }
    }
    throw error
  }
}
