import type { Since } from '../rules.js'

export const exchangeRules = (_since: Since) => ({})
