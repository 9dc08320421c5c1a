import type { Hex } from '../../protocol/bytes.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { type Election, elections } from './election.js'
import { type OversizePolicy, oversizePolicies } from './extra-data.js'
import { type Fault, type ResolvedFault, readFault } from './faults.js'
import { type RegistryVersion, registryVersions } from './registry.js'
import { defaultSeed } from './seed.js'

export interface EpochOptions {
  /** How many validators of the seed to add to the genesis. 4 on the dev genesis, else none. */
  readonly validators?: number | undefined
  /** Where they are added. By default the one that the genesis uses. */
  readonly registry?: RegistryVersion | undefined
  /** Every simulated key, share and dealing follows from it. */
  readonly seed?: string | undefined
  /** Blocks in an epoch. Short where validators are added, else the genesis's own. */
  readonly length?: number | bigint | undefined
  /** The first set stays until a boundary at or after this time, in seconds. */
  readonly staticUntil?: number | bigint | undefined
  readonly faults?: readonly Fault[] | undefined
  /** `'random'` draws leaders as Tempo does, which a short epoch has too few blocks for. */
  readonly election?: Election | undefined
  /** Above 62 validators a real chain halts, as this does by default. `'abridge'` goes on. */
  readonly oversized?: OversizePolicy | undefined
  /** Ed25519 private keys of validators that are not the seed's, to sign their logs with. */
  readonly keys?: readonly Hex[] | undefined
}

export interface EpochSettings {
  readonly validators: number | undefined
  readonly registry: RegistryVersion | undefined
  readonly seed: string
  readonly length: bigint | undefined
  readonly staticUntil: bigint | undefined
  readonly faults: readonly ResolvedFault[]
  readonly election: Election
  readonly oversized: OversizePolicy
  readonly keys: readonly Hex[]
}

const optionNames = Object.keys({
  validators: true,
  registry: true,
  seed: true,
  length: true,
  staticUntil: true,
  faults: true,
  election: true,
  oversized: true,
  keys: true,
} satisfies Record<keyof EpochOptions, true>)

/** About as many keys as fit a boundary block, even an abridged one. */
const maxValidators = 300

export function readEpochSettings(options: JsonReader, defaultValidators?: number): EpochSettings {
  for (const [name] of options.object(optionNames).entries()) {
    if (!optionNames.includes(name.string())) {
      throw name.error(`unknown option; use ${optionNames.join(', ')}`)
    }
  }
  const validators = options.optional('validators')?.number() ?? defaultValidators
  if (validators !== undefined && (validators < 1 || validators > maxValidators)) {
    throw options.field('validators').error(`must be from 1 to ${maxValidators}`)
  }
  const registry = options.optional('registry')
  if (registry && validators === undefined) throw registry.error('needs the option validators')
  const seed = options.optional('seed')?.string() ?? defaultSeed
  const list = (name: string): JsonReader[] => options.optional(name)?.array() ?? []
  return {
    validators,
    registry: registry?.oneOf(registryVersions),
    seed,
    length: options.optional('length')?.quantity(48),
    staticUntil: options.optional('staticUntil')?.quantity(64),
    faults: list('faults').map((fault) => readFault(fault, seed)),
    election: options.optional('election')?.oneOf(elections) ?? 'roundRobin',
    oversized: options.optional('oversized')?.oneOf(oversizePolicies) ?? 'halt',
    keys: list('keys').map((key) => key.hex(32)),
  }
}
