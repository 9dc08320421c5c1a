import { InputError } from '../protocol/errors.js'
import { strictObject } from '../protocol/input/arguments.js'
import type { JsonReader } from '../protocol/input/reader.js'
import { max } from '../protocol/math.js'

/** Gives blocks their time, in milliseconds. A value: changing it makes a new one. */
export interface Clock {
  /** Set for a stepped clock: each block is this long after its parent. Else it reads `Date.now()`. */
  readonly step: bigint | undefined
  /** How far a system clock is ahead of `Date.now()`. */
  readonly offset: bigint
  /** A time that was asked for the next block. */
  readonly next: bigint | undefined
}

/** The step that the option `clock` asks for. */
export function stepOf(clock: JsonReader | undefined): bigint | undefined {
  if (!clock || clock.value === 'system') return undefined
  const step = strictObject(clock, ['stepMs']).field('stepMs').quantity(48)
  if (step === 0n) throw clock.error('blocks must be at least 1 ms apart')
  return step
}

export function systemTime(): bigint {
  return BigInt(Date.now())
}

/** The time of the block after one at `parentTime`. Blocks must be at least 1 ms apart. */
export function nextBlockTime({ step, offset, next }: Clock, parentTime: bigint): bigint {
  return max(
    next ?? (step === undefined ? systemTime() + offset : parentTime + step),
    parentTime + 1n,
  )
}

/** A time that was asked for is used up, and the clock goes on from it. */
export function afterBlock(clock: Clock): Clock {
  if (clock.next === undefined) return clock
  return { step: clock.step, offset: clock.next - systemTime(), next: undefined }
}

export function withNextTime(clock: Clock, time: bigint, parentTime: bigint): Clock {
  if (time <= parentTime) {
    throw new InputError(
      `the next block cannot be at ${time} ms: the latest is at ${parentTime} ms`,
    )
  }
  return { ...clock, next: time }
}

export function advanced(clock: Clock, duration: bigint, parentTime: bigint): Clock {
  const isRunning = clock.step === undefined && clock.next === undefined
  if (isRunning) return { ...clock, offset: clock.offset + duration }
  return { ...clock, next: nextBlockTime(clock, parentTime) + duration }
}
