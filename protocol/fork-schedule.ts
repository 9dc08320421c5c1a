import { InputError, NotImplementedError } from './errors.js'
import { type Hardfork, hardforks, latestHardfork } from './hardforks.js'

export type ForkTimes = { readonly [Fork in Hardfork]?: bigint | undefined }

export interface ForkSchedule {
  /** Seconds. A fork without a time starts with the next one that has one, or never. */
  readonly times: ForkTimes
  /** A fork that a public network has scheduled and that we do not implement. */
  readonly unimplemented?: { readonly name: string; readonly time: bigint } | undefined
}

export interface ForkActivation {
  readonly hardfork: Hardfork
  readonly time: bigint
}

/** Refuses times that run backwards, under which a fork would never be seen. */
export function createForkSchedule(times: ForkTimes): ForkSchedule {
  let previous: ForkActivation = { hardfork: 'Genesis', time: 0n }
  for (const hardfork of hardforks) {
    const time = times[hardfork]
    if (time === undefined) continue
    if (time < previous.time) {
      throw new InputError(
        `${hardfork} is scheduled at ${time}, before ${previous.hardfork} at ${previous.time}`,
      )
    }
    previous = { hardfork, time }
  }
  return { times }
}

/** A chain that is at this fork from its first block on, and stays there. */
export function scheduleStartingAt(hardfork: Hardfork): ForkSchedule {
  const active = hardforks.slice(1, hardforks.indexOf(hardfork) + 1)
  return { times: Object.fromEntries(active.map((fork) => [fork, 0n])) }
}

export function hardforkAt({ times, unimplemented }: ForkSchedule, timestamp: bigint): Hardfork {
  if (unimplemented && timestamp >= unimplemented.time) {
    throw new NotImplementedError(
      `hardfork ${unimplemented.name} is not implemented: the latest is ${latestHardfork}. ` +
        `This chain enters it at ${unimplemented.time}, and the timestamp is ${timestamp}`,
    )
  }
  const hasStarted = (time: bigint | undefined): boolean => time !== undefined && time <= timestamp
  return hardforks.findLast((fork) => hasStarted(times[fork])) ?? 'Genesis'
}

/** When a fork's rules start to apply, or undefined if they never do. */
export function activationTime({ times }: ForkSchedule, hardfork: Hardfork): bigint | undefined {
  if (hardfork === 'Genesis') return 0n
  const fromThisOn = hardforks.slice(hardforks.indexOf(hardfork))
  return fromThisOn.map((fork) => times[fork]).find((time) => time !== undefined)
}

/** Every fork that the chain reaches, in order. */
export function forkActivations(schedule: ForkSchedule): ForkActivation[] {
  return hardforks.flatMap((hardfork) => {
    const time = activationTime(schedule, hardfork)
    return time === undefined ? [] : [{ hardfork, time }]
  })
}

/** The next change of rules after `timestamp`. Of forks that share a time it names the last. */
export function nextFork(schedule: ForkSchedule, timestamp: bigint): ForkActivation | undefined {
  const time = forkActivations(schedule).find((activation) => activation.time > timestamp)?.time
  return time === undefined ? undefined : { hardfork: hardforkAt(schedule, time), time }
}
