import {
  coldAccountSurcharge,
  coldSlotSurcharge,
  storageCreditGas,
  warmAccessGas,
} from '../../protocol/gas-prices.js'
import type { Rules } from '../../protocol/rules.js'
import type { Signature } from '../../protocol/signature/signature.js'
import {
  calldataTokens,
  ethereumIntrinsicGasPrices,
  type IntrinsicGas,
  intrinsicGas,
} from '../../protocol/transaction/intrinsic-gas.js'
import type {
  CallScope,
  SignedKeyAuthorization,
} from '../../protocol/transaction/key-authorization.js'
import {
  accessListOf,
  authorizationsOf,
  callsOf,
  hasExpiringNonce,
  nonceKeyOf,
  type Transaction,
} from '../../protocol/transaction/transaction.js'
import type { TransactionRun } from '../network.js'
import { checkIntrinsicGas } from '../transaction-checks.js'

const coldLoadGas = warmAccessGas + coldSlotSurcharge
const expiringNonceGas = 13_000n
const newNonceKeyGas = 22_100n
const recoveryGas = 3_000n
const p256Gas = 5_000n
const keychainLookupGas = 3_000n
const extraEventGas = 1_500n

/** The gas that is charged before the calls. Refuses a transaction whose limit is below it. */
export function chargeIntrinsicGas(rules: Rules, { signed, tracer }: TransactionRun): IntrinsicGas {
  const { transaction } = signed
  const calls = callsOf(transaction)
  const authorizations = authorizationsOf(transaction)
  const { create, authorization, newAccount } = rules.prices
  const prices = { ...ethereumIntrinsicGasPrices, create, authorization }
  const common = intrinsicGas(prices, calls, accessListOf(transaction), authorizations.length)

  let initial = 0n
  const charge = (purpose: string, gas: bigint): void => {
    initial += gas
    if (gas > 0n) tracer?.intrinsic?.(purpose, gas)
  }
  charge('transaction', prices.base)
  charge('calldata, creation and lists', common.initial - prices.base)
  charge('signature', signatureGas(signed.signature))
  charge('further calls', BigInt(calls.length - 1) * (warmAccessGas + coldAccountSurcharge))
  for (const entry of authorizations) {
    if ('signature' in entry) charge('authorization signature', signatureGas(entry.signature))
    if (rules.chargesFirstNonce && entry.nonce === 0n) charge('new delegating account', newAccount)
  }
  if (transaction.type === 'tempo' && transaction.keyAuthorization) {
    charge('key authorization', keyAuthorizationGas(rules, transaction.keyAuthorization))
  }
  const beforeNonce = initial
  charge('nonce', nonceGas(rules, transaction))

  const { floor } = common
  const checked = rules.checksNonceGasAgainstLimit ? initial : beforeNonce
  checkIntrinsicGas(transaction.gasLimit, { initial: checked, floor })
  return { initial, floor }
}

function nonceGas(rules: Rules, transaction: Transaction): bigint {
  if (rules.hasExpiringNonces && hasExpiringNonce(transaction)) return expiringNonceGas
  if (rules.chargesFirstNonce && transaction.nonce === 0n) return rules.prices.newAccount
  if (nonceKeyOf(transaction) === 0n) return 0n
  return transaction.nonce === 0n ? newNonceKeyGas : rules.existingNonceKeyGas
}

/** Beyond the secp256k1 recovery that a transaction's base price covers. */
function signatureGas(signature: Signature): bigint {
  switch (signature.type) {
    case 'secp256k1':
      return 0n
    case 'p256':
      return p256Gas
    case 'webAuthn':
      return (
        p256Gas + calldataTokens(signature.webAuthnData) * ethereumIntrinsicGasPrices.calldataToken
      )
    case 'keychain':
      return signatureGas(signature.inner) + keychainLookupGas
  }
}

function keyAuthorizationGas(rules: Rules, authorization: SignedKeyAuthorization): bigint {
  const { limits = [], allowedCalls, witness, isAdmin } = authorization
  const signature = recoveryGas + signatureGas(authorization.signature)
  if (!rules.pricesInlineKeysBySlots) return 27_000n + signature + 22_000n * BigInt(limits.length)

  const scopes = countScopes(allowedCalls ?? [])
  const limitSlots = limits.length * (rules.hasPeriodicLimits ? 2 : 1)
  const slots = 1 + limitSlots + (allowedCalls ? scopeSlots(rules, scopes) : 0)
  const slotGas = rules.prices.newSlot + (rules.hasStorageCredits ? storageCreditGas : 0n)

  let gas = signature + coldLoadGas + slotGas * BigInt(slots) + 2_000n
  if (witness) gas += coldLoadGas + extraEventGas
  if (isAdmin) gas += extraEventGas
  if (rules.pricesScopeUpkeep) {
    gas += BigInt(5_000 * (1 + scopes.recipients) + 7_000 * (scopes.targets + scopes.selectors))
  }
  return gas
}

interface ScopeCounts {
  readonly targets: number
  readonly targetsWithSelectors: number
  readonly selectors: number
  readonly selectorsWithRecipients: number
  readonly recipients: number
}

function countScopes(scopes: readonly CallScope[]): ScopeCounts {
  const selectorRules = scopes.flatMap((scope) => scope.selectorRules)
  return {
    targets: scopes.length,
    targetsWithSelectors: scopes.filter((scope) => scope.selectorRules.length > 0).length,
    selectors: selectorRules.length,
    selectorsWithRecipients: selectorRules.filter((rule) => rule.recipients.length > 0).length,
    recipients: selectorRules.reduce((count, rule) => count + rule.recipients.length, 0),
  }
}

/** A set takes two slots for each member and one for its length. One more marks the key as scoped. */
function scopeSlots(rules: Rules, counts: ScopeCounts): number {
  if (counts.targets === 0) return 1
  const members = counts.targets + counts.selectors
  const recipientSlots = counts.selectorsWithRecipients + 2 * counts.recipients
  if (!rules.pricesScopeUpkeep) return 1 + 3 * members + recipientSlots
  return 2 + 2 * members + counts.targetsWithSelectors + recipientSlots
}
