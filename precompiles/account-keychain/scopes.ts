import { type Address, bytesToHex, zeroAddress } from '../../protocol/bytes.js'
import type { CallScope } from '../../protocol/transaction/key-authorization.js'
import type { CallContext } from '../context.js'
import { keychainInterface } from './abi.js'
import { isActiveKey, keychainStorage, loadKeyToRestrict } from './keys.js'
import { accountKeyHash, type KeyScopeHandler, type TargetScopeHandler } from './layout.js'
import { requireDistinctTargets, requireValidScope } from './scope-validation.js'

const { errors } = keychainInterface

function scopeOf(context: CallContext, account: Address, keyId: Address): KeyScopeHandler {
  return keychainStorage(context).keyScopes.at(accountKeyHash(account, keyId))
}

/** Refuses a call that the key may not make. `to` is undefined for a contract creation. */
export function checkCallScope(
  context: CallContext,
  account: Address,
  keyId: Address,
  to: Address | undefined,
  input: Uint8Array,
): void {
  if (keyId === zeroAddress || !context.rules.hasCallScopes) return
  if (to === undefined || !allowsCall(scopeOf(context, account, keyId), to, input)) {
    throw errors.CallNotAllowed()
  }
}

function allowsCall(scope: KeyScopeHandler, to: Address, input: Uint8Array): boolean {
  if (!scope.isScoped.read()) return true
  if (!scope.targets.has(to)) return false

  const { selectors, selectorScopes } = scope.targetScopes.at(to)
  if (selectors.length() === 0) return true
  if (input.length < 4) return false
  const selector = bytesToHex(input, 0, 4)
  if (!selectors.has(selector)) return false

  const { recipients } = selectorScopes.at(selector)
  if (recipients.length() === 0) return true
  const startsWithAddress = input.length >= 36 && input.subarray(4, 16).every((byte) => byte === 0)
  return startsWithAddress && recipients.has(bytesToHex(input, 16, 36))
}

/** A key that cannot sign reads as one that may call nothing. */
export function getAllowedCalls(
  context: CallContext,
  account: Address,
  keyId: Address,
): [isScoped: boolean, scopes: CallScope[]] {
  if (keyId === zeroAddress) return [false, []]
  if (!isActiveKey(context, account, keyId)) return [true, []]
  const scope = scopeOf(context, account, keyId)
  if (!scope.isScoped.read()) return [false, []]

  const scopes = scope.targets.read().map((target) => {
    const { selectors, selectorScopes } = scope.targetScopes.at(target)
    const selectorRules = selectors.read().map((selector) => ({
      selector,
      recipients: selectorScopes.at(selector).recipients.read(),
    }))
    return { target, selectorRules }
  })
  return [true, scopes]
}

/** Undefined allows any call. A new key has nothing to clear, but pays for the search. */
export function replaceScopes(
  context: CallContext,
  account: Address,
  keyId: Address,
  scopes: readonly CallScope[] | undefined,
): void {
  const scope = scopeOf(context, account, keyId)
  for (const target of scope.targets.read()) clearSelectors(scope.targetScopes.at(target))
  scope.targets.delete()
  scope.isScoped.write(scopes !== undefined)
  if (scopes) storeScopes(context, scope, scopes)
}

/** Adds or replaces the given targets, and keeps the others. */
export function setAllowedCalls(
  context: CallContext,
  keyId: Address,
  scopes: readonly CallScope[],
): void {
  loadKeyToRestrict(context, keyId)
  if (scopes.length === 0) throw errors.InvalidCallScope()
  const scope = scopeOf(context, context.sender, keyId)
  storeScopes(context, scope, scopes)
  scope.isScoped.write(true)
}

export function removeAllowedCalls(context: CallContext, keyId: Address, target: Address): void {
  loadKeyToRestrict(context, keyId)
  const scope = scopeOf(context, context.sender, keyId)
  if (scope.isScoped.read() && scope.targets.remove(target)) {
    clearSelectors(scope.targetScopes.at(target))
  }
}

function storeScopes(
  context: CallContext,
  stored: KeyScopeHandler,
  scopes: readonly CallScope[],
): void {
  const { validatesScopesUpFront } = context.rules
  requireDistinctTargets(context, scopes)
  if (validatesScopesUpFront) {
    for (const scope of scopes) requireValidScope(context, scope)
  }
  for (const scope of scopes) {
    if (!validatesScopesUpFront) requireValidScope(context, scope)
    storeScope(context, stored, scope)
  }
}

function storeScope(context: CallContext, stored: KeyScopeHandler, scope: CallScope): void {
  stored.targets.add(scope.target)
  const target = stored.targetScopes.at(scope.target)
  clearSelectors(target)
  for (const rule of scope.selectorRules) {
    target.selectors.add(rule.selector)
    const { recipients } = target.selectorScopes.at(rule.selector)
    if (rule.recipients.length > 0) recipients.write(rule.recipients)
    else if (!context.rules.skipsEmptyRecipientSets) recipients.delete()
  }
}

function clearSelectors({ selectors, selectorScopes }: TargetScopeHandler): void {
  for (const selector of selectors.read()) selectorScopes.at(selector).recipients.delete()
  selectors.delete()
}
