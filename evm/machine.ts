import type { BlockEnvironment } from '../protocol/block-environment.js'
import { type Address, emptyBytes, type Hex, maxUint64 } from '../protocol/bytes.js'
import { create2Address, createAddress } from '../protocol/contract-address.js'
import { builtInAddresses, type EvmRules, maxCodeSize } from '../protocol/evm-rules.js'
import type { Journal } from '../state/journal.js'
import { delegateOf } from './delegation.js'
import { type FrameResult, halted, type Message, type Tracer } from './frame.js'

/** What stays the same through all the frames of a transaction. */
export interface Machine {
  readonly journal: Journal
  readonly rules: EvmRules
  readonly block: BlockEnvironment
  readonly origin: Address
  readonly gasPrice: bigint
  readonly blobHashes: readonly Hex[]
  readonly tracer: Tracer | undefined
  /** Runs the chain's own precompile at the message's code address, if there is one. */
  callNative(message: Message): FrameResult | undefined
}

const maxDepth = 1024

type Interpreter = typeof import('./interpreter/interpreter.js')
let interpreter: Promise<Interpreter> | undefined

/** Importing the interpreter takes a third of a second, and most Tempo traffic never needs it. */
function loadInterpreter(): Promise<Interpreter> {
  interpreter ??= import('./interpreter/interpreter.js')
  return interpreter
}

/** A frame that cannot start fails without costing any of its gas. */
function notStarted({ gas }: Pick<Message, 'gas'>): FrameResult {
  return { status: 'revert', output: emptyBytes, gasLeft: gas }
}

function canStart(
  { journal }: Machine,
  message: Omit<Message, 'address' | 'codeAddress'>,
): boolean {
  if (message.depth > maxDepth) return false
  if (message.value === 0n || message.kind === 'DELEGATECALL') return true
  return journal.account(message.sender).balance >= message.value
}

export function transfer(journal: Journal, from: Address, to: Address, value: bigint): void {
  journal.touch(to)
  if (value === 0n) return
  journal.setBalance(from, journal.account(from).balance - value)
  journal.setBalance(to, journal.account(to).balance + value)
}

export async function runCall(machine: Machine, message: Message): Promise<FrameResult> {
  const { journal, tracer } = machine
  tracer?.enter?.(message)
  let result = notStarted(message)
  if (canStart(machine, message)) {
    const checkpoint = journal.checkpoint()
    if (message.kind !== 'DELEGATECALL') {
      transfer(journal, message.sender, message.address, message.value)
    }
    result = machine.callNative(message) ?? (await runCode(machine, message))
    if (result.status !== 'success') journal.revert(checkpoint)
  }
  tracer?.exit?.(result)
  return result
}

async function runCode(machine: Machine, message: Message): Promise<FrameResult> {
  const { journal, rules } = machine
  if (builtInAddresses[rules.builtIns].has(message.codeAddress)) {
    return (await loadInterpreter()).runBuiltIn(rules.builtIns, message)
  }
  let code = journal.code(message.codeAddress)
  const delegate = rules.hasDelegation ? delegateOf(code) : undefined
  if (delegate) {
    journal.warm(delegate)
    code = journal.code(delegate)
  }
  return runBytecode(machine, message, code, message.input)
}

async function runBytecode(
  machine: Machine,
  message: Message,
  code: Uint8Array,
  calldata: Uint8Array,
): Promise<FrameResult> {
  if (code.length === 0) return { status: 'success', output: emptyBytes, gasLeft: message.gas }
  return (await loadInterpreter()).interpret(machine, message, code, calldata)
}

export type Creation = Pick<Message, 'sender' | 'value' | 'input' | 'gas' | 'depth'> & {
  /** Given for CREATE2. */
  readonly salt?: bigint | undefined
}

/** On success the output is the deployed code. The creator's nonce is spent even on failure. */
export async function runCreation(
  machine: Machine,
  { salt, ...creation }: Creation,
): Promise<FrameResult & { readonly address: Address }> {
  const { journal, tracer } = machine
  const { sender, input } = creation
  const { nonce } = journal.account(sender)
  const address =
    salt === undefined ? createAddress(sender, nonce) : create2Address(sender, salt, input)
  const kind = salt === undefined ? 'CREATE' : 'CREATE2'
  const message: Message = { ...creation, kind, address, codeAddress: address, isStatic: false }

  tracer?.enter?.(message)
  let result = notStarted(message)
  if (canStart(machine, message) && nonce < maxUint64) {
    journal.setNonce(sender, nonce + 1n)
    journal.warm(address)
    const checkpoint = journal.checkpoint()
    result = await deploy(machine, message)
    if (result.status !== 'success') journal.revert(checkpoint)
  }
  tracer?.exit?.(result)
  return { ...result, address }
}

async function deploy(machine: Machine, message: Message): Promise<FrameResult> {
  const { journal, rules } = machine
  const { address } = message
  if (
    journal.account(address).nonce > 0n ||
    journal.hasCode(address) ||
    journal.hadStorage(address)
  ) {
    return halted('CreateCollision')
  }
  journal.markCreated(address)
  journal.setNonce(address, 1n)
  transfer(journal, message.sender, address, message.value)

  const result = await runBytecode(machine, message, message.input, emptyBytes)
  if (result.status !== 'success') return result
  const code = result.output
  if (code.length > maxCodeSize) return halted('CodeTooLarge')
  if (code[0] === 0xef) return halted('CodeStartsWithEf')
  const gasLeft = result.gasLeft - rules.prices.codeByte * BigInt(code.length)
  if (gasLeft < 0n) return halted('OutOfGas')
  journal.setCode(address, code)
  return { status: 'success', output: code, gasLeft }
}
