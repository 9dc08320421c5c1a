import { describe, expect, test } from 'vitest'
import type { Hardfork } from '../../protocol/hardforks.js'
import { actions } from './actions.js'
import { furnish, openScene } from './scene.js'
import { generateTransaction } from './transactions.js'

const seeds = (process.env.DIFFERENTIAL_SEEDS ?? '1').split(',')
const length = Number(process.env.DIFFERENTIAL_LENGTH ?? 100)
const stateCheckInterval = 100

const forks: Hardfork[] = ['T0', 'T1', 'T1A', 'T1B', 'T1C', 'T2', 'T3']

const mustSucceed = [
  ...Object.keys(actions),
  ...['legacy', 'eip2930', 'eip1559', 'eip7702', 'tempo', 'secp256k1', 'p256', 'webAuthn'],
  ...['2D nonce', 'expiring nonce', 'time window', 'sponsor', 'fee token', 'tip', 'access list'],
  ...['batch', 'tempo delegation', 'key authorization', 'key used at once', 'access key'],
  ...['tight gas', 'damaged calldata'],
].map((trait) => `${trait}: success`)

const mustFail = [
  ...['batch: revert', 'access key: revert', 'damaged calldata: revert', 'anyMethod: revert'],
  ...['tight gas: halt', 'tight gas: refused', 'spoiled: refused'],
]

/** Returns the traits and the fate of each transaction. Throws at the first difference. */
async function runAgainstAnvil(hardfork: Hardfork, seed: string) {
  const scene = await openScene(hardfork, seed)
  const { chains } = scene
  const results: { traits: string[]; fate: string }[] = []
  try {
    await furnish(scene)
    for (let index = 1; index <= length; index++) {
      const { signed, traits, onSuccess } = await generateTransaction(scene)
      const place = `${hardfork}, seed ${seed}, transaction ${index}`
      const outcome = await chains.send(signed.encoded, `${place} (${traits.join(', ')})`)
      if (outcome?.status === 'success') onSuccess(outcome.output)
      results.push({ traits, fate: outcome?.status ?? 'refused' })
      if (index % stateCheckInterval === 0 || index === length) {
        await chains.expectSameState(`the state after ${place}`)
      }
    }
  } finally {
    await chains.anvil.stop()
  }
  return results
}

describe.each(seeds)('generated transactions, seed %s', (seed) => {
  const runs = new Map<Hardfork, ReturnType<typeof runAgainstAnvil>>()
  const resultsAt = (hardfork: Hardfork) => {
    const run = runs.get(hardfork) ?? runAgainstAnvil(hardfork, seed)
    runs.set(hardfork, run)
    return run
  }
  const timeout = 60_000 + 500 * length

  test.each(forks)('at %s they do what they do on anvil', { timeout }, async (hardfork) => {
    const results = await resultsAt(hardfork)

    const successes = results.filter(({ fate }) => fate === 'success')
    expect(successes.length / length).toBeGreaterThan(0.5)
  })

  test('they cover every action, type and feature', { timeout: 7 * timeout }, async () => {
    const results = (await Promise.all(forks.map(resultsAt))).flat()

    const seen = results.flatMap(({ traits, fate }) => traits.map((trait) => `${trait}: ${fate}`))
    expect([...mustSucceed, ...mustFail].filter((each) => !seen.includes(each))).toEqual([])
  })
})
