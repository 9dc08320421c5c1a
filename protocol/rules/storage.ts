import { ethereumPrices, stateGrowthPrices, storageCreditPrices } from '../gas-prices.js'
import type { Since } from '../rules.js'

export const storageRules = (since: Since) => ({
  /** Ethereum's prices, then TIP-1000's, then TIP-1060's. */
  prices: since('T7') ? storageCreditPrices : since('T1') ? stateGrowthPrices : ethereumPrices,
  /** Precompile calldata too short for a selector reverts, where it halted. */
  revertsShortCalldata: since('T1'),
  /** A failed inner step of a precompile is undone, where its writes stayed. */
  undoesInnerFailures: since('T1C'),
  /** Refunds that a precompile's stores earn reach the transaction. */
  countsPrecompileRefunds: since('T4'),
  /** Storing a whole struct overwrites its packed slots without loading them. */
  storesStructsBlindly: since('T4'),
  /** A precompile pays for an access before making it, so one it cannot afford warms nothing. */
  chargesBeforeAccess: since('T4'),
  /** Overwriting a string or vector loads the old length and clears what is left over. */
  clearsShrunkTails: since('T5'),
  /** Clearing a slot earns a credit that pays for a new one (TIP-1060). */
  hasStorageCredits: since('T7'),
  /** How far past the block time an expiring nonce may set `validBefore`. */
  expiryWindowSeconds: since('T11') ? 300n : 30n,
  /** How many expiring nonces are remembered before the ring wraps. */
  expiringNonceCapacity: since('T11') ? 3_000_000 : 300_000,
  /** Gas for each started word of a precompile's calldata. */
  inputWordGas: since('T11') ? 30n : 6n,
  /** Precompile arguments must be canonical ABI (TIP-1105). */
  decodesCalldataStrictly: since('T11'),
  /** Unconfirmed: bytes after a precompile's arguments are refused at T11 alone. */
  refusesTrailingCalldata: since('T11') && !since('T12'),
  /** Unconfirmed: a mutating precompile call in a static frame halts, where it reverted. */
  haltsStaticWrites: since('T12'),
  /** Unconfirmed: a precompile's store runs out of gas with 2,300 or less left. */
  hasPrecompileStoreSentry: since('T12'),
})
