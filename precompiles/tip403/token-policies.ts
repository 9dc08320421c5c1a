import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { tip20Interface } from '../tip20/abi.js'
import { tokenStorage } from '../tip20/layout.js'
import { isDeployedToken } from '../tip20/quote-token.js'
import { tip403Storage } from './layout.js'

/** Nothing for a token that still keeps its policy id in its own storage. */
export function registeredTokenPolicyId(context: CallContext, token: Address): bigint | undefined {
  const { isSet, policyId } = tip403Storage(context).tokenTransferPolicies.at(token).read()
  return isSet ? policyId : undefined
}

export function registerTokenPolicyId(
  context: CallContext,
  token: Address,
  policyId: bigint,
): void {
  tip403Storage(context).tokenTransferPolicies.at(token).write({ policyId, isSet: true })
}

export function tokenTransferPolicyId(context: CallContext, token: Address): [boolean, bigint] {
  if (!isDeployedToken(context, token)) throw tip20Interface.errors.InvalidToken()
  const registered = registeredTokenPolicyId(context, token)
  if (registered !== undefined) return [true, registered]
  return [false, tokenStorage(context, token).transferPolicyId.read()]
}

/** Open to anyone. Passes over what is no token or has moved already, and counts the rest. */
export function migrateTransferPolicyIds(context: CallContext, tokens: readonly Address[]): bigint {
  let migrated = 0n
  for (const token of tokens) {
    if (!isDeployedToken(context, token)) continue
    if (registeredTokenPolicyId(context, token) !== undefined) continue
    const ownPolicyId = tokenStorage(context, token).transferPolicyId
    registerTokenPolicyId(context, token, ownPolicyId.read())
    ownPolicyId.delete()
    migrated++
  }
  return migrated
}
