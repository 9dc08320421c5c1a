import type { TempoProtocol } from '../../evm/tempo/protocol.js'
import type { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import type { NativeStep } from '../../precompiles/environment.js'
import { bigIntToHex, bytesToHex } from '../../protocol/bytes.js'
import { builtInAddresses } from '../../protocol/evm-rules.js'
import type { GasBreakdown, GasPart } from './explanation.js'
import type { FieldNames } from './fields.js'
import { gasSpentBy, type TracedFrame, type TraceEvent, type TransactionTrace } from './trace.js'

export interface Vocabulary {
  readonly protocol: TempoProtocol
  readonly describer: AbiDescriber
  readonly fields: FieldNames
}

interface Rest {
  readonly label: string
  readonly kind: 'bytecode' | 'compute' | 'halt' | 'floor' | 'other'
}

const lostToHalt: Rest = { kind: 'halt', label: 'left over, and lost to the halt' }

export function gasBreakdown(trace: TransactionTrace, vocabulary: Vocabulary): GasBreakdown {
  const { gasUsed: used, gasRefunded: refunded, status } = trace.outcome
  const parts = partsOf(trace.events, vocabulary)
  const spent = used + refunded
  let rest: Rest = { kind: 'floor', label: 'raised to the floor for its calldata' }
  if (status === 'halt') rest = lostToHalt
  // Only at Genesis, where a transaction can spend more than its limit.
  if (spent < total(parts)) rest = { kind: 'other', label: 'spent, and never charged' }
  const limit = trace.signed.transaction.gasLimit
  return { limit, used, refunded, parts: completed(parts, spent, rest) }
}

function total(parts: readonly GasPart[]): bigint {
  return parts.reduce((sum, { gas }) => sum + gas, 0n)
}

/** Adds the part that no step reported, if there is one. */
function completed(parts: GasPart[], spent: bigint, rest: Rest): GasPart[] {
  const gas = spent - total(parts)
  return gas === 0n ? parts : [...parts, { ...rest, gas }]
}

function partsOf(events: readonly TraceEvent[], vocabulary: Vocabulary): GasPart[] {
  return events.flatMap((event): GasPart[] => {
    if (event.kind === 'frame') return [callPart(event, vocabulary)]
    if (event.kind === 'step') return [stepPart(event.step, vocabulary)]
    if (event.kind !== 'intrinsic') return []
    return [{ kind: 'intrinsic', label: event.purpose, gas: event.gas }]
  })
}

function callPart(frame: TracedFrame, vocabulary: Vocabulary): GasPart {
  const { message, result } = frame
  const { kind: type, codeAddress: address } = message
  const parts = partsOf(frame.events, vocabulary)
  const creates = type === 'CREATE' || type === 'CREATE2'
  if (creates && result.status === 'success' && result.output.length > 0) {
    const { length } = result.output
    const gas = vocabulary.protocol.rules.prices.codeByte * BigInt(length)
    parts.push({ kind: 'code', label: `deposit ${length} bytes of code`, address, gas })
  }
  const gas = gasSpentBy(frame)
  return {
    kind: 'call',
    label: [type, address, creates ? '' : functionOf(frame, vocabulary)].join(' ').trimEnd(),
    gas,
    type,
    address,
    result: result.status,
    parts: completed(parts, gas, restOf(frame, vocabulary)),
  }
}

function functionOf({ message }: TracedFrame, { describer }: Vocabulary): string {
  const { codeAddress, input } = message
  if (input.length === 0) return ''
  const selector = bytesToHex(input.subarray(0, 4))
  return describer.call(codeAddress, input)?.text ?? `${selector} (${input.length} bytes)`
}

function restOf({ message, result }: TracedFrame, { protocol }: Vocabulary): Rest {
  const { rules, precompiles } = protocol
  const isNative = precompiles.at(message.codeAddress)?.isActive(rules)
  if (result.status === 'halt') {
    return isNative
      ? lostToHalt
      : { kind: 'halt', label: 'other opcodes, and all lost to the halt' }
  }
  if (isNative) return { kind: 'other', label: 'an access that ran out of gas' }
  return builtInAddresses[rules.builtIns].has(message.codeAddress)
    ? { kind: 'compute', label: "Ethereum's precompile" }
    : { kind: 'bytecode', label: 'other opcodes' }
}

const accountVerbs = { account: 'read account', code: 'set code of', log: 'emit an event of' }

function stepPart(step: NativeStep, { fields }: Vocabulary): GasPart {
  const { gas } = step
  if (step.kind === 'compute') return { kind: step.kind, label: step.purpose, gas }
  const { address } = step
  if (!('slot' in step)) {
    return { kind: step.kind, label: `${accountVerbs[step.kind]} ${address}`, gas, address }
  }
  const reference = { address, slot: step.slot, isTransient: step.kind.startsWith('transient') }
  const isStore = 'before' in step
  const changed = isStore
    ? fields.changed(reference, { before: step.before, after: step.value })
    : []
  const values = joinFields(
    changed.length > 0
      ? changed.map(({ field, before, after }) => [field, `: ${before} -> ${after}`])
      : fields.read(reference, step.value).map(({ path, value }) => [path, ` = ${value}`]),
  )
  const verb = `${reference.isTransient ? 'transient ' : ''}${isStore ? 'store' : 'load'}`
  const slot = bigIntToHex(step.slot, 32)
  return { kind: step.kind, label: `${verb} ${values}`, gas, address, slot }
}

/** Members of one struct share their path: `policies[1].id = 2, .isSet = true`. */
function joinFields(fields: readonly (readonly [path: string, rest: string])[]): string {
  const [first = ''] = fields[0] ?? []
  const parent = first.slice(0, Math.max(first.lastIndexOf('.'), 0))
  const shortened = fields.map(([path, rest], index) => {
    const isSibling = index > 0 && path.startsWith(`${parent}.`)
    return (isSibling ? path.slice(parent.length) : path) + rest
  })
  return shortened.join(', ')
}
