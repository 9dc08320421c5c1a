import type { Address } from './bytes.js'
import { NotImplementedError } from './errors.js'
import { createForkSchedule, type ForkSchedule, hardforkAt } from './fork-schedule.js'
import { hardforks, isLaterHardfork, parseHardfork } from './hardforks.js'
import type { JsonReader } from './input/reader.js'
import { completeSchedule } from './networks.js'

const ethereumForkFields = [
  'homesteadBlock',
  'eip150Block',
  'eip155Block',
  'eip158Block',
  'byzantiumBlock',
  'constantinopleBlock',
  'petersburgBlock',
  'istanbulBlock',
  'berlinBlock',
  'londonBlock',
  'shanghaiTime',
  'cancunTime',
  'pragueTime',
  'osakaTime',
] as const

export type EthereumForks = { readonly [Field in (typeof ethereumForkFields)[number]]?: bigint }

export interface ChainConfig {
  readonly chainId: bigint
  /** Blocks in an epoch. */
  readonly epochLength: bigint
  /** Overrides the fork's limit on gas outside the payment lane. */
  readonly generalGasLimit?: bigint | undefined
  readonly schedule: ForkSchedule
  /** They decide which fields the genesis header has. Undefined for all of them from the start. */
  readonly ethereumForks?: EthereumForks | undefined
  readonly depositContractAddress?: Address | undefined
}

const ethereumForksFromStart: EthereumForks = Object.fromEntries(
  ethereumForkFields.map((field) => [field, 0n]),
)

export function ethereumForksOf(config: ChainConfig): EthereumForks {
  return config.ethereumForks ?? ethereumForksFromStart
}

const scheduledForks = hardforks.filter((hardfork) => hardfork !== 'Genesis')

function timeField(hardfork: string): string {
  return `${hardfork.toLowerCase()}Time`
}

const knownFields = [
  'chainId',
  'epochLength',
  'generalGasLimit',
  'depositContractAddress',
  ...ethereumForkFields,
  ...scheduledForks.map(timeField),
]

export function readChainConfig(config: JsonReader, genesisTime = 0n): ChainConfig {
  const unimplemented = firstUnimplementedFork(config, genesisTime)
  config.object([...knownFields, ...forkLikeFields(config).map(([key]) => key.string())])

  const chainId = config.field('chainId').quantity(64)
  const epochLength = config.optional('epochLength')
  if (epochLength?.quantity(64) === 0n) throw epochLength.error('must be at least 1')
  const times = Object.fromEntries(presentQuantities(config, scheduledForks, timeField))
  const ethereumForks = presentQuantities(config, ethereumForkFields, (field) => field)
  const schedule = config.within(() => createForkSchedule(times))
  return {
    chainId,
    epochLength: epochLength?.quantity(64) ?? 1n,
    generalGasLimit: config.optional('generalGasLimit')?.quantity(64),
    // A file that names a fork after ours is newer than what we could add to it.
    schedule: unimplemented ? { ...schedule, unimplemented } : completeSchedule(chainId, schedule),
    ethereumForks: ethereumForks.length > 0 ? Object.fromEntries(ethereumForks) : undefined,
    depositContractAddress: config.optional('depositContractAddress')?.address(),
  }
}

/** A setting that sits beside `config`, not inside it, would be passed over. */
export function refuseMisplacedConfig(genesis: JsonReader): void {
  const config = genesis.field('config')
  for (const name of [...knownFields, ...forkLikeFields(genesis).map(([key]) => key.string())]) {
    const misplaced = genesis.optional(name)
    if (misplaced && !config.optional(name)) throw misplaced.error('belongs inside "config"')
  }
}

const forkLike = /^(t\d+[a-z]?)[_-]?(?:time|timestamp|block)?$/i

/** The fields that look like one of Tempo's forks, and are none that we know. */
function forkLikeFields(object: JsonReader): [key: JsonReader, value: JsonReader][] {
  return object
    .entries()
    .filter(([key]) => forkLike.test(key.string()) && !knownFields.includes(key.string()))
}

/** Whatever looks like one of Tempo's forks is run, or refused from its time on, never passed over. */
function firstUnimplementedFork(
  config: JsonReader,
  genesisTime: bigint,
): ForkSchedule['unimplemented'] {
  let first: ForkSchedule['unimplemented']
  for (const [key, value] of forkLikeFields(config)) {
    if (value.isNull) continue
    const name = key.string().replace(forkLike, '$1')
    if (!isLaterHardfork(name)) key.within(() => parseHardfork(name))
    if (key.string() !== timeField(name))
      throw key.error(`unknown field; is it "${timeField(name)}"?`)
    const time = value.quantity(64)
    if (!first || time < first.time) first = { name: name.toUpperCase(), time }
    try {
      hardforkAt({ times: {}, unimplemented: first }, genesisTime)
    } catch (cause) {
      if (!(cause instanceof NotImplementedError)) throw cause
      throw new NotImplementedError(key.error(cause.message).message, { cause })
    }
  }
  return first
}

function presentQuantities<Name>(
  config: JsonReader,
  names: readonly Name[],
  fieldOf: (name: Name) => string,
): [Name, bigint][] {
  return names.flatMap((name): [Name, bigint][] => {
    const field = config.optional(fieldOf(name))
    return field ? [[name, field.quantity(64)]] : []
  })
}

export type ChainConfigJson = Readonly<Record<string, number | string | boolean>>

/** The `config` of a genesis file, as the node reads it. */
export function chainConfigToJson(config: ChainConfig): ChainConfigJson {
  const { unimplemented } = config.schedule
  const fields: [string, bigint | string | boolean | undefined][] = [
    ['chainId', config.chainId],
    ...Object.entries(ethereumForksOf(config)),
    ['terminalTotalDifficulty', 0n],
    ['terminalTotalDifficultyPassed', true],
    ['epochLength', config.epochLength],
    ['generalGasLimit', config.generalGasLimit],
    ...scheduledForks.map((fork): [string, bigint | undefined] => [
      timeField(fork),
      config.schedule.times[fork],
    ]),
    ['depositContractAddress', config.depositContractAddress],
  ]
  if (unimplemented) fields.push([timeField(unimplemented.name), unimplemented.time])
  const json: Record<string, number | string | boolean> = {}
  for (const [name, value] of fields) {
    if (value === undefined) continue
    if (typeof value !== 'bigint') json[name] = value
    else json[name] = value <= Number.MAX_SAFE_INTEGER ? Number(value) : value.toString()
  }
  return json
}
