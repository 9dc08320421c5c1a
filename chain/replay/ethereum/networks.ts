import type { EthereumConfig } from '../../../evm/ethereum/network.js'
import { type EthereumRules, ethereumRulesAt } from '../../../evm/ethereum/rules.js'
import type { EvmVersion } from '../../../protocol/evm-rules.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { min } from '../../../protocol/math.js'

/** The fork at genesis, and the one that follows at `transitionTime`. */
const networks = new Map<string, readonly [EvmVersion, EvmVersion?]>([
  ['cancun', ['cancun']],
  ['prague', ['prague']],
  ['osaka', ['osaka']],
  ['cancuntopragueattime15k', ['cancun', 'prague']],
  ['praguetoosakaattime15k', ['prague', 'osaka']],
])

const transitionTime = 15_000n

/** The chain of a case, from its `network` and `config`. Undefined for a fork that we do not run. */
export function readNetwork(testCase: JsonReader): EthereumConfig | undefined {
  const forks = networks.get(testCase.field('network').string().toLowerCase())
  if (!forks) return undefined
  const config = testCase.optional('config')
  const schedule = config?.optional('blobSchedule')
  const [first, second] = forks
  return {
    chainId: config?.optional('chainid', 'chainId')?.quantity(64) ?? 1n,
    rules: readRules(first, schedule),
    upgrades: second ? [{ time: transitionTime, rules: readRules(second, schedule) }] : [],
  }
}

function readRules(fork: EvmVersion, schedule: JsonReader | undefined): EthereumRules {
  const rules = ethereumRulesAt(fork)
  const entry = schedule?.entries().find(([name]) => name.string().toLowerCase() === fork)?.[1]
  if (!entry) return rules
  const { blobs } = rules
  const maxBlobs = readPositive(entry.field('max'))
  const hasOwnLimit = blobs.maxBlobsPerTransaction < blobs.maxBlobs
  return {
    ...rules,
    blobs: {
      ...blobs,
      maxBlobs,
      maxBlobsPerTransaction: hasOwnLimit ? min(blobs.maxBlobsPerTransaction, maxBlobs) : maxBlobs,
      targetBlobs: entry.field('target').quantity(64),
      updateFraction: readPositive(entry.field('baseFeeUpdateFraction')),
    },
  }
}

function readPositive(field: JsonReader): bigint {
  const value = field.quantity(64)
  if (value === 0n) throw field.error('must not be zero')
  return value
}
