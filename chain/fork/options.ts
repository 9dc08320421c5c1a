import { InputError } from '../../protocol/errors.js'
import { createForkSchedule, type ForkSchedule, hardforkAt } from '../../protocol/fork-schedule.js'
import { readGenesis } from '../../protocol/genesis.js'
import { type Hardfork, hardforks, parseHardfork } from '../../protocol/hardforks.js'
import { readInput } from '../../protocol/input/arguments.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { forksOf } from '../simulator-options.js'
import { defaultCacheFolder } from './cache.js'
import type { KnownConfig } from './remote-config.js'

interface ForkOptions extends KnownConfig {
  readonly url: string
  readonly blockNumber: bigint | undefined
  readonly cacheFolder: string | undefined
  readonly chainId: bigint | undefined
  readonly forkTimes: ReadonlyMap<Hardfork, bigint> | undefined
}

const conflicts = {
  timestamp: "a fork has no genesis of its own; set the next block's timestamp instead",
  gasLimit: "the gas limit is the forked block's",
  epochs: "a live chain's validators cannot be run without their keys",
  dataDir: 'a fork is kept in memory, and what it fetches in forkCache',
}

export function readForkOptions(options: JsonReader): ForkOptions {
  for (const [name, reason] of Object.entries(conflicts))
    if (options.optional(name)) throw new InputError(`${name} cannot go with forkUrl: ${reason}`)
  const genesis = options.optional('genesis')
  const hardfork = options.optional('hardfork')
  return {
    url: options.field('forkUrl').string(),
    blockNumber: options.optional('forkBlockNumber')?.quantity(64),
    cacheFolder: readCacheFolder(options.optional('forkCache')),
    chainId: options.optional('chainId')?.quantity(53),
    config: genesis && readGenesis(readInput(genesis.value, 'genesis')).config,
    hardfork: hardfork && parseHardfork(hardfork.string()),
    forkTimes: forksOf(options).forkTimes,
  }
}

function readCacheFolder(option: JsonReader | undefined): string | undefined {
  if (!option) return defaultCacheFolder()
  if (option.value === false) return undefined
  if (typeof option.value === 'string' && option.value !== '') return option.value
  throw option.error('must be a folder, or false for no cache')
}

/** Keeps the chain's past, and puts `forkTimes` in the place of all that it has scheduled. */
export function withForkTimes(
  schedule: ForkSchedule,
  now: bigint,
  forkTimes: ReadonlyMap<Hardfork, bigint> | undefined,
): ForkSchedule {
  if (!forkTimes) return schedule
  const current = hardforkAt(schedule, now)
  const past = hardforks.slice(0, hardforks.indexOf(current) + 1)
  for (const [hardfork, time] of forkTimes) {
    if (past.includes(hardfork) || time <= now) {
      throw new InputError(
        `forkTimes schedules ${hardfork} at ${time}, but the forked block is at ${current} and at ${now}: both must be later`,
      )
    }
  }
  const kept = past.map((hardfork) => [hardfork, schedule.times[hardfork]] as const)
  return createForkSchedule(Object.fromEntries([...kept, ...forkTimes]))
}
