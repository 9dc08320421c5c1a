import { tip403RegistryAddress } from '../../protocol/addresses.js'
import type { Rules } from '../../protocol/rules.js'
import { definePrecompile, implement } from '../dispatch.js'
import { blockedReasons, tip403Interface } from './abi.js'
import {
  createCompoundPolicy,
  createPolicy,
  modifyPolicyList,
  setPolicyAdmin,
} from './administration.js'
import { isAuthorizedAs } from './authorization.js'
import { tip403Layout } from './layout.js'
import { compoundPolicyData, policyData, policyExists, policyIdCounter } from './policies.js'
import { checkReceivePolicy, receivePolicy, setReceivePolicy } from './receive-policies.js'
import { migrateTransferPolicyIds, tokenTransferPolicyId } from './token-policies.js'

const hasCompoundPolicies = (rules: Rules): boolean => rules.hasCompoundPolicies
const hasReceivePolicies = (rules: Rules): boolean => rules.hasReceivePolicies
const keepsTokenPolicies = (rules: Rules): boolean => rules.keepsTokenPoliciesInRegistry

export const tip403Registry = definePrecompile({
  name: 'TIP403Registry',
  address: tip403RegistryAddress,
  layout: tip403Layout,
  implementations: [
    implement(tip403Interface, {
      policyIdCounter,
      policyExists,
      policyData,
      isAuthorized: (context, policyId, user) =>
        isAuthorizedAs(context, policyId, user, 'transfer'),
      createPolicy,
      createPolicyWithAccounts: createPolicy,
      setPolicyAdmin,
      modifyPolicyWhitelist: (context, ...args) => modifyPolicyList(context, 'whitelist', ...args),
      modifyPolicyBlacklist: (context, ...args) => modifyPolicyList(context, 'blacklist', ...args),

      createCompoundPolicy: { when: hasCompoundPolicies, run: createCompoundPolicy },
      compoundPolicyData: { when: hasCompoundPolicies, run: compoundPolicyData },
      isAuthorizedSender: {
        when: hasCompoundPolicies,
        run: (context, policyId, user) => isAuthorizedAs(context, policyId, user, 'sender'),
      },
      isAuthorizedRecipient: {
        when: hasCompoundPolicies,
        run: (context, policyId, user) => isAuthorizedAs(context, policyId, user, 'recipient'),
      },
      isAuthorizedMintRecipient: {
        when: hasCompoundPolicies,
        run: (context, policyId, user) => isAuthorizedAs(context, policyId, user, 'mintRecipient'),
      },

      setReceivePolicy: { when: hasReceivePolicies, run: setReceivePolicy },
      receivePolicy: { when: hasReceivePolicies, run: receivePolicy },
      validateReceivePolicy: {
        when: hasReceivePolicies,
        run(context, token, sender, receiver) {
          const refusal = checkReceivePolicy(context, token, sender, receiver)
          return refusal ? [false, refusal.blockedReason] : [true, blockedReasons.none]
        },
      },

      tokenTransferPolicyId: { when: keepsTokenPolicies, run: tokenTransferPolicyId },
      migrateTransferPolicyIds: { when: keepsTokenPolicies, run: migrateTransferPolicyIds },
    }),
  ],
})
