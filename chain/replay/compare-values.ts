import { bigIntToHex } from '../../protocol/bytes.js'
import type { Difference } from './case.js'

/** The difference in one field, if it is expected at all and has another value. */
export function compareValue<Value extends bigint | string>(
  field: string,
  expected: Value | undefined,
  actual: Value,
): Difference | undefined {
  if (expected === undefined || expected === actual) return undefined
  if (typeof expected !== 'bigint' || typeof actual !== 'bigint') {
    return { field, expected: String(expected), actual: String(actual) }
  }
  return {
    field,
    expected: bigIntToHex(expected),
    actual: bigIntToHex(actual),
    expectedDecoded: String(expected),
    actualDecoded: String(actual),
  }
}
