import { type Address, bigIntToHex } from './bytes.js'
import type { GasPrices } from './gas-prices.js'

/** An Ethereum fork, as a set of opcodes or of built-in precompiles. */
export type EvmVersion = 'cancun' | 'prague' | 'osaka'

/** The rules that the interpreter and the runner need, whichever chain they serve. */
export interface EvmRules {
  readonly opcodes: EvmVersion
  readonly builtIns: EvmVersion
  readonly prices: GasPrices
  /** Undefined where only the block's gas limit applies. */
  readonly transactionGasCap: bigint | undefined
  /** Code that starts `0xef0100` names another account's code (EIP-7702). */
  readonly hasDelegation: boolean
  readonly hasMillisecondOpcode: boolean
  readonly hasStorageCredits: boolean
  readonly refundsGasInFull: boolean
}

export const maxCodeSize = 24_576
export const maxInitCodeSize = 2 * maxCodeSize

function addressesUpTo(last: number): Address[] {
  return Array.from({ length: last }, (_, index) => bigIntToHex(index + 1, 20))
}

/** Ethereum's own precompiles. Unlike Tempo's, they are warm from the start. */
export const builtInAddresses: Readonly<Record<EvmVersion, ReadonlySet<Address>>> = {
  cancun: new Set(addressesUpTo(0x0a)),
  prague: new Set(addressesUpTo(0x11)),
  osaka: new Set([...addressesUpTo(0x11), bigIntToHex(0x100, 20)]),
}
