import assert from 'node:assert/strict'
import { createSimulator } from '../../chain/index.js'
import { inProcess } from './client.js'
import { type GrowthCase, growthCases } from './growth-cases.js'
import { retainedBytes, timed } from './measure.js'

// Takes one measurement in a process whose heap holds nothing else, and prints it as JSON:
// node --expose-gc probe.js <growth case> <size>, or probe.js history <blocks>...

export interface Footprint {
  readonly milliseconds: number
  readonly bytes: number
}

const history = 1000
/** Keeps the input and the result from being collected before they are weighed. */
const held: unknown[] = []

async function grow({ prepare, size: warmUpSize }: GrowthCase, size: number): Promise<Footprint[]> {
  // Without this, compiling would make the small size slow and so flatter the ratio.
  await (await prepare(warmUpSize))()
  const work = await prepare(size)
  const before = retainedBytes()
  const { milliseconds, result } = await timed(work)
  held.push(work, result)
  return [{ milliseconds, bytes: retainedBytes() - before }]
}

async function mineEmptyBlocks(heights: readonly number[]): Promise<Footprint[]> {
  const simulator = await createSimulator({ history, clock: { stepMs: 500 } })
  const footprints: Footprint[] = []
  for (const [index, height] of heights.entries()) {
    const blocks = height - (heights[index - 1] ?? 0)
    const { milliseconds } = await timed(() => simulator.mine({ blocks }))
    footprints.push({ milliseconds: milliseconds / blocks, bytes: retainedBytes() })
    assert.equal(Number(await inProcess(simulator).call('eth_blockNumber')), height)
  }
  return footprints
}

const [name = '', ...sizes] = process.argv.slice(2)
const growthCase = growthCases[name]
const measured = growthCase
  ? grow(growthCase, Number(sizes[0]))
  : mineEmptyBlocks(sizes.map(Number))
console.log(JSON.stringify(await measured))
