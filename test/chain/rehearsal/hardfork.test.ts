import { expect, test } from 'vitest'
import { rehearseHardfork } from '../../../chain/rehearsal/rehearsals.js'
import { FixtureChain } from '../../../chain/replay/fixture-chain.js'
import { readFixture } from '../../../chain/replay/read-fixture.js'
import { fixtureToJson } from '../../../chain/replay/write-fixture.js'
import { importBlock } from '../../../evm/block/import.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { loadVector, replayJson } from '../replay/vectors.js'
import { recordTransfers } from './transfers.js'

const kindsIn = (transaction: any) => transaction.changes.map(({ kind }: any) => kind)

test('trailing calldata breaks a transfer from T10 to T11, and takes no later one with it', async () => {
  const fixture = await recordTransfers('T10', [{ trailing: 20 }, {}, {}])
  const report = await rehearseHardfork({ fixture, to: 't11' })
  expect(report).toMatchObject({ ok: false, from: ['T10'], to: 'T11', totals: { broken: 1 } })
  expect(report.groups).toMatchObject([
    { contract: 'TIP20', function: 'transfer', transactions: 3, changes: { newlyReverting: 1 } },
  ])
  const [broken] = report.transactions
  expect(broken).toMatchObject({ block: 1, broken: true, after: { status: 'reverted' } })
  expect(broken!.changes[0]!.after).toContain('20 trailing bytes')
  expect(await rehearseHardfork({ fixture, to: 'T12' })).toMatchObject({
    ok: true,
    totals: { broken: 0 },
  })
})

test('a refused transaction leaves no nonce gap for those after it', async () => {
  const fixture = await recordTransfers('T0', [{ gasLimit: 100_000n }, {}, {}])
  const report = await rehearseHardfork({ fixture, to: 'T1' })
  expect(report.transactions.map(kindsIn)[0]).toEqual(['newlyRefused'])
  expect(report.totals).toMatchObject({ transactions: 3, broken: 1 })
})

test('a doubled base fee doubles the fee, and shows in neither logs nor storage', async () => {
  const report = await rehearseHardfork({
    fixture: await recordTransfers('T0', [{}, {}]),
    to: 'T1',
  })
  const second = report.transactions[1]!
  expect(kindsIn(second)).toEqual(['fee'])
  expect(second.before.fee).toBe(String(Math.ceil(second.before.gasUsed / 100)))
  expect(second.after!.fee).toBe(String(Math.ceil(second.before.gasUsed / 50)))
  expect(report.notes.join()).toContain('fixed at 20,000,000,000')
})

test('a fee cap below the new base fee is underpriced, unless the recorded fee is kept', async () => {
  const fixture = await recordTransfers('T0', [{ maxFeePerGas: 10_000_000_000n }])
  const report = await rehearseHardfork({ fixture, to: 'T1' })
  expect(report.ok).toBe(false)
  expect(kindsIn(report.transactions[0])).toEqual(['underpriced', 'gas', 'fee'])
  expect((await rehearseHardfork({ fixture, to: 'T1', keepBaseFee: true })).ok).toBe(true)
})

test('a floating base fee starts at its cap of 12 gwei', async () => {
  const report = await rehearseHardfork({ fixture: await recordTransfers('T6', [{}]), to: 'T7' })
  const { gasUsed, fee } = report.transactions[0]!.after!
  expect(fee).toBe(String(Math.ceil((gasUsed * 12) / 1000)))
})

test("nothing changes under a fixture's own fork", async () => {
  const report = await rehearseHardfork({ fixture: loadVector('dex/dex-flip.t3'), to: 'T3' })
  expect(report).toMatchObject({ ok: true, transactions: [] })
  expect(report.totals.unchanged).toBeGreaterThan(20)
})

test('logs and storage are told by name, and the saved fixture replays', async () => {
  const fixture = loadVector('dex/dex-flip.t3')
  const report = await rehearseHardfork({ fixture, to: 'T13', withFixture: true })
  const changes = report.transactions.flatMap((each) => each.changes)
  expect(changes).toContainEqual(expect.objectContaining({ subject: 'StablecoinDEX nextOrderId' }))
  expect(
    changes.some(({ kind, after }) => kind === 'logs' && after.startsWith('OrderFlipped(')),
  ).toBe(true)
  expect(report.fixture!.blocks).toHaveLength(report.totals.transactions)
  expect(await replayJson(report.fixture)).toEqual({ status: 'passed' })
})

test('what a witness cannot tell is undetermined', async () => {
  const whole = readFixture(new JsonReader(await recordTransfers('T4', [{}])))
  const { network, head, state } = new FixtureChain(whole)
  const recording = state.recordWitness()
  const scope = { parent: head, state: recording.state, blockHash: () => head.hash }
  await importBlock(network, (whole.blocks[0] as any).block, scope)
  const { nodes, codes } = recording.witness
  const fixture = fixtureToJson({ ...whole, witness: { state: nodes, codes, headers: [head] } })

  expect((await rehearseHardfork({ fixture, to: 'T4' })).ok).toBe(true)
  const report = await rehearseHardfork({ fixture, to: 'T13', withFixture: true })
  expect(report).toMatchObject({ ok: false, totals: { broken: 0, undetermined: 1 } })
  expect(report.transactions[0]!.after).toBeUndefined()
  expect(await replayJson(report.fixture)).toEqual({ status: 'passed' })
})

test('a fixture that fails under its own rules, or a fork that we lack, is refused', async () => {
  const fixture = await recordTransfers('T10', [{}])
  await expect(rehearseHardfork({ fixture, to: 'T14' })).rejects.toThrow('T14 is not implemented')
  fixture.blocks[0].expect.transactions[0].gasUsed = '0x1'
  await expect(rehearseHardfork({ fixture, to: 'T11' })).rejects.toThrow('in block 1, gasUsed')
})
