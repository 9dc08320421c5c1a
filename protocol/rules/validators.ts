import type { Since } from '../rules.js'

export const validatorsRules = (since: Since) => ({
  /** ValidatorConfig has `changeValidatorStatusByIndex`. */
  hasValidatorStatusByIndex: since('T1'),
  /** ValidatorConfig words a bad endpoint as a sentence, where it gave Rust's debug form. */
  explainsBadEndpoints: since('T2'),
  /** ValidatorConfigV2 answers, where every call to it succeeded with no output (TIP-1017). */
  hasValidatorConfigV2: since('T2'),
  /** The committee of each epoch is kept in a precompile (TIP-1070). */
  hasCurrentCommittee: since('T8'),
  /** The zone factory is a precompile (TIP-1091). */
  hasZoneFactory: since('T10'),
  /** `createZone` pays to check its lists, and refuses a repeat within one of them (TIP-1105). */
  refusesRepeatedZoneMembers: since('T11'),
  /** `createZone` marks the new portal's token cursor as initialized (TIP-1096). */
  initializesPortalTokenCursor: since('T13'),
  /** Unconfirmed: a precompile answers in place of the zone verifier's bytecode (TIP-1098). */
  hasZoneVerifier: since('T13'),
})
