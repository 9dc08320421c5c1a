import type { Message } from '../frame.js'
import type { Machine } from '../machine.js'
import { halt, type Opcode, opcode } from './run-state.js'

function constant(code: number, name: string, read: (machine: Machine) => bigint): Opcode {
  return opcode(code, name, 2, (state, { machine }) => state.stack.push(read(machine)))
}

function ofMessage(code: number, name: string, read: (message: Message) => bigint): Opcode {
  return opcode(code, name, 2, (state, { message }) => state.stack.push(read(message)))
}

/** The opcodes that describe the message, the transaction and the block. */
export const contextOpcodes: readonly Opcode[] = [
  ofMessage(0x30, 'ADDRESS', ({ address }) => BigInt(address)),
  constant(0x32, 'ORIGIN', ({ origin }) => BigInt(origin)),
  ofMessage(0x33, 'CALLER', ({ sender }) => BigInt(sender)),
  ofMessage(0x34, 'CALLVALUE', ({ value }) => value),
  constant(0x3a, 'GASPRICE', ({ gasPrice }) => gasPrice),
  opcode(0x40, 'BLOCKHASH', 20, (state, { machine: { block } }) => {
    const number = state.stack.pop()
    const isRecent = number < block.number && number >= block.number - 256n
    state.stack.push(isRecent ? BigInt(block.blockHash(number)) : 0n)
  }),
  constant(0x41, 'COINBASE', ({ block }) => BigInt(block.coinbase)),
  constant(0x42, 'TIMESTAMP', ({ block }) => block.timestamp),
  constant(0x43, 'NUMBER', ({ block }) => block.number),
  constant(0x44, 'PREVRANDAO', ({ block }) => BigInt(block.mixHash)),
  constant(0x45, 'GASLIMIT', ({ block }) => block.gasLimit),
  constant(0x46, 'CHAINID', ({ block }) => block.chainId),
  constant(0x48, 'BASEFEE', ({ block }) => block.baseFeePerGas),
  opcode(0x49, 'BLOBHASH', 3, (state, { machine }) =>
    state.stack.push(BigInt(machine.blobHashes[Number(state.stack.pop())] ?? 0)),
  ),
  constant(0x4a, 'BLOBBASEFEE', ({ block }) => block.blobBaseFee),
  opcode(0x4f, 'MILLISTIMESTAMP', 2, (state, frame) => {
    const { rules, block } = frame.machine
    if (!rules.hasMillisecondOpcode) halt(frame, 'InvalidOpcode')
    state.stack.push(block.timestamp * 1000n + block.timestampMillisPart)
  }),
]
