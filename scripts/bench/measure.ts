import { deepStrictEqual } from 'node:assert'

/** Wall-clock time, and what the work produced. */
export interface Run<Result = unknown> {
  readonly milliseconds: number
  readonly result: Result
}

export async function timed<Result>(work: () => Result | Promise<Result>): Promise<Run<Result>> {
  const start = performance.now()
  const result = await work()
  return { milliseconds: performance.now() - start, result }
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((left, right) => left - right)
  const middle = (sorted.length - 1) / 2
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2
}

export async function medianTime(rounds: number, measure: () => Promise<Run>): Promise<number> {
  const samples: number[] = []
  while (samples.length < rounds) samples.push((await measure()).milliseconds)
  return median(samples)
}

/**
 * Runs the contenders in turn, so that a slow spell of the machine hits them alike, and gives each
 * one's median. Fails unless all produce the same result in every round.
 */
export async function race<Name extends string>(
  rounds: number,
  contenders: Record<Name, (round: number) => Promise<Run>>,
): Promise<Record<Name, number>> {
  const names = Object.keys(contenders) as Name[]
  const samples = new Map(names.map((name) => [name, [] as number[]]))
  for (let round = 0; round < rounds; round++) {
    let first: Run | undefined
    for (const name of names) {
      const run = await contenders[name](round)
      first ??= run
      deepStrictEqual(run.result, first.result)
      samples.get(name)?.push(run.milliseconds)
    }
  }
  const medians = [...samples].map(([name, values]) => [name, median(values)])
  return Object.fromEntries(medians) as Record<Name, number>
}

/** What is still held after a full collection. */
export function retainedBytes(): number {
  if (!globalThis.gc) throw new Error('measuring memory needs node --expose-gc')
  // Buffers are released only by the collection after the one that finds them dead.
  globalThis.gc()
  globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  return heapUsed + arrayBuffers
}
