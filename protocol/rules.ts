import { type Hardfork, hardforks } from './hardforks.js'
import { blockRules } from './rules/block.js'
import { channelsRules } from './rules/channels.js'
import { epochsRules } from './rules/epochs.js'
import { exchangeRules } from './rules/exchange.js'
import { executionRules } from './rules/execution.js'
import { feesRules } from './rules/fees.js'
import { keychainRules } from './rules/keychain.js'
import { policiesRules } from './rules/policies.js'
import { storageRules } from './rules/storage.js'
import { tokensRules } from './rules/tokens.js'
import { validatorsRules } from './rules/validators.js'

export type Since = (first: Hardfork) => boolean

function table(hardfork: Hardfork) {
  const since: Since = (first) => hardforks.indexOf(hardfork) >= hardforks.indexOf(first)
  return {
    /** For messages and reports. Code asks for a rule by name and never compares this. */
    hardfork,
    ...executionRules(since),
    ...blockRules(since),
    ...storageRules(since),
    ...tokensRules(since),
    ...policiesRules(since),
    ...feesRules(since),
    ...keychainRules(since),
    ...validatorsRules(since),
    ...epochsRules(since),
    ...exchangeRules(since),
    ...channelsRules(since),
  }
}

export type Rules = Readonly<ReturnType<typeof table>>

const rulesByFork = new Map(hardforks.map((hardfork) => [hardfork, Object.freeze(table(hardfork))]))

export function rulesAt(hardfork: Hardfork): Rules {
  return rulesByFork.get(hardfork) as Rules
}
