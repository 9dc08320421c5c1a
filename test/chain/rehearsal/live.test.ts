import { describe, expect, test } from 'vitest'
import { recordBlocks } from '../../../chain/fork/record.js'
import { rehearseHardfork, rehearseMigration } from '../../../chain/rehearsal/rehearsals.js'
import { alice, startChain, startOrigin } from '../fork/chains.js'
import { methodNotFound, startProxy } from '../fork/proxy.js'

describe('a hardfork rehearsal on a live chain', () => {
  test('can be done offline, on a recording', async () => {
    const { proxy } = await startOrigin({ hardfork: 'T1' })
    const { fixture } = await recordBlocks({ url: proxy.url, from: 2n, to: 3n })
    const { totals } = await rehearseHardfork({ fixture, to: 'T13' })
    expect(totals).toMatchObject({ transactions: 2, undetermined: 0, broken: 0 })
  })

  test.each([
    { servesProofs: true, undetermined: 0 },
    { servesProofs: false, undetermined: 2 },
  ])('fetches what only the other fork reads: proofs $servesProofs', async (row) => {
    const { proxy } = await startOrigin({ hardfork: 'T3' })
    // Refused while recording, so that the recording holds only what its own fork read.
    proxy.refused.set('eth_getProof', methodNotFound)
    const onProgress = (message: string) => {
      if (row.servesProofs && message.startsWith('block')) proxy.refused.clear()
    }
    const forkUrl = `${proxy.url}/secret-key`
    const live = await rehearseHardfork({ forkUrl, blocks: 2, to: 'T13', onProgress })

    expect(live.totals).toMatchObject({ blocks: 2, undetermined: row.undetermined, broken: 0 })
    expect(live.source).toBe('blocks 2 to 3 of chain 1337')
    expect(JSON.stringify(live)).not.toContain('secret')
  })

  test.each([
    [{ fixture: {}, forkUrl: 'unused' }, 'not both'],
    [{ fixture: {}, blocks: 1 }, 'needs the option forkUrl'],
  ])('refuses %j', async (options, message) => {
    await expect(rehearseHardfork({ ...options, to: 'T13' })).rejects.toThrow(message)
  })
})

describe('a migration rehearsal on a live chain', () => {
  async function chainWith(registry: 'v1' | 'v2', hardfork: string) {
    const chain = await startChain({ hardfork, chainId: 77, epochs: { validators: 2, registry } })
    await chain.rpc('evm_mine')
    const { url } = await startProxy((call) => chain.connection.request(call))
    return { url, epochs: chain.runtime.epochs! }
  }

  test("migrates that chain's entries", async () => {
    const { url, epochs } = await chainWith('v1', 'T1C')
    const report = await rehearseMigration({ forkUrl: url, forkBlockNumber: 1 })

    expect(report).toMatchObject({ ok: true, chainId: 77, source: 'block 1 of chain 77' })
    expect(report.v2).toMatchObject({ initialized: true, owner: alice })
    expect(report.v2.validators.map(({ publicKey }) => publicKey).sort()).toEqual(
      [...epochs.committee()].sort(),
    )
  })

  test('refuses a chain that has migrated', async () => {
    const { url } = await chainWith('v2', 'T3')
    await expect(rehearseMigration({ forkUrl: url })).rejects.toThrow('take an earlier block')
  })
})
