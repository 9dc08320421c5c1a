import { isTip20Address } from '../../protocol/addresses.js'
import { type Address, type Hex, zeroAddress } from '../../protocol/bytes.js'
import type { CallScope } from '../../protocol/transaction/key-authorization.js'
import type { CallContext } from '../context.js'
import { hasDuplicates } from '../duplicates.js'
import { isDeployedToken } from '../tip20/quote-token.js'
import { keychainInterface } from './abi.js'

const { errors } = keychainInterface

/** The TIP-20 functions whose first argument a rule may confine. */
const selectorsWithRecipient: readonly Hex[] = [
  '0xa9059cbb', // transfer(address,uint256)
  '0x095ea7b3', // approve(address,uint256)
  '0x95777d59', // transferWithMemo(address,uint256,bytes32)
]

export function requireDistinctTargets(context: CallContext, scopes: readonly CallScope[]): void {
  const targets = scopes.map((scope) => scope.target)
  if (hasDuplicates(context, targets)) throw errors.InvalidCallScope()
}

export function requireValidScope(context: CallContext, scope: CallScope): void {
  if (!isValidScope(context, scope)) throw errors.InvalidCallScope()
}

/** Every fault gives the same error, but the order decides how much gas was spent by then. */
function isValidScope(context: CallContext, { target, selectorRules }: CallScope): boolean {
  if (target === zeroAddress) return false
  const selectors = selectorRules.map((rule) => rule.selector)
  if (context.rules.validatesScopesUpFront && hasDuplicates(context, selectors)) return false

  // Before that rule a repeat was met in its turn, perhaps after the paid look at the token.
  const seen = new Set<Hex>()
  let isKnownToken = false
  for (const { selector, recipients } of selectorRules) {
    if (seen.has(selector)) return false
    seen.add(selector)
    if (recipients.length === 0) continue
    if (!selectorsWithRecipient.includes(selector)) return false
    isKnownToken ||= isToken(context, target)
    if (!isKnownToken) return false
    if (recipients.includes(zeroAddress) || hasDuplicates(context, recipients)) return false
  }
  return true
}

function isToken(context: CallContext, target: Address): boolean {
  if (context.rules.validatesScopesUpFront) return isTip20Address(target)
  return isDeployedToken(context, target)
}
