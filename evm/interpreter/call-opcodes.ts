import { emptyBytes } from '../../protocol/bytes.js'
import { maxInitCodeSize } from '../../protocol/evm-rules.js'
import { min } from '../../protocol/math.js'
import { isEmptyAccount } from '../../state/reader.js'
import { delegateOf } from '../delegation.js'
import { runCall, runCreation } from '../machine.js'
import {
  halt,
  type Opcode,
  opcode,
  payForAccount,
  popAddress,
  popMemoryRange,
  type RunState,
  readMemory,
  requireMutable,
  wordsOf,
} from './run-state.js'

const valueTransferGas = 9_000n
const stipend = 2_300n

/** A frame keeps a 64th of its gas for itself (EIP-150). */
function forwardableGas({ gasLeft }: RunState): bigint {
  return gasLeft - gasLeft / 64n
}

function call(code: number, kind: 'CALL' | 'CALLCODE' | 'DELEGATECALL' | 'STATICCALL'): Opcode {
  return opcode(code, kind, 0, async (state, frame) => {
    const { machine, message: parent } = frame
    const { journal, rules } = machine
    const requestedGas = state.stack.pop()
    const target = popAddress(state)
    const value = kind === 'CALL' || kind === 'CALLCODE' ? state.stack.pop() : 0n
    if (kind === 'CALL' && value > 0n) requireMutable(frame)
    const inputRange = popMemoryRange(state)
    const outputRange = popMemoryRange(state)

    if (value > 0n) state.interpreter.useGas(valueTransferGas)
    payForAccount(state, machine, target)
    const delegate = rules.hasDelegation ? delegateOf(journal.code(target)) : undefined
    if (delegate) payForAccount(state, machine, delegate)
    if (kind === 'CALL' && value > 0n && isEmptyAccount(journal.account(target))) {
      state.interpreter.useGas(rules.prices.newAccount)
    }
    const gas = min(requestedGas, forwardableGas(state))
    state.gasLeft -= gas

    const result = await runCall(machine, {
      kind,
      sender: kind === 'DELEGATECALL' ? parent.sender : parent.address,
      address: kind === 'CALL' || kind === 'STATICCALL' ? target : parent.address,
      codeAddress: target,
      value: kind === 'DELEGATECALL' ? parent.value : value,
      input: readMemory(state, inputRange),
      gas: value > 0n ? gas + stipend : gas,
      isStatic: parent.isStatic || kind === 'STATICCALL',
      depth: parent.depth + 1,
    })
    state.gasLeft += result.gasLeft
    state.returnBytes = result.output
    const copied = result.output.subarray(0, outputRange.size)
    state.memory.write(outputRange.offset, copied.length, copied)
    state.stack.push(result.status === 'success' ? 1n : 0n)
  })
}

function create(code: number, kind: 'CREATE' | 'CREATE2'): Opcode {
  return opcode(code, kind, 0, async (state, frame) => {
    requireMutable(frame)
    const { machine, message: parent } = frame
    const value = state.stack.pop()
    const range = popMemoryRange(state)
    const salt = kind === 'CREATE2' ? state.stack.pop() : undefined
    if (range.size > maxInitCodeSize) halt(frame, 'InitCodeTooLarge')

    // Init code costs 2 gas a word, and CREATE2 pays 6 more for hashing it.
    const wordGas = kind === 'CREATE2' ? 8n : 2n
    state.interpreter.useGas(machine.rules.prices.create + wordGas * wordsOf(BigInt(range.size)))
    const gas = forwardableGas(state)
    state.gasLeft -= gas

    const input = readMemory(state, range)
    const depth = parent.depth + 1
    const sender = parent.address
    const result = await runCreation(machine, { sender, value, input, gas, depth, salt })
    state.gasLeft += result.gasLeft
    state.returnBytes = result.status === 'revert' ? result.output : emptyBytes
    state.stack.push(result.status === 'success' ? BigInt(result.address) : 0n)
  })
}

/** The opcodes that open a frame. They go through the same code as a transaction's own calls. */
export const callOpcodes: readonly Opcode[] = [
  create(0xf0, 'CREATE'),
  call(0xf1, 'CALL'),
  call(0xf2, 'CALLCODE'),
  call(0xf4, 'DELEGATECALL'),
  create(0xf5, 'CREATE2'),
  call(0xfa, 'STATICCALL'),
]
