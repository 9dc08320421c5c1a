import { describe, expect, test } from 'vitest'
import { FixtureChain } from '../../../chain/replay/fixture-chain.js'
import { readFixture } from '../../../chain/replay/read-fixture.js'
import { fixtureToJson } from '../../../chain/replay/write-fixture.js'
import { zoneVerifierAddress } from '../../../protocol/addresses.js'
import { bytesToHex, hexToBytes } from '../../../protocol/bytes.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { decodeTransaction } from '../../../protocol/transaction/envelope.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { changedVector, edit, pathUsd } from './changes.js'
import { loadVector, replayJson } from './vectors.js'

const passed = { status: 'passed' }
const read = (json: unknown) => readFixture(new JsonReader(json, 'fixture.json'))
const hash = `0x${'11'.repeat(32)}`

describe('reading', () => {
  test.each([
    ['format', undefined, 'format: required field is missing'],
    ['format', 'tempo-sim/fixture@2', 'format: unknown format "tempo-sim/fixture@2"'],
    ['blocks', {}, 'blocks: expected an array'],
    ['genesis.alloc', undefined, 'genesis.alloc: required field is missing'],
    ['blocks.1.coinbase', undefined, 'blocks[1].coinbase: required field is missing'],
    ['blocks.0', {}, 'blocks[0].rlp: required field is missing'],
    ['blocks.0', { rlp: '0xc0' }, 'blocks[0].rlp: block must have 3 or 4 items'],
    ['blocks.0.rlp', '0xc0', 'blocks[0].number: has no place beside "rlp"'],
    ['blocks.0.expected', {}, 'blocks[0].expected: unknown field; is it "expect"?'],
    ['blocks.0.stateRoot', hash, 'blocks[0].stateRoot: belongs inside "expect"'],
    ['blocks.0.expect.state_root', hash, 'blocks[0].expect.state_root: unknown field; is it'],
    ['blocks.0.expect.hash', hash, 'blocks[0].expect.hash: unknown field'],
    ['blocks.0.transactions.0.expect.gas', 1, 'blocks[0].transactions[0].expect.gas: unknown'],
    ['blocks.0.impersonated', [hash], 'blocks[0].impersonated[0]: is not the hash of a'],
    ['witness', { state: [], headers: [] }, 'genesis.alloc: must be empty'],
    ['zoneRuntimes', { initial: {} }, 'zoneRuntimes.initial.portal: required field is missing'],
  ])('%s as %j is refused', (path, value, message) => {
    expect(() => read(changedVector(edit(path, value)))).toThrow(`fixture.json: ${message}`)
  })

  test('remarks and unrelated fields pass', async () => {
    const json = changedVector(edit('blocks.0.expect._why', 'a remark'))
    expect(await replayJson({ ...json, recordedBy: 'someone' })).toEqual(passed)
  })
})

test.each(['evm/self-destruct.t3', 'transactions/malformed-encodings.t3'])(
  'writing %s gives back its blocks and what they start from',
  (name) => {
    const json = loadVector(name)
    const written = fixtureToJson(read(json))
    expect({ ...written, genesis: null }).toEqual({ ...json, genesis: null })
    expect(read(written).genesis).toEqual(read(json).genesis)
  },
)

test('setState is applied before its block, and is no part of the diff', async () => {
  const stray = `0x${'ab'.repeat(20)}`
  const json = changedVector((json) => {
    json.expect = undefined
    json.blocks[0].setState = { [pathUsd]: json.genesis.alloc[pathUsd], [stray]: null }
    json.genesis.alloc[pathUsd] = undefined
    json.genesis.alloc[stray] = { balance: '0x1', storage: { '0x1': '0x1' } }
  })
  expect(await replayJson(fixtureToJson(read(JSON.parse(JSON.stringify(json)))))).toEqual(passed)
})

describe('a made-up signature', () => {
  function impersonating(change: (transaction: any) => any = (transaction) => transaction) {
    return changedVector(({ blocks: [block] }) => {
      const [first] = block.transactions
      const { transaction } = decodeTransaction(hexToBytes(first.raw))
      const signed = impersonateTransaction(change(transaction), first.expect.from)
      first.raw = bytesToHex(signed.encoded)
      first.expect.hash = block.expect.transactionsRoot = undefined
      block.impersonated = [signed.hash]
    })
  }

  test('stands for its sender where the block lists it', async () => {
    expect(await replayJson(fixtureToJson(read(impersonating())))).toEqual(passed)
  })

  test('is invalid anywhere else', async () => {
    const json = impersonating()
    json.blocks[0].impersonated = []
    expect((await replayJson(json)).difference.actual).toContain('InvalidSignature')
  })

  test('BLOCKHASH of a block that has no header is an error', async () => {
    // Returns the hash of the block before its own.
    const code = '0x60014303405f5260205ff3'
    const to = `0x${'ab'.repeat(20)}`
    const json = impersonating((transaction) => ({ ...transaction, to }))
    Object.assign(json.blocks[0], { number: 9, setState: { [to]: { code } } })
    await expect(replayJson(json)).rejects.toMatchObject({
      name: 'UnknownBlockHashError',
      message: expect.stringContaining('block 8'),
    })
  })
})

describe('zone runtimes', () => {
  const set = { portal: '0x01', verifier: '0x02', messenger: '0x03' }
  const crossingT10 = () =>
    changedVector((json) => {
      json.genesis.config.t10Time = json.blocks[0].timestamp
      json.blocks = [{ ...json.blocks[0], transactions: [], expect: undefined }]
    })

  test('are installed from the fixture', async () => {
    const fixture = read(fixtureToJson(read({ ...crossingT10(), zoneRuntimes: { initial: set } })))
    const { state } = await new FixtureChain(fixture).execute(fixture.blocks[0]!)
    expect(state.code(zoneVerifierAddress)).toEqual(Uint8Array.of(2))
  })

  test('are missed aloud', async () => {
    const warnings: string[] = []
    await replayJson(crossingT10(), { onWarning: (message) => warnings.push(message) })
    expect(warnings).toEqual([expect.stringContaining('zoneRuntimes.initial')])
  })
})
