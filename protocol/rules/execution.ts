import type { Since } from '../rules.js'

export const executionRules = (_since: Since) => ({})
