import type { Since } from '../rules.js'

export const channelsRules = (_since: Since) => ({})
