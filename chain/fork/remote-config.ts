import { laneLimits } from '../../evm/tempo/header.js'
import type { ChainConfig } from '../../protocol/chain-config.js'
import { InputError, NotImplementedError } from '../../protocol/errors.js'
import {
  createForkSchedule,
  type ForkSchedule,
  hardforkAt,
  scheduleStartingAt,
} from '../../protocol/fork-schedule.js'
import { type Hardfork, hardforks, parseHardfork } from '../../protocol/hardforks.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { networkByChainId } from '../../protocol/networks.js'
import { rulesAt } from '../../protocol/rules.js'
import { devEpochLength } from '../dev/genesis.js'
import type { Endpoint } from './endpoint.js'
import { fetchHeader } from './remote-blocks.js'

/** What a user knows of a chain that its endpoint may not tell. */
export interface KnownConfig {
  /** From the chain's genesis file. It outranks all else. */
  readonly config?: ChainConfig | undefined
  readonly hardfork?: Hardfork | undefined
}

/** The rules of the endpoint's chain. Refuses a chain whose fork at `header` is not implemented. */
export async function fetchConfig(
  endpoint: Endpoint,
  header: Sealed<TempoHeader>,
  known: KnownConfig,
): Promise<ChainConfig> {
  const answer = await endpoint.request('eth_chainId')
  const chainId = endpoint.reading(() => answer.quantity(64))
  if (known.config && known.config.chainId !== chainId) {
    throw new InputError(
      `the genesis is that of chain ${known.config.chainId}, but ${endpoint.origin} serves chain ${chainId}`,
    )
  }
  const network = known.config ?? networkByChainId(chainId)
  const schedule = network?.schedule ?? (await fetchSchedule(endpoint, chainId, known.hardfork))
  const hardfork = forkOf(schedule, header)
  if (known.hardfork && known.hardfork !== hardfork) {
    throw new InputError(
      `the hardfork is given as ${known.hardfork}, but by its schedule chain ${chainId} is at ${hardfork} in block ${header.number}`,
    )
  }
  if (known.config) return known.config

  const epochLength = network?.epochLength ?? (await findEpochLength(endpoint))
  const config = { chainId, schedule, epochLength }
  const usual = laneLimits(rulesAt(hardfork), config, header.gasLimit).generalGasLimit
  const { generalGasLimit } = header
  return generalGasLimit === 0n || generalGasLimit === usual
    ? config
    : { ...config, generalGasLimit }
}

function forkOf(schedule: ForkSchedule, { number, timestamp }: TempoHeader): Hardfork {
  try {
    return hardforkAt(schedule, timestamp)
  } catch (cause) {
    if (!(cause instanceof NotImplementedError)) throw cause
    throw new NotImplementedError(`block ${number}: ${cause.message}; take an earlier block`, {
      cause,
    })
  }
}

async function fetchSchedule(
  endpoint: Endpoint,
  chainId: bigint,
  given: Hardfork | undefined,
): Promise<ForkSchedule> {
  const answer = await endpoint.requestIfServed('tempo_forkSchedule')
  if (answer) return endpoint.reading(() => readSchedule(answer.field('schedule')))
  const hardfork = given ?? (await anvilHardfork(endpoint))
  if (hardfork) return scheduleStartingAt(hardfork)
  throw new InputError(
    `chain ${chainId} is not a known Tempo network, and ${endpoint.origin} does not serve tempo_forkSchedule: give its hardfork or its genesis`,
  )
}

async function anvilHardfork(endpoint: Endpoint): Promise<Hardfork | undefined> {
  const info = await endpoint.requestIfServed('anvil_nodeInfo')
  const name = endpoint.reading(
    () => info?.optional('network')?.value === 'tempo' && info.field('hardFork').string(),
  )
  return name ? parseHardfork(name) : undefined
}

function readSchedule(list: JsonReader): ForkSchedule {
  const times: { [Fork in Hardfork]?: bigint } = {}
  let unimplemented: ForkSchedule['unimplemented']
  for (const entry of list.array()) {
    const name = entry.field('name').string()
    // A fork that is never due may be listed at 2^64 - 1, which a JSON number does not hold.
    const activation = entry.field('activationTime')
    if (Number(activation.value) > Number.MAX_SAFE_INTEGER) continue
    const time = activation.quantity(64)
    const hardfork = hardforks.find((known) => known === name)
    if (hardfork) times[hardfork] = time
    else if (!unimplemented || time < unimplemented.time) unimplemented = { name, time }
  }
  return { ...list.within(() => createForkSchedule(times)), unimplemented }
}

/** No method tells it, but from T4 on each header names its epoch, `number / length`. */
async function findEpochLength(endpoint: Endpoint): Promise<bigint> {
  const { number, consensusContext } = await fetchHeader(endpoint, 'latest')
  const epoch = consensusContext?.epoch
  if (epoch === undefined || number / devEpochLength === epoch) return devEpochLength
  if (epoch === 0n) return 2n ** 63n
  let [shortest, longest] = [number / (epoch + 1n) + 1n, number / epoch]
  while (shortest < longest) {
    const length = (shortest + longest) / 2n
    const probe = await fetchHeader(endpoint, length * epoch)
    if (probe.consensusContext?.epoch === epoch) longest = length
    else shortest = length + 1n
  }
  return shortest
}
