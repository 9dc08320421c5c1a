import type { Since } from '../rules.js'

/** An epoch follows the rules of the last block before it, whatever fork begins within it. */
export const epochsRules = (since: Since) => ({
  /** The leader follows from the hash of a view's seed, not from the seed itself (TIP-1116). */
  hashesLeaderSeed: since('T12'),
  /** Unconfirmed: a share is revealed once faulty dealers could supply the rest (TIP-1116). */
  countsRevealsByDealers: since('T12'),
})
