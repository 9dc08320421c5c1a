import { accountKeychainAddress } from '../../protocol/addresses.js'
import type { Hex } from '../../protocol/bytes.js'
import { definePrecompile, implement } from '../dispatch.js'
import {
  keychainInterface,
  legacyAuthorizationInterface,
  witnessedAuthorizationInterface,
} from './abi.js'
import {
  authorizeAdminKey,
  authorizeKey,
  burnWitness,
  isWitnessBurned,
  revokeKey,
} from './authorization.js'
import { getKey, getTransactionKey, isAdminKey } from './keys.js'
import { keychainLayout } from './layout.js'
import { getRemainingLimit, getRemainingLimitWithPeriod, updateSpendingLimit } from './limits.js'
import { getAllowedCalls, removeAllowedCalls, setAllowedCalls } from './scopes.js'

/** `authorizeKey(address,uint8,KeyRestrictions)`, to which the retired form points its callers. */
const newSelector: Hex = '0x980a6025'

const keychain = implement(keychainInterface, {
  authorizeKey: {
    when: (rules) => rules.hasKeyRestrictions,
    run: (context, keyId, signatureType, restrictions) =>
      authorizeKey(context, context.sender, { keyId, signatureType }, restrictions),
  },
  authorizeAdminKey: {
    when: (rules) => rules.hasAdminKeys,
    run: (context, keyId, signatureType, witness) =>
      authorizeAdminKey(context, context.sender, { keyId, signatureType, witness }),
  },
  revokeKey,
  getKey,
  isAdminKey: { when: (rules) => rules.hasAdminKeys, run: isAdminKey },
  getTransactionKey,

  burnKeyAuthorizationWitness: { when: (rules) => rules.hasKeyWitnesses, run: burnWitness },
  isKeyAuthorizationWitnessBurned: { when: (rules) => rules.hasKeyWitnesses, run: isWitnessBurned },

  updateSpendingLimit,
  getRemainingLimit: { when: (rules) => !rules.hasPeriodicLimits, run: getRemainingLimit },
  getRemainingLimitWithPeriod: {
    when: (rules) => rules.hasPeriodicLimits,
    run: getRemainingLimitWithPeriod,
  },

  setAllowedCalls: { when: (rules) => rules.hasCallScopes, run: setAllowedCalls },
  removeAllowedCalls: { when: (rules) => rules.hasCallScopes, run: removeAllowedCalls },
  getAllowedCalls: { when: (rules) => rules.hasCallScopes, run: getAllowedCalls },
})

const legacyAuthorization = implement(legacyAuthorizationInterface, {
  authorizeKey: {
    precheck(context) {
      if (context.rules.hasKeyRestrictions) {
        throw keychainInterface.errors.LegacyAuthorizeKeySelectorChanged({ newSelector })
      }
    },
    run(context, keyId, signatureType, expiry, enforceLimits, amounts) {
      const limits = amounts.map((limit) => ({ ...limit, period: 0n }))
      const restrictions = { expiry, enforceLimits, limits, allowAnyCalls: true, allowedCalls: [] }
      authorizeKey(context, context.sender, { keyId, signatureType }, restrictions)
    },
  },
})

const witnessedAuthorization = implement(witnessedAuthorizationInterface, {
  authorizeKey: {
    when: (rules) => rules.hasKeyWitnesses,
    run: (context, keyId, signatureType, restrictions, witness) =>
      authorizeKey(context, context.sender, { keyId, signatureType, witness }, restrictions),
  },
})

export const accountKeychain = definePrecompile({
  name: 'AccountKeychain',
  address: accountKeychainAddress,
  layout: keychainLayout,
  implementations: [keychain, legacyAuthorization, witnessedAuthorization],
})
