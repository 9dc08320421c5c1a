import type { NativeObserver } from '../precompiles/environment.js'
import type { PrecompileHaltReason } from '../precompiles/failures.js'
import { type Address, emptyBytes } from '../protocol/bytes.js'
import type { Journal } from '../state/journal.js'

export type CallKind = 'CALL' | 'CALLCODE' | 'DELEGATECALL' | 'STATICCALL' | 'CREATE' | 'CREATE2'

/** One call or creation. */
export interface Message {
  readonly kind: CallKind
  readonly sender: Address
  /** The account whose storage and balance the code works on. */
  readonly address: Address
  /** The account whose code was asked for. */
  readonly codeAddress: Address
  readonly value: bigint
  /** Calldata, or the init code of a creation. */
  readonly input: Uint8Array
  readonly gas: bigint
  readonly isStatic: boolean
  readonly depth: number
}

export type HaltReason =
  | PrecompileHaltReason
  | 'InvalidOpcode'
  | 'InvalidJump'
  | 'StackUnderflow'
  | 'StackOverflow'
  | 'ReturnDataOutOfBounds'
  | 'PrecompileFailure'
  | 'CreateCollision'
  | 'CodeTooLarge'
  | 'InitCodeTooLarge'
  | 'CodeStartsWithEf'
  | 'SubblockFeePayment'

/** A revert keeps its unused gas and returns data. A halt does neither. */
export type FrameResult = { readonly output: Uint8Array; readonly gasLeft: bigint } & (
  | { readonly status: 'success' | 'revert' }
  | { readonly status: 'halt'; readonly reason: HaltReason }
)

export function halted(reason: HaltReason): FrameResult {
  return { status: 'halt', reason, output: emptyBytes, gasLeft: 0n }
}

/** Watches one transaction. It changes nothing about the run. */
export interface Tracer {
  /** Hears of every load and store, by native code and by bytecode. */
  readonly observer?: NativeObserver
  begin?(journal: Journal): void
  /** One part of the gas that is charged before the calls. */
  intrinsic?(purpose: string, gas: bigint): void
  enter?(message: Message): void
  exit?(result: FrameResult): void
  selfDestruct?(address: Address, beneficiary: Address, balance: bigint): void
}
