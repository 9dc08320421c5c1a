import type { Since } from '../rules.js'

export const policiesRules = (_since: Since) => ({})
