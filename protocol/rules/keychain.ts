import type { Since } from '../rules.js'

export const keychainRules = (since: Since) => ({
  /** A new access key must expire after the block's time. */
  refusesExpiredNewKeys: since('T0'),
  /** Only a transaction's sender may manage its keys, where any contract could manage its own. */
  managesKeysAsOriginOnly: since('T2'),
  /** The limit of a revoked or unknown key reads as zero, whatever is stored. */
  hidesLimitsOfRemovedKeys: since('T2'),
  /** `authorizeKey` takes a restrictions struct, and its older form is refused (TIP-1011). */
  hasKeyRestrictions: since('T3'),
  /** A limit has a 128-bit cap and may renew each period, and spending is logged (TIP-1011). */
  hasPeriodicLimits: since('T3'),
  /** An access key may be confined to targets, selectors and recipients (TIP-1011). */
  hasCallScopes: since('T3'),
  /** The signature verifier exists (TIP-1020). */
  hasSignatureVerifier: since('T3'),
  /** All call scopes are validated before one is stored, and a token is known by its prefix. */
  validatesScopesUpFront: since('T4'),
  /** Storing a selector rule without recipients leaves the empty set untouched. */
  skipsEmptyRecipientSets: since('T4'),
  /** A key that allows any call may not list scopes too, where they were ignored. */
  refusesScopesOnOpenKeys: since('T5'),
  /** A key authorization may carry a witness, which the account can burn (TIP-1053). */
  hasKeyWitnesses: since('T5'),
  /** An admin key may manage the account's other keys (TIP-1049). */
  hasAdminKeys: since('T6'),
  /** The signature verifier checks keychain signatures too. */
  verifiesKeychainSignatures: since('T6'),
  /** A used-up periodic limit is stored as 2^256 - 1, so that its slot is not cleared. */
  marksSpentLimits: since('T7'),
  /** Gas for each item of a list that a precompile checks for duplicates (TIP-1105). */
  duplicateCheckGas: since('T11') ? 20n : 0n,
})
