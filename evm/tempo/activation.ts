import type { PrecompileRegistry } from '../../precompiles/registry.js'
import { firstZoneFactoryOwner } from '../../precompiles/zone-factory/zones.js'
import {
  zoneFactoryAddress,
  zoneMessengerAddress,
  zonePortalImplementationAddress,
  zoneVerifierAddress,
} from '../../protocol/addresses.js'
import { type Address, equalBytes } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import type { Journal } from '../../state/journal.js'

export interface ZoneRuntimeSet {
  readonly portal: Uint8Array
  readonly verifier: Uint8Array
  readonly messenger: Uint8Array
}

/** The bytecode that forks install for zones. It is not ours, so it has to be given. */
export interface ZoneRuntimes {
  /** Installed with the zone factory, at T10. */
  readonly initial?: ZoneRuntimeSet | undefined
  /** Installed over those at T13. */
  readonly upgraded?: ZoneRuntimeSet | undefined
}

export interface ActivationContext {
  readonly precompiles: PrecompileRegistry
  readonly zoneRuntimes: ZoneRuntimes
  /** The rules of the chain's first block. */
  readonly genesisRules: Rules
  warn(message: string): void
}

const marker = Uint8Array.of(0xef)

const zoneAddresses: Readonly<Record<keyof ZoneRuntimeSet, Address>> = {
  portal: zonePortalImplementationAddress,
  verifier: zoneVerifierAddress,
  messenger: zoneMessengerAddress,
}

/** The changes that forks make to state. Every block makes those that are still missing. */
export function applyForkChanges(journal: Journal, rules: Rules, context: ActivationContext): void {
  for (const address of context.precompiles.markedAccounts(rules)) {
    if (!journal.hasCode(address)) journal.setCode(address, marker)
  }
  const { initial, upgraded } = context.zoneRuntimes

  if (rules.hasZoneFactory && !journal.hasCode(zoneFactoryAddress)) {
    journal.setCode(zoneFactoryAddress, marker)
    // The next zone's id, 1, shares the first slot with the owner.
    const firstSlot = journal.slot(zoneFactoryAddress, 0n)
    journal.setSlot(zoneFactoryAddress, firstSlot, (BigInt(firstZoneFactoryOwner) << 32n) | 1n)
    if (initial) install(journal, initial)
    else if (!Object.values(zoneAddresses).every((address) => journal.hasCode(address))) {
      context.warn(missingRuntimes('T10', 'initial'))
    }
  }
  if (rules.upgradesZoneRuntimes && !context.genesisRules.upgradesZoneRuntimes) {
    if (upgraded) install(journal, upgraded)
    else context.warn(missingRuntimes('T13', 'upgraded'))
  }
}

function install(journal: Journal, runtimes: ZoneRuntimeSet): void {
  for (const [name, address] of Object.entries(zoneAddresses)) {
    const code = runtimes[name as keyof ZoneRuntimeSet]
    if (!equalBytes(journal.code(address), code)) journal.setCode(address, code)
  }
}

function missingRuntimes(fork: string, option: keyof ZoneRuntimes): string {
  return `${fork} installs zone runtimes, and zoneRuntimes.${option} was not given: a state from before ${fork} goes on without them, so its roots differ from a real node's`
}
