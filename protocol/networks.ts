import type { ForkSchedule } from './fork-schedule.js'
import { hardforks } from './hardforks.js'

export interface Network {
  readonly name: string
  readonly chainId: bigint
  readonly epochLength: bigint
  readonly schedule: ForkSchedule
}

// Unconfirmed on both networks: the times of T12 and later come from release notes and other
// clients, not from the node's source.

export const mainnet: Network = {
  name: 'mainnet',
  chainId: 4217n,
  epochLength: 21_600n,
  schedule: {
    times: {
      T0: 0n,
      T1: 1_770_908_400n,
      T1A: 1_770_908_400n,
      T1B: 1_771_858_800n,
      T1C: 1_773_327_600n,
      T2: 1_774_965_600n,
      T3: 1_777_298_400n,
      T4: 1_779_112_800n,
      T5: 1_781_013_600n,
      T6: 1_782_223_200n,
      T7: 1_783_605_600n,
      T8: 1_785_420_000n,
      T9: 1_786_024_800n,
      T10: 1_787_320_800n,
      T11: 1_789_048_800n,
      T12: 1_791_900_000n,
      T13: 1_793_718_000n,
    },
    unimplemented: { name: 'T14', time: 1_796_742_000n },
  },
}

export const testnet: Network = {
  name: 'testnet',
  chainId: 42_431n,
  epochLength: 21_600n,
  schedule: {
    times: {
      T0: 1_770_303_600n,
      T1: 1_770_303_600n,
      T1A: 1_771_858_800n,
      T1B: 1_771_858_800n,
      T1C: 1_773_068_400n,
      T2: 1_774_537_200n,
      T3: 1_776_780_000n,
      T4: 1_778_767_200n,
      T5: 1_780_495_200n,
      T6: 1_781_791_200n,
      T7: 1_783_000_800n,
      T8: 1_785_160_800n,
      T9: 1_785_938_400n,
      T10: 1_787_234_400n,
      T11: 1_788_962_400n,
      T12: 1_791_468_000n,
      T13: 1_793_286_000n,
    },
    unimplemented: { name: 'T14', time: 1_795_532_400n },
  },
}

export function networkByChainId(chainId: bigint): Network | undefined {
  return [mainnet, testnet].find((network) => network.chainId === chainId)
}

/**
 * Adds the forks that a public network's genesis file predates. A chain that only borrows the
 * network's id keeps its own schedule: the file's times must be the network's, as far as they go.
 */
export function completeSchedule(chainId: bigint, schedule: ForkSchedule): ForkSchedule {
  const known = networkByChainId(chainId)?.schedule
  const last = hardforks.findLastIndex((fork) => (schedule.times[fork] ?? 0n) > 0n)
  if (!known || last < 0) return schedule
  const named = hardforks.slice(1, last + 1)
  return named.every((fork) => schedule.times[fork] === known.times[fork]) ? known : schedule
}
