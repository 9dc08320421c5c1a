import type { TransactionOutcome } from '../../evm/runner.js'
import type { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import { bytesToHex, equalBytes } from '../../protocol/bytes.js'
import type { Log } from '../../protocol/log.js'
import type { EmittedEvent, Failure } from './explanation.js'
import { framesIn, type TracedFrame, type TraceEvent } from './trace.js'

export function decodeEvent(log: Log, describer: AbiDescriber): EmittedEvent {
  const text = `topics [${log.topics.join(', ')}], data ${bytesToHex(log.data)}`
  return { address: log.address, ...(describer.log(log) ?? { name: undefined, args: {}, text }) }
}

export function decodeFailure(
  { status, haltReason, output }: TransactionOutcome,
  events: readonly TraceEvent[],
  describer: AbiDescriber,
): Failure | undefined {
  if (status === 'success') return undefined
  const calls = framesIn(events)
  const failed = calls.at(-1)
  const address = failed && originOf(failed).message.codeAddress
  const data = bytesToHex(output)
  const place = { data, address, callIndex: failed && calls.length - 1 }
  if (haltReason) return { name: haltReason, args: {}, text: haltReason, ...place }
  const text = output.length === 0 ? 'no data' : `unknown error ${data}`
  return { ...(describer.revert(output, address) ?? { name: undefined, args: {}, text }), ...place }
}

/** Follows a revert down through the frames that only passed it on. */
function originOf(frame: TracedFrame): TracedFrame {
  const inner = framesIn(frame.events).at(-1)
  const isPassedOn =
    frame.result.status === 'revert' &&
    inner !== undefined &&
    inner.result.status !== 'success' &&
    equalBytes(inner.result.output, frame.result.output)
  return isPassedOn ? originOf(inner) : frame
}
