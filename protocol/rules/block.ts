import type { Since } from '../rules.js'

export const blockRules = (since: Since) => ({
  /** The base fee. Undefined once it follows the gas used (TIP-1067). */
  fixedBaseFee: since('T7') ? undefined : since('T1') ? 20_000_000_000n : 10_000_000_000n,
  /** The gas open to transactions that are not payments. Undefined for half of what is not shared. */
  fixedGeneralGasLimit: since('T1') ? 30_000_000n : undefined,
  /** A tenth of a block is shared with subblocks, and a system transaction ends it. */
  hasSubblocks: !since('T4'),
  /** A header names its epoch, view and proposer (TIP-1031). */
  hasConsensusContext: since('T4'),
  /** A payment is known by its calldata, where any call to a token was one (TIP-1045). */
  classifiesPaymentsStrictly: since('T5'),
  /** The beacon root call and the requests of EIP-7685 run, as on Ethereum. */
  runsBeaconSystemCalls: !since('T13'),
  /** The zone runtimes are replaced by their second version (TIP-1096). */
  upgradesZoneRuntimes: since('T13'),
})
