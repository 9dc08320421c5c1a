import type { CallKind, FrameResult, HaltReason } from '../../evm/frame.js'
import type { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import {
  type Address,
  bigIntToHex,
  bytesToHex,
  type Hex,
  zeroAddress,
} from '../../protocol/bytes.js'
import { callsOf } from '../../protocol/transaction/transaction.js'
import {
  framesIn,
  gasSpentBy,
  type TracedFrame,
  type TraceEvent,
  type TransactionTrace,
} from './trace.js'

export interface CallTracerOptions {
  readonly withLog: boolean
  readonly onlyTopCall: boolean
  readonly describer: AbiDescriber
}

export interface CallFrame {
  type: CallKind | 'SELFDESTRUCT'
  from: Address
  to?: Address
  value?: Hex
  gas: Hex
  gasUsed: Hex
  input: Hex
  output?: Hex
  error?: string
  revertReason?: string
  calls?: CallFrame[]
  logs?: { address: Address; topics: readonly Hex[]; data: Hex; position: Hex; index: Hex }[]
}

const haltTexts: Partial<Record<HaltReason, string>> = {
  OutOfGas: 'out of gas',
  InvalidOpcode: 'invalid opcode',
  InvalidJump: 'invalid jump destination',
  StackOverflow: 'Out of stack',
  PrecompileFailure: 'precompiled failed',
  MissingSelector: 'precompiled failed',
  StaticStateChange: 'StateChangeDuringStaticCall',
  ReturnDataOutOfBounds: 'OutOfOffset',
  CodeTooLarge: 'CreateContractSizeLimit',
  InitCodeTooLarge: 'CreateInitCodeSizeLimit',
  CodeStartsWithEf: 'CreateContractStartingWithEF',
}

/** The result of geth's `callTracer`, as the node gives it. */
export function callTrace(trace: TransactionTrace, options: CallTracerOptions): CallFrame {
  const { signed, outcome, events } = trace
  const { transaction, sender: from } = signed
  const totals = { gas: bigIntToHex(transaction.gasLimit), gasUsed: bigIntToHex(outcome.gasUsed) }
  if (transaction.type === 'tempo') {
    // The node hangs a batch's calls, even a single one, below an empty frame that never fails.
    const root = { type: 'CALL', from, to: zeroAddress, value: '0x0', input: '0x' } as const
    return { ...root, ...totals, ...contentsOf(events, options) }
  }
  const [frame] = framesIn(events)
  if (frame) return { ...frameOf(frame, options), ...totals }
  // A system transaction, or one that halted before its call.
  const [{ to, value, data } = { to: undefined, value: 0n, data: undefined }] = callsOf(transaction)
  return {
    type: to ? 'CALL' : 'CREATE',
    from,
    ...(to && { to }),
    value: bigIntToHex(value),
    input: data ? bytesToHex(data) : '0x',
    ...totals,
    ...(outcome.haltReason && { error: haltText(outcome.haltReason) }),
  }
}

function haltText(reason: HaltReason): string {
  return haltTexts[reason] ?? reason
}

function frameOf(frame: TracedFrame, options: CallTracerOptions): CallFrame {
  const { kind, sender, address, codeAddress, value, gas, input } = frame.message
  const { status, output } = frame.result
  const failedToCreate = status !== 'success' && (kind === 'CREATE' || kind === 'CREATE2')
  return {
    type: kind,
    from: kind === 'DELEGATECALL' ? address : sender,
    ...(!failedToCreate && { to: codeAddress }),
    ...(kind !== 'STATICCALL' && { value: bigIntToHex(value) }),
    gas: bigIntToHex(gas),
    gasUsed: bigIntToHex(gasSpentBy(frame)),
    input: bytesToHex(input),
    ...(output.length > 0 && { output: bytesToHex(output) }),
    ...errorOf(frame.result, options.describer),
    ...contentsOf(frame.events, { ...options, withLog: options.withLog && status === 'success' }),
  }
}

function errorOf(
  result: FrameResult,
  describer: AbiDescriber,
): Pick<CallFrame, 'error' | 'revertReason'> {
  if (result.status === 'success') return {}
  if (result.status === 'halt') return { error: haltText(result.reason) }
  const decoded = describer.revert(result.output)
  const error = 'execution reverted'
  if (decoded?.name === 'Error') return { error, revertReason: String(decoded.args.reason) }
  return decoded?.name === 'Panic' ? { error, revertReason: decoded.text } : { error }
}

function contentsOf(
  events: readonly TraceEvent[],
  options: CallTracerOptions,
): Pick<CallFrame, 'calls' | 'logs'> {
  const calls: CallFrame[] = []
  const logs: CallFrame['logs'] = []
  for (const event of events) {
    if (event.kind === 'log' && options.withLog) {
      const { address, topics, data } = event.log
      const [position, index] = [bigIntToHex(calls.length), bigIntToHex(event.index)]
      logs.push({ address, topics, data: bytesToHex(data), position, index })
    }
    if (options.onlyTopCall) continue
    if (event.kind === 'frame') calls.push(frameOf(event, options))
    if (event.kind === 'selfDestruct') {
      const { address: from, beneficiary: to } = event
      const unmetered = { gas: '0x0', gasUsed: '0x0', input: '0x' } as const
      calls.push({
        type: 'SELFDESTRUCT',
        from,
        to,
        value: bigIntToHex(event.balance),
        ...unmetered,
      })
    }
  }
  return { ...(calls.length > 0 && { calls }), ...(logs.length > 0 && { logs }) }
}
