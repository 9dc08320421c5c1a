import type { Since } from '../rules.js'

export const feesRules = (_since: Since) => ({})
