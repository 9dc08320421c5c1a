import { Common, type CustomCrypto, Mainnet } from '@ethereumjs/common'
import { EVM, EVMError, EVMMockBlockchain, type EVMOpts, NobleBN254 } from '@ethereumjs/evm'
import { Address as StockAddress } from '@ethereumjs/util'
import { hexToBytes } from '../../protocol/bytes.js'
import type { EvmVersion } from '../../protocol/evm-rules.js'
import { keccak256 } from '../../protocol/hash.js'
import { type FrameResult, type HaltReason, halted, type Message } from '../frame.js'
import type { Machine } from '../machine.js'
import { callOpcodes } from './call-opcodes.js'
import { contextOpcodes } from './context-opcodes.js'
import { verifyKzgProof } from './kzg.js'
import { FrameAddress } from './run-state.js'
import { stateOpcodes } from './state-opcodes.js'

// @ethereumjs/evm runs one frame at a time: its loop, stack, memory and arithmetic. Every opcode
// that looks beyond the frame is ours, so the stock EVM holds no state and all chains can share it.

const evms = new Map<EvmVersion, EVM>()

function evmFor(version: EvmVersion): EVM {
  let evm = evms.get(version)
  if (!evm) {
    const kzg = { verifyProof: verifyKzgProof } as CustomCrypto['kzg']
    evm = new EVM({
      common: new Common({ chain: Mainnet, hardfork: version, customCrypto: { keccak256, kzg } }),
      // Asked once for each frame's account, which none of the remaining stock opcodes reads.
      stateManager: { getAccount: () => undefined } as unknown as EVMOpts['stateManager'],
      blockchain: new EVMMockBlockchain(),
      bn254: new NobleBN254(),
      customOpcodes: [...contextOpcodes, ...stateOpcodes, ...callOpcodes],
    })
    evms.set(version, evm)
  }
  return evm
}

const stockErrors = EVMError.errorMessages

const haltReasons: readonly (readonly [stockText: string, reason: HaltReason])[] = [
  [stockErrors.OUT_OF_GAS, 'OutOfGas'],
  [stockErrors.INVALID_OPCODE, 'InvalidOpcode'],
  [stockErrors.INVALID_JUMP, 'InvalidJump'],
  [stockErrors.STACK_UNDERFLOW, 'StackUnderflow'],
  [stockErrors.STACK_OVERFLOW, 'StackOverflow'],
]

export async function interpret(
  machine: Machine,
  message: Message,
  code: Uint8Array,
  calldata: Uint8Array,
): Promise<FrameResult> {
  const frame = new FrameAddress(machine, message)
  const { exceptionError, returnValue, executionGasUsed } = await evmFor(
    machine.rules.opcodes,
  ).runCode({
    code,
    data: calldata,
    gasLimit: message.gas,
    to: frame,
    caller: new StockAddress(hexToBytes(message.sender)),
    value: message.value,
    isStatic: message.isStatic,
  })
  const error = exceptionError?.error
  if (error === undefined || error === stockErrors.REVERT) {
    const gasLeft = message.gas - executionGasUsed
    return { status: error ? 'revert' : 'success', output: returnValue, gasLeft }
  }
  const reason = frame.haltReason ?? haltReasons.find(([text]) => error.startsWith(text))?.[1]
  if (!reason) throw new Error(`the interpreter stopped for an unknown reason: ${error}`)
  return halted(reason)
}

export async function runBuiltIn(version: EvmVersion, message: Message): Promise<FrameResult> {
  const evm = evmFor(version)
  const builtIn = evm.getPrecompile(new StockAddress(hexToBytes(message.codeAddress)))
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
