import type { Since } from '../rules.js'

export const tokensRules = (_since: Since) => ({})
