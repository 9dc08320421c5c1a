import type { Since } from '../rules.js'

export const channelsRules = (since: Since) => ({
  /** The TIP-20 channel reserve exists (TIP-1034). */
  hasChannelReserve: since('T5'),
  /** Policies judge a channel as a payment from payer to payee, not via the reserve (TIP-1095). */
  movesChannelFundsInCustody: since('T12'),
})
