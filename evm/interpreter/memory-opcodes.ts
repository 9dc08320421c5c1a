import { bytesToBigInt, writeWord } from '../../protocol/bytes.js'
import { type Opcode, opcode, payForMemory } from './run-state.js'

/** Compiled code is full of these two, and the stock ones await their price. */
export const memoryOpcodes: readonly Opcode[] = [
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
