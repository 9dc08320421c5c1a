import { receivePolicyGuardAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { guardInterface } from './abi.js'
import { blockedBalance } from './blocked-funds.js'
import { burnBlockedReceipt, claim } from './claims.js'
import { guardLayout } from './layout.js'
import { decodeClaimReceipt } from './receipt.js'

export const receivePolicyGuard = definePrecompile({
  name: 'ReceivePolicyGuard',
  address: receivePolicyGuardAddress,
  layout: guardLayout,
  when: (rules) => rules.hasReceivePolicies,
  implementations: [
    implement(guardInterface, {
      balanceOf: (context, receipt) => blockedBalance(context, decodeClaimReceipt(receipt)).read(),
      claim,
      burnBlockedReceipt,
    }),
  ],
})
