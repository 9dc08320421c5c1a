import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { bytesToHex } from '../../../protocol/bytes.js'
import { emptyRequestsHash } from '../../../protocol/header.js'
import { replayCase } from './corpus.js'
import { buildPeerCase } from './peer-chain.js'
import { randomChain } from './random-chain.js'

describe('random blocks that @ethereumjs/vm built', () => {
  test.each([
    { network: 'Prague', before: 'prague', after: 'prague', seed: 1, chains: 3 },
    { network: 'Osaka', before: 'osaka', after: 'osaka', seed: 2, chains: 3 },
    { network: 'CancunToPragueAtTime15k', before: 'cancun', after: 'prague', seed: 3, chains: 1 },
    { network: 'PragueToOsakaAtTime15k', before: 'prague', after: 'osaka', seed: 4, chains: 1 },
  ] as const)('import with the same roots on $network', async (row) => {
    const built = []
    const chains = fc.sample(randomChain(row.before, row.after), {
      seed: row.seed,
      numRuns: row.chains,
      unbiased: true,
    })
    for (const { pre, blocks } of chains) {
      const peer = await buildPeerCase(row.network, pre, blocks)
      expect(await replayCase(peer.testCase)).toBe('passed')
      built.push(...peer.blocks)
    }

    const types = new Set(built.flatMap(({ transactions }) => transactions.map(({ type }) => type)))
    expect([...types].sort()).toEqual([0, 1, 2, 3, 4])
    const requestHashes = built.flatMap(({ header }) => header.requestsHash ?? [])
    expect(requestHashes.some((hash) => bytesToHex(hash) !== emptyRequestsHash)).toBe(true)
  })
})
