import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { readHeader, readTransaction } from '../../../chain/fork/read-block.js'
import { recordBlocks } from '../../../chain/fork/record.js'
import { formatBlock } from '../../../chain/rpc/json/blocks.js'
import { formatEnvelope } from '../../../chain/rpc/json/transactions.js'
import { decodeTempoBlock } from '../../../protocol/block.js'
import { hexToBytes } from '../../../protocol/bytes.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { decodeTransaction } from '../../../protocol/transaction/envelope.js'
import { findFiles, readJsonFile } from '../../../scripts/cli/files.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { replayJson, vectorsFolder } from '../replay/vectors.js'
import { bob, keepHash, signed, startOrigin, store, transfer, word, write } from './chains.js'
import { methodNotFound } from './proxy.js'

const debugMethods = ['debug_executionWitness', 'debug_getRawBlock']
const passed = { status: 'passed' }

describe.each([
  { endpoint: 'with the debug methods', refused: ['eth_getProof'] },
  { endpoint: 'with proofs', refused: [...debugMethods, 'eth_getBlockReceipts'] },
])('recording from an endpoint $endpoint', ({ refused }) => {
  async function record(origin: Awaited<ReturnType<typeof startOrigin>>, from: bigint) {
    for (const method of refused) origin.proxy.refused.set(method, methodNotFound)
    return recordBlocks({
      url: `${origin.proxy.url}/secret-key`,
      from,
      to: origin.node.head.number,
    })
  }

  test.each(['T3', 'T13'])('gives a fixture that replays alone at %s', async (hardfork) => {
    const origin = await startOrigin({ hardfork })
    // The hashes of these slots share six nibbles, too many to search for the sibling.
    await origin.send(signed(2, [write(5167n, 1n), write(12437n, 2n)]))
    await origin.send(signed(3, [keepHash(1), write(5167n, 0n)]))
    await origin.send(signed(4, [transfer(bob, 2n ** 100n)]))
    await origin.rpc('evm_mine')
    const { fixture, result } = await record(origin, 5n)

    expect(result).toEqual(passed)
    expect(await replayJson(JSON.parse(JSON.stringify(fixture)))).toEqual(passed)
    const blocks = fixture.blocks as any[]
    expect(blocks.at(-1).expect.hash).toBe(origin.node.head.hash)
    expect(blocks[1].expect.transactions[0].status).toBe('0x0')
    expect(JSON.stringify(fixture)).not.toMatch(/secret|127\.0/)
  })

  test('takes along the zone runtimes that a fork installs', async () => {
    const code = (byte: number) => Uint8Array.of(0x60, byte)
    const upgraded = { portal: code(1), verifier: code(2), messenger: code(3) }
    const origin = await startOrigin({
      hardfork: 'T12',
      forkTimes: { T13: 2 },
      zoneRuntimes: { upgraded },
    })
    await origin.rpc('anvil_mine', 2)
    const { fixture, result } = await record(origin, 3n)

    expect(fixture.zoneRuntimes).toEqual({
      upgraded: { portal: '0x6001', verifier: '0x6002', messenger: '0x6003' },
    })
    expect(result).toEqual(passed)
  })

  test('keeps the blocks and names the difference where the chain did otherwise', async () => {
    const origin = await startOrigin()
    await origin.rpc('anvil_setStorageAt', store.address, word(100), word(7))
    await origin.rpc('evm_mine')
    await origin.send(signed(2, [transfer(bob, 1n)]))
    const { fixture, result } = await record(origin, 3n)

    expect(result).toMatchObject({
      status: 'failed',
      difference: { block: 4n, field: 'stateRoot' },
    })
    expect(fixture.blocks).toHaveLength(3)
  })
})

test.each([
  [
    'eth_getBlockReceipts',
    (list: any[]) => list.map((receipt) => ({ ...receipt, status: '0x0' })),
    'receiptsRoot',
  ],
  ['eth_getBlockByNumber', (block: any) => ({ ...block, transactions: [] }), 'transactionsRoot'],
])('a false answer to %s is no disagreement, but an error', async (method, tamper, root) => {
  const { proxy } = await startOrigin()
  proxy.refused.set('debug_getRawBlock', methodNotFound)
  proxy.tampered.set(method, tamper)
  await expect(recordBlocks({ url: proxy.url, from: 2n, to: 2n })).rejects.toThrow(
    `gave a false answer: the ${root} of block 2`,
  )
})

test('a witness that lacks nodes is filled from proofs', async () => {
  const { proxy } = await startOrigin()
  proxy.tampered.set('debug_executionWitness', (witness) => ({
    ...witness,
    state: witness.state.slice(3),
    codes: [],
  }))
  expect((await recordBlocks({ url: proxy.url, from: 2n, to: 3n })).result).toEqual(passed)
})

test('an endpoint with neither witnesses nor proofs is refused', async () => {
  const { proxy } = await startOrigin()
  for (const method of [...debugMethods, 'eth_getProof']) proxy.refused.set(method, methodNotFound)
  await expect(recordBlocks({ url: proxy.url, from: 2n, to: 2n })).rejects.toThrow(
    'a recording needs debug_executionWitness, or proofs',
  )
})

test('every kind of transaction in the vectors is rebuilt from its JSON', () => {
  const kinds = new Set<string>()
  for (const file of findFiles(
    [vectorsFolder],
    /(signatures|authorization-lists|envelope-types|fee-payer|call-scopes)\.t3\.json\.gz$/i,
  )) {
    const listed = (readJsonFile(file).value as any).blocks.flatMap(
      (block: any) => block.transactions ?? [],
    )
    for (const { raw, expect: recorded } of listed.filter(
      (each: any) => each.expect?.hash && !each.expect.rejected,
    )) {
      const original = decodeTransaction(hexToBytes(raw))
      expect(readTransaction(new JsonReader(formatEnvelope(original))).hash).toBe(recorded.hash)
      kinds.add(original.transaction.type).add(original.signature.type)
    }
  }
  expect([...kinds].sort()).toEqual([
    'eip1559',
    'eip2930',
    'eip7702',
    'keychain',
    'legacy',
    'p256',
    'secp256k1',
    'tempo',
    'webAuthn',
  ])
})

describeShared('mainnet blocks', () => {
  test('are rebuilt from their JSON', () => {
    const blocks = JSON.parse(readFileSync(sharedPath('mainnet/raw-blocks.json'), 'utf8'))
    expect(blocks.length).toBeGreaterThan(0)
    for (const { rlp } of blocks) {
      const block = decodeTempoBlock(hexToBytes(rlp))
      const json = new JsonReader(formatBlock(block, true))
      expect(readHeader(json)).toEqual(block.header)
      const rebuilt = json.field('transactions').array().map(readTransaction)
      expect(rebuilt.map(({ hash }) => hash)).toEqual(block.transactions.map(({ hash }) => hash))
    }
  })
})
