import type { HardforkOptions } from './hardfork/rehearse.js'
import type { HardforkReport } from './hardfork/report.js'
import type { MigrationOptions } from './migration/rehearse.js'
import type { MigrationReport } from './migration/report.js'

// Loaded on demand, so that a program that only simulates does not pay for them.

/** Migrates a validator set from V1 to V2 on a simulated chain, and reports what happened. */
export async function rehearseMigration(options: MigrationOptions = {}): Promise<MigrationReport> {
  return (await import('./migration/rehearse.js')).rehearseMigration(options)
}

/** Runs a fixture's transactions under another fork's rules too, and reports what changes. */
export async function rehearseHardfork(options: HardforkOptions): Promise<HardforkReport> {
  return (await import('./hardfork/rehearse.js')).rehearseHardfork(options)
}
