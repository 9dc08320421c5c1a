import { EVMError, type EVMOpts } from '@ethereumjs/evm'
import { type Address, emptyBytes, wordToAddress } from '../../protocol/bytes.js'
import { coldAccountSurcharge, warmAccessGas } from '../../protocol/gas-prices.js'
import type { HaltReason, Message } from '../frame.js'
import type { Machine } from '../machine.js'

export type Opcode = Extract<NonNullable<EVMOpts['customOpcodes']>[number], { opcodeName: string }>
export type RunState = Parameters<Opcode['logicFunction']>[0]

/** The running frame. It stands in for the stock environment, of which two fields are still read. */
export interface Frame extends Pick<RunState['env'], 'code' | 'callData'> {
  readonly machine: Machine
  readonly message: Message
  /** Set where one of our opcodes halted the frame. */
  haltReason: HaltReason | undefined
}

/** An opcode that pays for itself beyond `baseGas`, through `interpreter.useGas`. */
export function opcode(
  code: number,
  name: string,
  baseGas: number,
  run: (state: RunState, frame: Frame) => void | Promise<void>,
): Opcode {
  return {
    opcode: code,
    opcodeName: name,
    baseFee: baseGas,
    logicFunction: (state) => run(state, state.env as unknown as Frame),
  }
}

export function halt(frame: Frame, reason: HaltReason): never {
  frame.haltReason = reason
  throw new EVMError(EVMError.errorMessages.INTERNAL_ERROR)
}

export function requireMutable(frame: Frame): void {
  if (frame.message.isStatic) halt(frame, 'StaticStateChange')
}

export function popAddress(state: RunState): Address {
  return wordToAddress(state.stack.pop())
}

export function payForAccount(state: RunState, { journal }: Machine, address: Address): void {
  const cold = journal.warm(address)
  state.interpreter.useGas(cold ? warmAccessGas + coldAccountSurcharge : warmAccessGas)
}

export function wordsOf(size: bigint): bigint {
  return (size + 31n) / 32n
}

/** A range of memory that is paid for, and therefore small enough for a number. */
export interface MemoryRange {
  readonly offset: number
  readonly size: number
}

export function payForMemory(state: RunState, offset: bigint, size: bigint): MemoryRange {
  if (size === 0n) return { offset: 0, size: 0 }
  const words = wordsOf(offset + size)
  if (words > state.memoryWordCount) {
    const cost = 3n * words + (words * words) / 512n
    state.interpreter.useGas(cost - state.highestMemCost)
    state.highestMemCost = cost
    state.memoryWordCount = words
  }
  return { offset: Number(offset), size: Number(size) }
}

/** Pops an offset and then a size. */
export function popMemoryRange(state: RunState): MemoryRange {
  return payForMemory(state, state.stack.pop(), state.stack.pop())
}

export function readMemory(state: RunState, { offset, size }: MemoryRange): Uint8Array {
  return size === 0 ? emptyBytes : state.memory.read(offset, size)
}
