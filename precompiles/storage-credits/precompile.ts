import { storageCreditsAddress } from '../../protocol/addresses.js'
import { definePrecompile, implement } from '../dispatch.js'
import { storageCreditsInterface } from './abi.js'
import { creditBalance, creditSettings, setCreditBudget, setCreditMode } from './credits.js'

export const storageCredits = definePrecompile({
  name: 'StorageCredits',
  address: storageCreditsAddress,
  when: (rules) => rules.hasStorageCredits,
  implementations: [
    implement(storageCreditsInterface, {
      balanceOf: creditBalance,
      modeOf: (context, account) => creditSettings(context, account).mode,
      budgetOf: (context, account) => creditSettings(context, account).budget,
      setMode: (context, mode) => setCreditMode(context, context.sender, mode),
      setBudget: (context, credits) => setCreditBudget(context, context.sender, credits),
    }),
  ],
})
