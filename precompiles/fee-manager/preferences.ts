import { feeManagerAddress, pathUsdAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { ensureUsdCurrency, isDeployedToken } from '../tip20/quote-token.js'
import { feeManagerInterface } from './abi.js'
import { feeManagerStorage } from './layout.js'

const { errors, events } = feeManagerInterface

/** The zero address for a user who has not chosen. */
export function getUserToken(context: CallContext, user: Address): Address {
  return feeManagerStorage(context).userTokens.at(user).read()
}

export function getValidatorToken(context: CallContext, validator: Address): Address {
  const token = feeManagerStorage(context).validatorTokens.at(validator).read()
  return token === zeroAddress ? pathUsdAddress : token
}

export function setUserToken(context: CallContext, user: Address, token: Address): void {
  if (!isDeployedToken(context, token)) throw errors.InvalidToken()
  ensureUsdCurrency(context, token)
  const preference = feeManagerStorage(context).userTokens.at(user)
  if (context.rules.skipsUnchangedUserToken && preference.read() === token) return
  preference.write(token)
  context.emit(feeManagerAddress, events.UserTokenSet({ user, token }))
}

export function setValidatorToken(context: CallContext, validator: Address, token: Address): void {
  if (!isDeployedToken(context, token)) throw errors.InvalidToken()
  // This transaction's fee was routed to the old token before the call began.
  if (validator === context.block.coinbase) throw errors.CannotChangeWithinBlock()
  ensureUsdCurrency(context, token)
  feeManagerStorage(context).validatorTokens.at(validator).write(token)
  context.emit(feeManagerAddress, events.ValidatorTokenSet({ validator, token }))
}
