import type { Since } from '../rules.js'

export const feesRules = (since: Since) => ({
  /** What a transaction's fee swap will need cannot be withdrawn from the pool meanwhile. */
  reservesFeeLiquidity: since('T1C'),
  /** Choosing the fee token that one already has writes and logs nothing. */
  skipsUnchangedUserToken: since('T3'),
  /** A fee that its own pool cannot swap may go through the token's quote token (TIP-1033). */
  swapsFeesInTwoHops: since('T5'),
  /** Collecting a fee asks the token's policy about the payer only, not about the fee manager. */
  exemptsFeeManagerFromPolicy: since('T8'),
  /** Adding and removing fee liquidity asks both tokens' policies about the provider. */
  checksLiquidityProviderPolicy: since('T8'),
})
