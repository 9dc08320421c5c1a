import { InputError, NotImplementedError } from './errors.js'

/** Tempo's forks in the order of their activation. */
export const hardforks = [
  'Genesis',
  'T0',
  'T1',
  'T1A',
  'T1B',
  'T1C',
  'T2',
  'T3',
  'T4',
  'T5',
  'T6',
  'T7',
  'T8',
  'T9',
  'T10',
  'T11',
  'T12',
  'T13',
] as const

export type Hardfork = (typeof hardforks)[number]

export const latestHardfork = hardforks[hardforks.length - 1] as Hardfork

/** Whether the name, in any letter case, is that of a fork after the latest. */
export function isLaterHardfork(name: string): boolean {
  const number = Number(/^t(\d+)[a-z]?$/i.exec(name)?.[1])
  const isLatest = name.toUpperCase() === latestHardfork
  return !isLatest && number >= Number.parseInt(latestHardfork.slice(1), 10)
}

/** Reads a fork's name in any letter case. */
export function parseHardfork(name: string): Hardfork {
  const hardfork = hardforks.find((known) => known.toLowerCase() === name.toLowerCase())
  if (hardfork) return hardfork
  if (isLaterHardfork(name)) {
    throw new NotImplementedError(
      `hardfork ${name.toUpperCase()} is not implemented: the latest is ${latestHardfork}`,
    )
  }
  throw new InputError(`unknown hardfork ${JSON.stringify(name)}: use ${hardforks.join(', ')}`)
}
