import type { Since } from '../rules.js'

export const validatorsRules = (_since: Since) => ({})
