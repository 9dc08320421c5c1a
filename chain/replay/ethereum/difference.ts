export interface CaseDifference {
  /** The place in the case's `blocks`, which on a side chain is not the block's number. */
  readonly blockIndex?: number
  readonly transactionIndex?: number | undefined
  readonly field: string
  readonly expected: string
  readonly actual: string
}

/** A value that the case does not give is not compared. */
export function differenceIn<Value extends string | bigint>(
  field: string,
  expected: Value | undefined,
  actual: Value,
): CaseDifference | undefined {
  if (expected === undefined || expected === actual) return undefined
  return { field, expected: String(expected), actual: String(actual) }
}
