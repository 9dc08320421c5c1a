import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import type { Fixture, WholeBlock } from '../../../chain/replay/fixture.js'
import { readFixture } from '../../../chain/replay/read-fixture.js'
import { fixtureToJson } from '../../../chain/replay/write-fixture.js'
import { importBlock } from '../../../evm/block/import.js'
import { TempoNetwork } from '../../../evm/tempo/network.js'
import { zeroHash } from '../../../protocol/bytes.js'
import { sealHeader } from '../../../protocol/header.js'
import { readJson } from '../../../protocol/input/reader.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { orderedTrieRoot } from '../../../state/trie/ordered-root.js'
import { WorldState } from '../../../state/world-state.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { flip } from './changes.js'
import { replayJson } from './vectors.js'

const passed = { status: 'passed' }

describeShared("mainnet's first blocks", () => {
  const text = () => readFileSync(sharedPath('mainnet/blocks-from-genesis.json'), 'utf8')

  function load(): { fixture: Fixture; first: WholeBlock } {
    const fixture = readFixture(readJson(text()))
    return { fixture, first: fixture.blocks[0] as WholeBlock }
  }

  function replayFirst(change: (first: WholeBlock) => Partial<WholeBlock>) {
    const { fixture, first } = load()
    return replayJson(fixtureToJson({ ...fixture, blocks: [{ ...first, ...change(first) }] }))
  }

  function withHeader({ block }: WholeBlock, fields: object, transactions = block.transactions) {
    const transactionsRoot = orderedTrieRoot(transactions.map(({ encoded }) => encoded))
    const header = sealHeader({ ...block.header, transactionsRoot, ...fields })
    return { block: { ...block, header, transactions } }
  }

  test("arrive at mainnet's state roots", async () => {
    const numbers: bigint[] = []
    const onBlock = ({ block }) => numbers.push(block.block.header.number)
    expect(await replayJson(JSON.parse(text()), { onBlock })).toEqual(passed)
    expect([numbers.length, numbers[0], numbers.at(-1)]).toEqual([13, 3211n, 3858n])
  })

  test('are written as they were read', () => {
    expect(fixtureToJson(load().fixture).blocks).toEqual(JSON.parse(text()).blocks)
  })

  test.each(['stateRoot', 'receiptsRoot', 'transactionsRoot'] as const)(
    'a header with another %s shows both values',
    async (field) => {
      const actual = load().first.block.header[field]
      expect(await replayFirst((first) => withHeader(first, { [field]: zeroHash }))).toMatchObject({
        difference: { block: 3211n, field, expected: zeroHash, actual },
      })
    },
  )

  test('an invalid transaction is named with its reason', async () => {
    const { difference } = await replayFirst((first) =>
      withHeader(first, {}, [first.block.transactions[0]!, ...first.block.transactions]),
    )
    expect(difference).toMatchObject({ transaction: 1, actual: expect.stringMatching(/nonce/i) })
  })

  test.each([
    [{ hash: zeroHash }, 'hash'],
    [{ gasUsed: 1n }, 'gasUsed'],
    [{ stateRoot: zeroHash }, 'stateRoot'],
    [{ transactions: [{}] }, 'transactions.length'],
    [{ transactions: [{}, { status: 0n }] }, 'status'],
  ])("a whole block's expectation %o is checked", async (expectation, field) => {
    expect((await replayFirst(() => ({ expect: expectation }))).difference.field).toBe(field)
  })

  test('a finer expectation speaks before the root', async () => {
    const { difference } = await replayFirst((first) => ({
      ...withHeader(first, { stateRoot: zeroHash }),
      expect: { stateDiff: new Map() },
    }))
    expect(difference.field).toMatch(/^stateDiff\.0x/)
    expect(difference.details.at(-1)).toContain('StateRoot')
  })

  test("a parent header must be the block's parent, on the current state", async () => {
    const json = JSON.parse(text())
    const [first, second] = json.blocks
    const fieldOf = async (block: object) =>
      (await replayJson({ ...json, blocks: [block] })).difference.field
    expect(await fieldOf(second)).toBe('parentHeader.stateRoot')
    expect(await fieldOf({ ...first, parentHeader: second.parentHeader })).toBe('parentHeader.hash')
  })

  test('an impersonated sender reaches the same state root', async () => {
    const result = await replayFirst((first) => {
      const [real, ...rest] = first.block.transactions
      const madeUp = impersonateTransaction(real!.transaction, real!.sender)
      return { ...withHeader(first, {}, [madeUp, ...rest]), impersonated: [madeUp.hash] }
    })
    expect(result).toEqual(passed)
  })

  async function witnessed(): Promise<any> {
    const { fixture, first } = load()
    const { state, witness } = WorldState.fromAccounts(fixture.genesis.alloc).recordWitness()
    const parent = first.parentHeader!
    const network = new TempoNetwork(fixture.genesis)
    await importBlock(network, first.block, { parent, state, blockHash: () => parent.hash })
    return fixtureToJson({
      genesis: fixture.genesis,
      witness: { state: witness.nodes, codes: witness.codes, headers: [parent] },
      blocks: [{ kind: 'whole', block: first.block }],
    })
  }

  test('a block replays from its witness alone', async () => {
    const json = await witnessed()
    expect(json.genesis.alloc).toBeUndefined()
    expect(await replayJson(json)).toEqual(passed)
  })

  test('a witness with any one node missing or changed is refused by name', async () => {
    const json = await witnessed()
    const { state } = json.witness
    expect(state.length).toBeGreaterThan(5)
    for (const [index, node] of state.entries()) {
      for (const nodes of [state.toSpliced(index, 1), state.with(index, flip(node))]) {
        await expect(
          replayJson({ ...json, witness: { ...json.witness, state: nodes } }),
        ).rejects.toMatchObject({
          name: 'IncompleteWitnessError',
          message: expect.stringMatching(/block 3211 .* missing trie node 0x[0-9a-f]{64} at /),
        })
      }
    }
  })

  test("a witness's headers must form a chain", async () => {
    const json = await witnessed()
    json.witness.headers.push(JSON.parse(text()).blocks[1].parentHeader)
    await expect(replayJson(json)).rejects.toThrow('witness.headers[0]: is not the parent')
  })
})
