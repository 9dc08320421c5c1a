import { describe, expect, test } from 'vitest'
import { NotImplementedError } from '../../protocol/errors.js'
import {
  activationTime,
  createForkSchedule,
  hardforkAt,
  nextFork,
  scheduleStartingAt,
} from '../../protocol/fork-schedule.js'
import { hardforks } from '../../protocol/hardforks.js'
import { completeSchedule, mainnet, testnet } from '../../protocol/networks.js'

describe('a fork schedule', () => {
  const schedule = createForkSchedule({ T0: 10n, T1: 20n, T1A: 20n, T3: 30n })

  test.each([
    { timestamp: 9n, hardfork: 'Genesis', next: { hardfork: 'T0', time: 10n } },
    { timestamp: 10n, hardfork: 'T0', next: { hardfork: 'T1A', time: 20n } },
    { timestamp: 29n, hardfork: 'T1A', next: { hardfork: 'T3', time: 30n } },
    { timestamp: 30n, hardfork: 'T3', next: undefined },
  ])('is at $hardfork at $timestamp', ({ timestamp, hardfork, next }) => {
    expect(hardforkAt(schedule, timestamp)).toBe(hardfork)
    expect(nextFork(schedule, timestamp)).toEqual(next)
  })

  test('starts a fork without a time with the next that has one', () => {
    expect(activationTime(schedule, 'T2')).toBe(30n)
    expect(activationTime(schedule, 'T4')).toBeUndefined()
  })

  test('may not run backwards', () => {
    expect(() => createForkSchedule({ T2: 100n, T3: 0n })).toThrow(
      'T3 is scheduled at 0, before T2 at 100',
    )
  })

  test.each(hardforks)('can stay at %s', (hardfork) => {
    expect(hardforkAt(scheduleStartingAt(hardfork), 0n)).toBe(hardfork)
    expect(nextFork(scheduleStartingAt(hardfork), 0n)).toBeUndefined()
  })
})

describe('the public networks', () => {
  test.each([
    { network: mainnet, t13: 1_793_718_000n, t14: 1_796_742_000n },
    { network: testnet, t13: 1_793_286_000n, t14: 1_795_532_400n },
  ])('$network.name runs through T13 and refuses T14', ({ network: { schedule }, t13, t14 }) => {
    expect(hardforkAt(schedule, t13 - 1n)).toBe('T12')
    expect(hardforkAt(schedule, t14 - 1n)).toBe('T13')
    expect(() => hardforkAt(schedule, t14)).toThrow(NotImplementedError)
    expect(() => hardforkAt(schedule, t14)).toThrow('T14')
  })

  test.each([
    { name: 'an early mainnet file', id: 4217n, times: { T0: 0n, T1: 1_770_908_400n }, adds: true },
    { name: 'another chain id', id: 1n, times: { T0: 0n, T1: 1_770_908_400n }, adds: false },
    { name: 'a dev chain with its id', id: 4217n, times: { T0: 0n }, adds: false },
    { name: 'a moved fork', id: 4217n, times: { T0: 0n, T1: 5n }, adds: false },
    {
      name: 'an early later fork',
      id: 4217n,
      times: { ...mainnet.schedule.times, T13: 1_791_900_000n },
      adds: false,
    },
  ])('later forks are added to $name: $adds', ({ id, times, adds }) => {
    expect(completeSchedule(id, { times })).toEqual(adds ? mainnet.schedule : { times })
  })
})
