import { type Command, InvalidArgumentError } from 'commander'

/** One of `count` parts. `index` is counted from 0. */
export interface Shard {
  readonly index: number
  readonly count: number
}

export function positiveInteger(text: string): number {
  const value = /^\d+$/.test(text) ? Number(text) : 0
  if (value >= 1 && Number.isSafeInteger(value)) return value
  throw new InvalidArgumentError('It must be a whole number, at least 1.')
}

export function parseShard(text: string): Shard {
  const [, part = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.map(Number) ?? []
  if (part >= 1 && part <= count) return { index: part - 1, count }
  throw new InvalidArgumentError('It must be I/N with I from 1 to N, such as 2/4.')
}

/** Refuses `flag` without `needed`. The library does too, but in the names of its own options. */
export function needs(command: Command, flag: string, needed: string): Command {
  const isGiven = (long: string): boolean =>
    command.options.some(
      (option) =>
        option.long === long && command.getOptionValueSource(option.attributeName()) === 'cli',
    )
  return command.hook('preAction', () => {
    if (isGiven(flag) && !isGiven(needed)) command.error(`error: ${flag} needs ${needed}`)
  })
}
