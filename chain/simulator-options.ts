import type { ZoneRuntimes } from '../evm/tempo/activation.js'
import type { Precompile } from '../precompiles/dispatch.js'
import { InputError } from '../protocol/errors.js'
import {
  createForkSchedule,
  type ForkSchedule,
  scheduleStartingAt,
} from '../protocol/fork-schedule.js'
import { type Genesis, readGenesis } from '../protocol/genesis.js'
import { type Hardfork, hardforks, latestHardfork, parseHardfork } from '../protocol/hardforks.js'
import { readInput, strictObject } from '../protocol/input/arguments.js'
import { JsonReader } from '../protocol/input/reader.js'
import { nearMiss } from '../protocol/input/spelling.js'
import { devGenesis } from './dev/genesis.js'
import type { EpochOptions } from './epochs/options.js'
import type { Extension } from './exex/extension.js'
import type { MiningMode } from './miner.js'
import type { PoolOptions } from './pool/options.js'

export type Quantity = number | bigint

export interface SimulatorOptions {
  /** The fork that the chain starts at, in any letter case. T13 by default. */
  readonly hardfork?: string | undefined
  /** When later forks activate, in seconds: `{ T4: 1_800_000_000 }`. */
  readonly forkTimes?: Readonly<Record<string, Quantity>> | undefined
  /** A `genesis.json`, parsed or as text or bytes, in place of the dev genesis. */
  readonly genesis?: object | string | undefined
  readonly chainId?: Quantity | undefined
  readonly gasLimit?: Quantity | undefined
  /** The time of the genesis in seconds, from which the clock then runs. */
  readonly timestamp?: Quantity | undefined
  /** `Date.now()` by default. A stepped clock puts each block `stepMs` after its parent. */
  readonly clock?: 'system' | { readonly stepMs: Quantity } | undefined
  /** `'auto'` by default. */
  readonly mining?: MiningMode | undefined
  readonly pool?: PoolOptions | undefined
  /** Runs validators and their key ceremonies, where by default one proposer makes every block. */
  readonly epochs?: EpochOptions | undefined
  /** How many blocks behind the head are kept. All by default. */
  readonly history?: Quantity | undefined
  /** Goes on from the state of this endpoint's chain, which is fetched as it is needed. */
  readonly forkUrl?: string | undefined
  /** The block to fork after. The endpoint's latest by default. */
  readonly forkBlockNumber?: Quantity | undefined
  /** The folder that keeps fetched state, or false. `~/.cache/tempo-sim/forks` by default. */
  readonly forkCache?: string | false | undefined
  /** A directory that keeps the chain. One that has a chain is opened, with its saved options. */
  readonly dataDir?: string | undefined
  /** Whether `dataDir` also keeps the address or slot behind each hashed key. Not by default. */
  readonly preimages?: boolean | undefined
  /** Execution extensions to start, by their names. */
  readonly extensions?: Readonly<Record<string, Extension>> | undefined
  /** Precompiles of your own, from `tempo-sim/precompiles`. */
  readonly precompiles?: readonly Precompile[] | undefined
  readonly zoneRuntimes?: ZoneRuntimes | undefined
  /** Hears of the ways in which this chain departs from a real one. `console.warn` by default. */
  readonly onWarning?: ((message: string) => void) | undefined
}

const optionNames = Object.keys({
  hardfork: true,
  forkTimes: true,
  genesis: true,
  chainId: true,
  gasLimit: true,
  timestamp: true,
  clock: true,
  mining: true,
  pool: true,
  epochs: true,
  history: true,
  forkUrl: true,
  forkBlockNumber: true,
  forkCache: true,
  dataDir: true,
  preimages: true,
  extensions: true,
  precompiles: true,
  zoneRuntimes: true,
  onWarning: true,
} satisfies Record<keyof SimulatorOptions, true>)

/** A reader of the options, which refuses any that it does not know. */
export function readOptions(options: SimulatorOptions): JsonReader {
  const reader = new JsonReader(options, 'options').object([])
  for (const name of Object.keys(options)) {
    if (optionNames.includes(name)) continue
    const meant = nearMiss(name, optionNames)
    throw new InputError(
      `unknown option ${name}: ${meant ? `did you mean ${meant}?` : `use ${optionNames.join(', ')}`}`,
    )
  }
  return reader
}

/** The options that hold code and bytes are used as they are given, so only their shape is checked. */
export function checkCodeOptions(options: JsonReader): void {
  const onWarning = options.optional('onWarning')
  if (onWarning && typeof onWarning.value !== 'function')
    throw onWarning.error('must be a function')
  for (const precompile of options.optional('precompiles')?.array() ?? []) {
    if (!precompile.optional('isActive')) throw precompile.error('must come from definePrecompile')
  }
  const runtimes = options.optional('zoneRuntimes')
  const contracts = ['portal', 'verifier', 'messenger']
  for (const [, set] of runtimes ? strictObject(runtimes, ['initial', 'upgraded']).entries() : []) {
    for (const code of set.isNull ? [] : contracts.map((name) => set.field(name))) {
      if (!(code.value instanceof Uint8Array)) throw code.error('must be a Uint8Array')
    }
  }
}

/** The schedule that the options put in place of the genesis's own. */
export function askedSchedule(options: JsonReader): ForkSchedule | undefined {
  const { first, forkTimes } = forksOf(options)
  return first && scheduleOf(first, forkTimes ?? new Map())
}

export function forksOf(options: JsonReader): {
  first: Hardfork | undefined
  forkTimes: ReadonlyMap<Hardfork, bigint> | undefined
} {
  const named = options.optional('hardfork')?.string()
  const forkTimes = options.optional('forkTimes')?.map(
    (name) => name.within(() => parseHardfork(name.string())),
    (time) => time.quantity(64),
  )
  const first = named === undefined ? forkTimes && forkBefore(forkTimes) : parseHardfork(named)
  return { first, forkTimes }
}

/** The genesis that the options ask for. */
export function genesisOf(options: JsonReader): Genesis {
  const { first } = forksOf(options)
  const given = options.optional('genesis')?.value
  const genesis = given === undefined ? devGenesis(first) : readGenesis(readInput(given, 'genesis'))
  return {
    ...genesis,
    gasLimit: options.optional('gasLimit')?.quantity(63) ?? genesis.gasLimit,
    timestamp: options.optional('timestamp')?.quantity(48) ?? genesis.timestamp,
    config: {
      ...genesis.config,
      chainId: options.optional('chainId')?.quantity(53) ?? genesis.config.chainId,
      schedule: askedSchedule(options) ?? genesis.config.schedule,
    },
  }
}

function forkBefore(forkTimes: ReadonlyMap<Hardfork, bigint>): Hardfork {
  const index = hardforks.findIndex((hardfork) => forkTimes.has(hardfork))
  return index < 0 ? latestHardfork : (hardforks[index - 1] ?? 'Genesis')
}

function scheduleOf(first: Hardfork, later: ReadonlyMap<Hardfork, bigint>): ForkSchedule {
  const { times } = scheduleStartingAt(first)
  const early = [...later.keys()].find(
    (hardfork) => hardfork === first || times[hardfork] !== undefined,
  )
  if (early) throw new InputError(`forkTimes schedules ${early}, but the chain starts at ${first}`)
  return createForkSchedule({ ...times, ...Object.fromEntries(later) })
}
