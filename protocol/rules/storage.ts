import type { Since } from '../rules.js'

export const storageRules = (_since: Since) => ({})
