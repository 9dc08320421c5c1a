import type { Difference } from '../case.js'

/** A value that the case does not give is not compared. */
export function differenceIn<Value extends string | bigint>(
  field: string,
  expected: Value | undefined,
  actual: Value,
): Difference | undefined {
  if (expected === undefined || expected === actual) return undefined
  return { field, expected: String(expected), actual: String(actual) }
}
