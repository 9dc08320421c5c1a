import type { Since } from '../rules.js'

export const policiesRules = (since: Since) => ({
  /** A policy can judge senders, recipients and mint recipients by different lists (TIP-1015). */
  hasCompoundPolicies: since('T2'),
  /** Creating a policy of an unknown type is refused, and meeting one no longer panics. */
  validatesPolicyTypes: since('T2'),
  /** A policy id that was never given out is `PolicyNotFound`, where it was an empty whitelist. */
  refusesUnknownPolicies: since('T2'),
  /** `policyData` answers for the two built-in policies without reading storage. */
  describesBuiltInPolicies: since('T2'),
  /** The address registry exists, and virtual addresses forward to their masters (TIP-1022). */
  hasVirtualAddresses: since('T3'),
  /** The fee manager, the DEX and the channel reserve need no allowance (TIP-1035). */
  hasImplicitApprovals: since('T5'),
  /** An account can turn senders and tokens away, and the guard holds their funds (TIP-1028). */
  hasReceivePolicies: since('T6'),
  /** A token's transfer policy id lives in the TIP-403 registry (TIP-1092). */
  keepsTokenPoliciesInRegistry: since('T9'),
})
