import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { type GrowthCase, growthCases } from './growth-cases.js'
import { median } from './measure.js'
import type { Footprint } from './probe.js'
import { type Benchmark, count, duration, megabytes, times } from './table.js'

const probePath = fileURLToPath(new URL('probe.js', import.meta.url))

function probe(name: string, ...sizes: readonly number[]): Footprint[] {
  const args = ['--expose-gc', probePath, name, ...sizes.map(String)]
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }))
}

function medianFootprint(rounds: number, name: string, size: number): Footprint {
  const footprints = Array.from({ length: rounds }, () => probe(name, size)).flat()
  return {
    milliseconds: median(footprints.map(({ milliseconds }) => milliseconds)),
    bytes: median(footprints.map(({ bytes }) => bytes)),
  }
}

function tenfold([name, { label, size }]: [string, GrowthCase]): Benchmark {
  return {
    name: `growth-${name}`,
    async run(rounds) {
      const small = medianFootprint(rounds, name, size)
      const large = medianFootprint(rounds, name, 10 * size)
      const row = [
        label,
        `${count(size)} → ${count(10 * size)}`,
        `${duration(small.milliseconds)} → ${duration(large.milliseconds)}`,
        times(large.milliseconds / small.milliseconds),
        `${megabytes(small.bytes)} → ${megabytes(large.bytes)}`,
        times(large.bytes / small.bytes),
      ]
      const columns = ['What grows', 'Size', 'Time', 'Growth', 'Memory', 'Growth']
      return { title: 'Ten times the size', columns, rows: [row] }
    },
  }
}

const prunedHistory: Benchmark = {
  name: 'history',
  async run() {
    const heights = [10_000, 20_000, 50_000, 100_000]
    const rows = probe('history', ...heights).map(({ milliseconds, bytes }, index) => [
      count(heights[index] as number),
      duration(milliseconds),
      megabytes(bytes),
    ])
    const columns = ['Blocks mined', 'Time for a block', 'Memory of the process']
    return { title: 'Empty blocks with `history: 1000`', columns, rows }
  },
}

export const growthBenchmarks: readonly Benchmark[] = [
  ...Object.entries(growthCases).map(tenfold),
  prunedHistory,
]
