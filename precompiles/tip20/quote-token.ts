import { isTip20Address, pathUsdAddress } from '../../protocol/addresses.js'
import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from './abi.js'
import { tokenStorage } from './layout.js'
import { ensureRole, roles } from './roles.js'

const { errors, events } = tip20Interface

export const usdCurrency = 'USD'

export function isDeployedToken(context: CallContext, token: Address): boolean {
  return isTip20Address(token) && context.hasCode(token)
}

export function isUsdToken(context: CallContext, token: Address): boolean {
  return tokenStorage(context, token).currency.read() === usdCurrency
}

export function ensureUsdCurrency(context: CallContext, token: Address): void {
  if (!isUsdToken(context, token)) throw errors.InvalidCurrency()
}

export function setNextQuoteToken(
  context: CallContext,
  token: Address,
  updater: Address,
  nextQuoteToken: Address,
): void {
  ensureRole(context, token, updater, roles.defaultAdmin)
  if (token === pathUsdAddress) throw errors.InvalidQuoteToken()
  if (!isDeployedToken(context, nextQuoteToken)) throw errors.InvalidQuoteToken()
  if (isUsdToken(context, token) && !isUsdToken(context, nextQuoteToken)) {
    throw errors.InvalidQuoteToken()
  }
  tokenStorage(context, token).nextQuoteToken.write(nextQuoteToken)
  context.emit(token, events.NextQuoteTokenSet({ updater, nextQuoteToken }))
}

export function completeQuoteTokenUpdate(
  context: CallContext,
  token: Address,
  updater: Address,
): void {
  ensureRole(context, token, updater, roles.defaultAdmin)
  const storage = tokenStorage(context, token)
  const newQuoteToken = storage.nextQuoteToken.read()

  // Quote tokens form a tree with pathUSD at its root: no token may become its own ancestor.
  let ancestor = newQuoteToken
  while (ancestor !== pathUsdAddress) {
    if (ancestor === token) throw errors.InvalidQuoteToken()
    ancestor = tokenStorage(context, ancestor).quoteToken.read()
  }
  storage.quoteToken.write(newQuoteToken)
  context.emit(token, events.QuoteTokenUpdate({ updater, newQuoteToken }))
}
