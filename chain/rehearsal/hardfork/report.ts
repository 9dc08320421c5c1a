import type { Address, Hex } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import type { FixtureJson } from '../../replay/write-fixture.js'

/** The graver kinds come first. */
export const changeKinds = [
  'newlyRefused',
  'newlyReverting',
  /** Its fee cap is below the other fork's base fee. */
  'underpriced',
  /** The other fork's rules read state that the fixture's witness lacks. */
  'undetermined',
  'newlySucceeding',
  /** It fails under both forks, but not alike. */
  'failure',
  'output',
  'logs',
  'storage',
  'lane',
  'gas',
  'fee',
] as const

export type ChangeKind = (typeof changeKinds)[number]

export interface Change {
  readonly kind: ChangeKind
  /** The slot or the log, where a transaction has several. */
  readonly subject?: string | undefined
  readonly before: string
  readonly after: string
}

export interface Result {
  readonly status: 'success' | 'reverted' | 'refused'
  readonly gasUsed: number
  /** In millionths of the fee token. */
  readonly fee: string
  readonly error?: string | undefined
}

/** What a transaction is listed under: the call that fails, else its first. */
export interface Target {
  /** Absent for a creation. */
  readonly address?: Address | undefined
  readonly contract: string
  readonly function: string
}

export interface TransactionReport extends Target {
  readonly block: number
  readonly index: number
  readonly hash: Hex
  readonly note?: string | undefined
  /** It succeeded, and no longer does. */
  readonly broken: boolean
  readonly before: Result
  /** Absent where it is undetermined. */
  readonly after?: Result | undefined
  readonly changes: readonly Change[]
}

export interface GroupReport extends Target {
  readonly transactions: number
  readonly broken: number
  /** How many transactions have a change of each kind. */
  readonly changes: Readonly<Partial<Record<ChangeKind, number>>>
  /** Sums over the transactions that succeed under both forks. */
  readonly gas: { readonly before: number; readonly after: number }
  readonly fees: { readonly before: string; readonly after: string }
}

/** Plain JSON. */
export interface HardforkReport {
  /** False where a transaction is broken or undetermined. */
  readonly ok: boolean
  readonly verdict: string
  readonly source: string
  /** The forks that the fixture's blocks are under. */
  readonly from: readonly Hardfork[]
  readonly to: Hardfork
  readonly totals: {
    readonly blocks: number
    readonly transactions: number
    readonly broken: number
    readonly undetermined: number
    /** Those that differ in any other way. */
    readonly changed: number
    readonly unchanged: number
  }
  readonly groups: readonly GroupReport[]
  /** Those that do not stay the same. */
  readonly transactions: readonly TransactionReport[]
  /** How the comparison was made. */
  readonly notes: readonly string[]
  /** With the option `withFixture`. */
  readonly fixture?: FixtureJson | undefined
}
