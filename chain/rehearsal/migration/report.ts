import type { SkipReason } from '../../../precompiles/validator-config-v2/migration.js'
import type { Address, Hex } from '../../../protocol/bytes.js'
import type { EpochRecord } from '../../epochs/record.js'
import type { V1Entry, V1State, V2Entry, V2State } from '../../inspect/validators.js'
import type { FixtureJson } from '../../replay/write-fixture.js'

export type MissReason =
  | SkipReason
  /** Its call reverts, which blocks the migration. */
  | 'reverts'
  /** The migration stopped before it. */
  | 'notReached'
  /** V1 got it after the contract had copied V1's count. */
  | 'addedTooLate'
  /** It was passed over before the rehearsal began, so the reason is not known. */
  | 'skippedEarlier'

export interface ValidatorReport {
  /** In V1. */
  readonly index: number
  readonly name?: string | undefined
  readonly publicKey: Hex
  readonly outcome: 'migrated' | 'skipped'
  readonly reason?: MissReason | undefined
  readonly explanation?: string | undefined
  /** As the migration found it in V1. */
  readonly before: V1Entry
  /** As V2 held it when the migration ended. */
  readonly after?: V2Entry | undefined
}

export interface CallReport {
  readonly block: number
  readonly epoch: number
  /** The number of the plan's step. The migration's own calls have none. */
  readonly step?: number | undefined
  readonly from: Address
  readonly to: Address
  /** The function and its arguments. */
  readonly call: string
  readonly data: Hex
  readonly gasUsed: number
  readonly status: 'success' | 'reverted' | 'refused'
  readonly error?: string | undefined
}

/** A field of a migrated entry that V1 and V2 disagreed on when the migration ended. */
export interface FieldDifference {
  readonly index: number
  readonly field: Exclude<keyof V1Entry, 'index'>
  readonly v1: string
  readonly v2: string
}

export interface Finding {
  /** Any error fails the rehearsal. */
  readonly severity: 'error' | 'warning'
  readonly code:
    | 'validatorLost'
    | 'entrySkipped'
    | 'entryReverts'
    | 'tooManyEntries'
    | 'stepFailed'
    | 'staleEntry'
    | 'staleOwner'
    | 'noEffect'
    | 'noFeeRecipient'
    | 'chainHalted'
    | 'quorumAtRisk'
    | 'ceremonyFailed'
    | 'committeeTooLarge'
    | 'notSettled'
  readonly message: string
}

/** Plain JSON. */
export interface MigrationReport {
  readonly ok: boolean
  readonly verdict: string
  readonly source: string
  readonly chainId: number
  readonly epochLength: number
  readonly findings: readonly Finding[]
  readonly validators: readonly ValidatorReport[]
  readonly calls: readonly CallReport[]
  readonly differences: readonly FieldDifference[]
  /** Both contracts at the end of the rehearsal. */
  readonly v1: V1State
  readonly v2: V2State
  /** The names that the list or the plan gave, by public key. */
  readonly names: Readonly<Record<Hex, string>>
  readonly epochs: readonly EpochRecord[]
  /** Block numbers, where the rehearsal saw them. */
  readonly milestones: {
    readonly t2?: number | undefined
    readonly initialized?: number | undefined
    readonly committeeFromV2?: number | undefined
  }
  readonly head: { readonly number: number; readonly hash: Hex }
  /** How the rehearsal departs from the real thing. */
  readonly notes: readonly string[]
  /** With the option `withFixture`. */
  readonly fixture?: FixtureJson | undefined
}
