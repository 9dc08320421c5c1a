import type { Since } from '../rules.js'

export const keychainRules = (_since: Since) => ({})
