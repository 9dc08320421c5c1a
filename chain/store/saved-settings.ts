import type { Address, Hex } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import type { Genesis } from '../../protocol/genesis.js'
import { parseHardfork } from '../../protocol/hardforks.js'
import { JsonReader } from '../../protocol/input/reader.js'

/** What a data directory was created with, as JSON. Quantities are decimal strings. */
export interface SavedSettings {
  readonly genesisHash: Hex
  readonly history: string | null
  readonly preimages: boolean
  /** The options that changed the genesis, to apply them to a genesis that is given again. */
  readonly overrides: Readonly<Record<string, unknown>>
  /** The option `epochs` with its defaults filled in. */
  readonly epochs: Readonly<Record<string, unknown>> | null
  /** The addresses of custom precompiles, whose code cannot be saved. */
  readonly precompiles: readonly Address[]
}

export const genesisOverrides = ['hardfork', 'forkTimes', 'chainId', 'gasLimit', 'timestamp']

export function toJson<Json>(value: unknown): Json {
  return JSON.parse(
    JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? String(item) : item)),
  )
}

/** Refuses what is asked for where it is not what is saved. What is left out is never refused. */
export class SettingsCheck {
  readonly #directory: string

  constructor(directory: string) {
    this.#directory = directory
  }

  compare(name: string, saved: unknown, asked: unknown): void {
    if (asked === undefined || describe(saved) === describe(asked)) return
    throw new InputError(
      `the data directory ${this.#directory} was created with ${name} ${describe(saved)}, but ${describe(asked)} is asked for. Leave the option out to go on with the saved chain, or use another directory for a new one`,
    )
  }

  /** The options whose saved value can be told without building a genesis. */
  compareOptions(options: JsonReader, settings: SavedSettings, genesis: Genesis): void {
    const { chainId, schedule } = genesis.config
    const quantity = (name: string): bigint | undefined => options.optional(name)?.quantity(64)
    this.compare('history', settings.history, quantity('history'))
    this.compare('preimages', settings.preimages, options.optional('preimages')?.boolean())
    this.compare('chainId', chainId, quantity('chainId'))
    this.compare('gasLimit', genesis.gasLimit, quantity('gasLimit'))
    this.compare('timestamp', genesis.timestamp, quantity('timestamp'))

    const hardfork = options.optional('hardfork')?.string()
    const firstFork = settings.overrides.hardfork ?? hardforkAt(schedule, 0n)
    if (hardfork !== undefined) {
      this.compare('hardfork', parseHardfork(String(firstFork)), parseHardfork(hardfork))
    }
    const forkTimes = options.optional('forkTimes')
    if (forkTimes) {
      this.compare('forkTimes', laterForks(new JsonReader(schedule.times)), laterForks(forkTimes))
    }
  }

  requirePrecompiles(saved: readonly Address[], given: readonly Address[]): void {
    const missing = saved.filter((address) => !given.includes(address))
    if (missing.length === 0) return
    throw new InputError(
      `the chain in the data directory ${this.#directory} has custom precompiles at ${missing.join(', ')}, whose code cannot be saved: pass them again in the option precompiles`,
    )
  }
}

function laterForks(times: JsonReader): Record<string, bigint> {
  const byFork = times.map(
    (name) => name.within(() => parseHardfork(name.string())),
    (time) => (time.isNull ? 0n : time.quantity(64)),
  )
  return Object.fromEntries([...byFork].filter(([, time]) => time > 0n).sort())
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return 'unset'
  return typeof value === 'object' ? JSON.stringify(toJson(value)) : String(value)
}
