import { EVMError } from '@ethereumjs/evm'
import { emptyBytes } from '../../protocol/bytes.js'
import type { EvmVersion } from '../../protocol/evm-rules.js'
import { type FrameResult, type HaltReason, halted, type Message } from '../frame.js'
import type { Machine } from '../machine.js'
import { type Frame, halt, type RunState } from './run-state.js'
import { openRunState, stockEvmFor } from './stock-evm.js'

const stockErrors = EVMError.errorMessages

const haltReasons: readonly (readonly [stockText: string, reason: HaltReason])[] = [
  [stockErrors.OUT_OF_GAS, 'OutOfGas'],
  [stockErrors.STACK_UNDERFLOW, 'StackUnderflow'],
  [stockErrors.STACK_OVERFLOW, 'StackOverflow'],
]

/** Runs one frame. The stock loop awaits every step, where this one awaits only those that ask. */
export async function interpret(
  machine: Machine,
  message: Message,
  code: Uint8Array,
  calldata: Uint8Array,
): Promise<FrameResult> {
  const { evm, instructions } = stockEvmFor(machine.rules.opcodes)
  const { common } = evm
  const frame: Frame = { machine, message, code, callData: calldata, haltReason: undefined }
  const state = openRunState(evm, frame)
  const { interpreter } = state
  try {
    for (let opCode = code[0]; opCode !== undefined; opCode = code[state.programCounter]) {
      const instruction = instructions[opCode]
      if (!instruction?.run) halt(frame, 'InvalidOpcode')
      const { baseGas, price, run } = instruction
      state.opCode = opCode
      interpreter.useGas(price ? await price(state, baseGas, common) : baseGas)
      state.programCounter++
      const pending = run(state, common)
      if (pending) await pending
    }
  } catch (error) {
    if (!(error instanceof EVMError)) throw error
    return resultOf(error, state, frame)
  }
  return { status: 'success', output: emptyBytes, gasLeft: state.gasLeft }
}

/** Stock opcodes end a frame by throwing, also where it succeeds. */
function resultOf(
  { error }: EVMError,
  { interpreter, gasLeft }: RunState,
  frame: Frame,
): FrameResult {
  if (error === stockErrors.STOP || error === stockErrors.REVERT) {
    const output = interpreter._result.returnValue ?? emptyBytes
    return { status: error === stockErrors.STOP ? 'success' : 'revert', output, gasLeft }
  }
  const reason = frame.haltReason ?? haltReasons.find(([text]) => error.startsWith(text))?.[1]
  if (!reason) throw new Error(`the interpreter stopped for an unknown reason: ${error}`)
  return halted(reason)
}

export async function runBuiltIn(version: EvmVersion, message: Message): Promise<FrameResult> {
  const { evm } = stockEvmFor(version)
  const builtIn = evm.getPrecompile(message.codeAddress)
  if (!builtIn) throw new Error(`${version} has no precompile at ${message.codeAddress}`)
  const { exceptionError, returnValue, executionGasUsed } = await builtIn({
    data: message.input,
    gasLimit: message.gas,
    common: evm.common,
    _EVM: evm,
  })
  if (exceptionError) {
    return halted(
      exceptionError.error === stockErrors.OUT_OF_GAS ? 'OutOfGas' : 'PrecompileFailure',
    )
  }
  return { status: 'success', output: returnValue, gasLeft: message.gas - executionGasUsed }
}
