import { bytesToBigInt, writeWord } from '../../protocol/bytes.js'
import { type Opcode, opcode, payForMemory, type RunState, wordsOf } from './run-state.js'

interface Copy {
  readonly to: number
  readonly from: bigint
  readonly size: number
}

/** Pops a memory offset, a source offset and a size, and pays for the copy. */
export function popCopy(state: RunState): Copy {
  const [offset, from, length] = state.stack.popN(3) as [bigint, bigint, bigint]
  state.interpreter.useGas(3n * wordsOf(length))
  const { offset: to, size } = payForMemory(state, offset, length)
  return { to, from, size }
}

/** What lies beyond the end of `source` reads as zeros. */
export function copyToMemory(
  { memory }: RunState,
  { to, from, size }: Copy,
  source: Uint8Array,
): void {
  const present = source.subarray(Number(from), Number(from) + size)
  memory.extend(to, size)
  memory._store.set(present, to)
  memory._store.fill(0, to + present.length, to + size)
}

/** The stock ones await their price, and pad a copy by way of an array of numbers. */
export const memoryOpcodes: readonly Opcode[] = [
  opcode(0x37, 'CALLDATACOPY', 3, (state, { callData }) =>
    copyToMemory(state, popCopy(state), callData),
  ),
  opcode(0x39, 'CODECOPY', 3, (state, { code }) => copyToMemory(state, popCopy(state), code)),
  opcode(0x51, 'MLOAD', 3, (state) => {
    const { offset } = payForMemory(state, state.stack.pop(), 32n)
    state.memory.extend(offset, 32)
    state.stack.push(bytesToBigInt(state.memory._store, offset, offset + 32))
  }),
  opcode(0x52, 'MSTORE', 3, (state) => {
    const [position, word] = state.stack.popN(2) as [bigint, bigint]
    const { offset } = payForMemory(state, position, 32n)
    state.memory.extend(offset, 32)
    writeWord(state.memory._store, offset, word)
  }),
]
