import type { Hex } from '../protocol/bytes.js'
import type { CallContext } from './context.js'

/** The whole list is paid for first, however early the repeat comes. */
export function hasDuplicates(context: CallContext, values: readonly Hex[]): boolean {
  const gas = context.rules.duplicateCheckGas * BigInt(values.length)
  if (gas > 0n) context.charge(gas, 'duplicate check')
  return new Set(values).size < values.length
}
