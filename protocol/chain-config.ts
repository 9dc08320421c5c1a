import type { Address } from './bytes.js'
import { NotImplementedError } from './errors.js'
import { createForkSchedule, type ForkSchedule } from './fork-schedule.js'
import { type Hardfork, hardforks, parseHardfork } from './hardforks.js'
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

function timeField(hardfork: Hardfork): string {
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

export function readChainConfig(config: JsonReader): ChainConfig {
  refuseUnknownForks(config)
  config.object(knownFields)

  const chainId = config.field('chainId').quantity(64)
  const epochLength = config.optional('epochLength')
  if (epochLength?.quantity(64) === 0n) throw epochLength.error('must be at least 1')
  const times = Object.fromEntries(presentQuantities(config, scheduledForks, timeField))
  const ethereumForks = presentQuantities(config, ethereumForkFields, (field) => field)
  return {
    chainId,
    epochLength: epochLength?.quantity(64) ?? 1n,
    generalGasLimit: config.optional('generalGasLimit')?.quantity(64),
    schedule: completeSchedule(
      chainId,
      config.within(() => createForkSchedule(times)),
    ),
    ethereumForks: ethereumForks.length > 0 ? Object.fromEntries(ethereumForks) : undefined,
    depositContractAddress: config.optional('depositContractAddress')?.address(),
  }
}

/** A setting that sits beside `config`, not inside it, would be passed over. */
export function refuseMisplacedConfig(genesis: JsonReader): void {
  const config = genesis.field('config')
  for (const name of knownFields) {
    const misplaced = genesis.optional(name)
    if (misplaced && !config.optional(name)) throw misplaced.error('belongs inside "config"')
  }
}

/** Whatever looks like one of Tempo's forks is either run or refused, never passed over. */
function refuseUnknownForks(config: JsonReader): void {
  for (const [key, value] of config.entries()) {
    const name = /^(t\d+[a-z]?)[_-]?(?:time|timestamp|block)?$/i.exec(key.string())?.[1]
    if (!name || value.isNull || knownFields.includes(key.string())) continue
    try {
      const hardfork = key.within(() => parseHardfork(name))
      throw key.error(`unknown field; is it "${timeField(hardfork)}"?`)
    } catch (cause) {
      if (!(cause instanceof NotImplementedError)) throw cause
      throw new NotImplementedError(key.error(cause.message).message, { cause })
    }
  }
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
  const json: Record<string, number | string | boolean> = {}
  for (const [name, value] of fields) {
    if (value === undefined) continue
    if (typeof value !== 'bigint') json[name] = value
    else json[name] = value <= Number.MAX_SAFE_INTEGER ? Number(value) : value.toString()
  }
  return json
}
