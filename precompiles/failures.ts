import { bigIntToBytes, concatBytes, hexToBytes } from '../protocol/bytes.js'
import { TempoSimError } from '../protocol/errors.js'

/** Ends a precompile call: its changes are undone, `data` is returned, unused gas is kept. */
export class Revert extends TempoSimError {
  override name = 'Revert'
  /** The name of the Solidity error. */
  readonly errorName: string
  readonly data: Uint8Array

  constructor(errorName: string, data: Uint8Array) {
    super(errorName)
    this.errorName = errorName
    this.data = data
  }
}

const panicCodes = { overflow: 0x11n, invalidEnum: 0x21n, outOfBounds: 0x32n } as const

/** Solidity's `Panic(uint256)`. Code that tolerates other reverts still lets this one through. */
export class Panic extends Revert {
  override name = 'Panic'

  constructor(kind: keyof typeof panicCodes) {
    super('Panic', concatBytes(hexToBytes('0x4e487b71'), bigIntToBytes(panicCodes[kind], 32)))
  }
}

export type PrecompileHaltReason = 'OutOfGas' | 'MissingSelector' | 'StaticStateChange'

/** Ends a precompile call and spends all of its gas. */
export class Halt extends TempoSimError {
  override name = 'Halt'
  readonly reason: PrecompileHaltReason

  constructor(reason: PrecompileHaltReason) {
    super(reason)
    this.reason = reason
  }
}

/** State that a precompile cannot make sense of. The transaction cannot be included. */
export class FatalPrecompileError extends TempoSimError {
  override name = 'FatalPrecompileError'
}

/** A refusal by a contract's own rules, as opposed to a panic, a halt or a fault. */
export function isRefusal(error: unknown): error is Revert {
  return error instanceof Revert && !(error instanceof Panic)
}

/** Solidity's checked arithmetic: `value` must fit an unsigned integer of `bits`. */
export function checked(value: bigint, bits = 256): bigint {
  if (BigInt.asUintN(bits, value) !== value) throw new Panic('overflow')
  return value
}
