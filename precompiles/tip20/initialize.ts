import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { allowAllPolicyId } from '../tip403/policies.js'
import { tokenStorage } from './layout.js'
import { writeTransferPolicyId } from './policy.js'
import { initializeRoles } from './roles.js'
import { maxSupplyCap } from './settings.js'

export interface TokenDefinition {
  readonly name: string
  readonly symbol: string
  readonly currency: string
  readonly quoteToken: Address
  readonly admin: Address
}

/** Checks nothing: that is the factory's work. */
export function initializeToken(
  context: CallContext,
  token: Address,
  creator: Address,
  { name, symbol, currency, quoteToken, admin }: TokenDefinition,
): void {
  const storage = tokenStorage(context, token)
  context.markDeployed(token)
  storage.name.write(name)
  storage.symbol.write(symbol)
  storage.currency.write(currency)
  storage.quoteToken.write(quoteToken)
  storage.nextQuoteToken.write(quoteToken)
  storage.supplyCap.write(maxSupplyCap)
  writeTransferPolicyId(context, token, allowAllPolicyId)
  initializeRoles(context, token, creator, admin)
}
