import type { Since } from '../rules.js'

export const blockRules = (_since: Since) => ({})
