/** The first thing in a replay that is not as its file says. */
export interface Difference {
  /** The block's number. Absent for the starting state and for checks after the last block. */
  readonly block?: bigint | undefined
  /** The transaction's position in the block, as the file lists it. */
  readonly transaction?: number | undefined
  readonly note?: string | undefined
  /** Such as `gasUsed`, `logs[1].data` or `stateDiff.0x….storage.0x…`. */
  readonly field: string
  /** The field by its names in the contract, such as `TIP20 balances[0x…]`. */
  readonly label?: string | undefined
  readonly expected: string
  readonly actual: string
  readonly expectedDecoded?: string | undefined
  readonly actualDecoded?: string | undefined
  /** Whatever else helps to find the cause, a line each. */
  readonly details?: readonly string[] | undefined
}

/** Plain data, so that it can pass between threads. */
export type CaseResult =
  | { readonly status: 'passed' }
  | { readonly status: 'failed'; readonly difference: Difference }
  | { readonly status: 'skipped'; readonly reason: string }

/** One fixture of a file. Listing is cheap: a case reads its own JSON when it runs. */
export interface ReplayCase {
  readonly name: string
  /** Throws a `TempoSimError` where the case cannot be read or run. */
  run(): Promise<CaseResult>
}
