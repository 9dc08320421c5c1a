import { fileURLToPath } from 'node:url'

/** The built `tempo-sim` command, as the package installs it. */
export const command = fileURLToPath(new URL('../../dist/command/tempo-sim.js', import.meta.url))
