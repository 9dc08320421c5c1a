import { readFileSync } from 'node:fs'
import { toFunctionSelector } from 'viem'
import { expect, test } from 'vitest'
import { readPlan } from '../../../chain/rehearsal/migration/plan.js'
import { rehearseOn } from '../../../chain/rehearsal/migration/rehearse.js'
import { MigrationRun } from '../../../chain/rehearsal/migration/run.js'
import { genesisBeforeT2, genesisSource } from '../../../chain/rehearsal/migration/source.js'
import { readValidatorList } from '../../../chain/rehearsal/migration/validator-list.js'
import { signProofOfPossession } from '../../../chain/rehearsal/proof.js'
import { rehearseMigration } from '../../../chain/rehearsal/rehearsals.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { replayJson } from '../replay/vectors.js'
import { validatorList } from './validators.js'

const codes = (report: any, severity = 'error') =>
  report.findings.filter((each: any) => each.severity === severity).map(({ code }: any) => code)
const reasons = (report: any) => report.validators.map(({ reason }: any) => reason)
const address = (byte: string) => `0x${byte.repeat(20)}`
const four = validatorList(4)

describeShared('a real genesis', () => {
  test.each([
    ['presto', '0x45dd2bdd91cf0597b8d6dd0632e0fed836aa7c35addc89752c034801bcb3acae'],
    ['moderato', '0x8cd2e02cd30acdd8ef29d9200ef2b7967e1e9fe2eba68939567f1128d35d67d6'],
  ])('%s migrates its four validators', async (name, firstKey) => {
    const genesis = readFileSync(sharedPath('genesis', `${name}.json`))
    const plan = [
      { action: 'setFeeRecipient', validator: 0, feeRecipient: address('77'), epoch: 1 },
    ]
    const report = await rehearseMigration({ genesis, plan })
    expect(report.ok).toBe(true)
    expect(report.validators.map(({ outcome }) => outcome)).toEqual(Array(4).fill('migrated'))
    expect(report.validators[0]).toMatchObject({ publicKey: firstKey, after: { index: 3 } })
    expect(report.epochs.at(-1)).toMatchObject({ source: 'v2', threshold: 3 })
    expect(report.notes.join()).toMatch(/shortened from 21,600.*impersonated/)
  })
})

test('each skip has its reason, the calls go in reverse, and the recording replays', async () => {
  const validators = validatorList(8, {
    0: { publicKey: `0x02${'00'.repeat(31)}` },
    1: { outboundAddress: 'example.org:1', active: false },
    2: { publicKey: validatorList(8)[7].publicKey, active: false },
    3: { inboundAddress: '10.0.0.7:09000' },
  })
  const report = await rehearseMigration({ validators, withFixture: true })
  expect(reasons(report).slice(0, 5)).toEqual([
    'invalidPublicKey',
    'invalidOutboundAddress',
    'duplicatePublicKey',
    'duplicateIngress',
    undefined,
  ])
  expect(report.validators[3]!.explanation).toContain('entry 6')
  expect(codes(report)).toEqual(['validatorLost', 'validatorLost'])
  const migrate = toFunctionSelector('migrateValidator(uint64)')
  expect(report.calls.map(({ data }) => data)).toEqual([
    ...[7, 6, 5, 4, 3, 2, 1, 0].map((index) => migrate + String(index).padStart(64, '0')),
    toFunctionSelector('initializeIfMigrated()'),
  ])
  expect(await replayJson(report.fixture)).toEqual({ status: 'passed' })
})

test('an entry that reverts blocks the migration, and later ones like it are named too', async () => {
  const hostName = { inboundAddress: 'example.org:9000' }
  const report = await rehearseMigration({
    validators: validatorList(4, { 0: hostName, 2: hostName }),
  })
  expect(reasons(report)).toEqual(['reverts', 'notReached', 'reverts', undefined])
  expect(report.calls.at(-1)).toMatchObject({
    status: 'reverted',
    error: expect.stringContaining('NotIpPort'),
  })
  expect(report).toMatchObject({ ok: false, v2: { initialized: false } })
})

test.each([
  [256, 'can never be initialized'],
  [258, 'drop the other 256 entries'],
])('%i entries overflow the count', async (size, effect) => {
  const validators = Array.from({ length: size }, (_, index) => ({
    ...four[index % 4],
    address: `0x${String(index + 1).padStart(40, '0')}`,
    active: index < 4,
  }))
  const report = await rehearseMigration({ validators })
  expect(codes(report)).toEqual(['tooManyEntries', 'stepFailed'])
  expect(report.findings[0]!.message).toContain(effect)
  expect(report.calls).toHaveLength(1)
})

test('V1 changes in mid-migration are lost on V2', async () => {
  const plan = [
    { action: 'v1Add', afterEntries: 1 },
    { action: 'v1Update', validator: 3, ingress: '10.9.9.9:1', afterEntries: 2 },
    { action: 'v1Update', validator: 0, ingress: '10.8.8.8:1', afterEntries: 2 },
    { action: 'v1ChangeOwner', address: address('99'), afterEntries: 3 },
  ]
  const report = await rehearseMigration({ validators: four, plan })
  expect(reasons(report)).toEqual([undefined, undefined, undefined, undefined, 'addedTooLate'])
  expect(report.validators[0]!.after!.ingress).toBe('10.8.8.8:1')
  expect(report.differences).toEqual([
    { index: 3, field: 'ingress', v1: '10.9.9.9:1', v2: '10.0.0.4:9000' },
  ])
  expect(codes(report)).toEqual(['validatorLost', 'validatorLost'])
  expect(codes(report, 'warning')).toContain('staleOwner')
})

test('a plan that changes V2 in every way reaches the committee', async () => {
  const claim = { address: address('55'), ingress: '10.5.5.5:1', egress: '10.5.5.5' }
  const privateKey = '11'.repeat(32)
  const proof = signProofOfPossession({ ...claim, kind: 'add', chainId: 1337, privateKey })
  const plan = [
    { action: 'transferOwnership', address: address('99') },
    { action: 'add', name: 'new', ...claim, ...proof },
    { action: 'rotate', validator: 1, ingress: '10.6.6.6:1', privateKey: '22'.repeat(32) },
    { action: 'transferValidatorOwnership', validator: 1, address: address('66') },
    { action: 'setIpAddresses', validator: 'new', egress: '10.7.7.7', from: claim.address },
    { action: 'deactivate', validator: four[0].publicKey, block: 15 },
    { action: 'rotateIdentity' },
  ]
  const report = await rehearseMigration({ validators: four, plan })
  expect(codes(report)).toEqual([])
  expect(report.calls.at(-1)).toMatchObject({ step: 6, block: 15, from: address('99') })
  expect(report.v2.validators[2]).toMatchObject({ address: address('66'), egress: '10.6.6.6' })
  expect(report.v2.validators[4]).toMatchObject({ publicKey: proof.publicKey, egress: '10.7.7.7' })
  const [first, last] = [report.epochs[0]!, report.epochs.at(-1)!]
  expect(last.committee).toContain(proof.publicKey)
  expect(last.committee).not.toContain(four[0].publicKey)
  expect(last.committee).not.toContain(four[1].publicKey)
  expect(last.groupKey).not.toBe(first.groupKey)
  expect(JSON.stringify(report)).not.toContain('22'.repeat(32))
})

test('a lost validator that the plan adds again is only a warning', async () => {
  const validators = validatorList(4, { 0: { inboundAddress: four[1].inboundAddress } })
  const plan = [{ action: 'add', address: four[0].address }]
  const report = await rehearseMigration({ validators, plan })
  expect(report.ok).toBe(true)
  expect(codes(report, 'warning')).toContain('validatorLost')
})

const offline = (validator: number) => ({ action: 'fault', kind: 'offline', validator, epoch: 0 })

test.each([
  ['quorumAtRisk', [{ action: 'deactivate', validator: 0 }]],
  ['chainHalted', [offline(0), offline(1)]],
  ['stepFailed', [{ action: 'deactivate', validator: 'nobody' }]],
  ['stepFailed', [{ action: 'add', block: 2 }]],
  ['stepFailed', [{ action: 'deactivate', validator: 0, from: address('01') }]],
])('%s fails the rehearsal: %j', async (code, plan) => {
  const report = await rehearseMigration({ validators: four, plan })
  expect(codes(report)).toEqual([code])
  expect(report.ok).toBe(false)
})

test('a call in the block at which the chain halts has not happened', async () => {
  const plan = {
    start: { block: 18 },
    steps: [0, 1].map((index) => ({ ...offline(index), epoch: 1 })),
  }
  const report = await rehearseMigration({ validators: four, plan })
  expect(report.calls.map(({ block }) => block)).toEqual([18, 19])
  expect(reasons(report)).toEqual(['notReached', 'notReached', undefined, undefined])
})

test('it takes up a migration that has begun, and then one that is done', async () => {
  const { validators } = readValidatorList(four, 'list')
  const plan = readPlan(new JsonReader([]))
  const setting = { name: 'chain', genesis: genesisBeforeT2(), validators, plan, epochLength: 20n }
  const source = await genesisSource(setting)
  const { operator, migrator } = await MigrationRun.open(source, plan)
  await source.runtime.node.setClock((clock) => ({ ...clock, next: 60_000n }))
  await operator.mine()
  await migrator.advance()
  await operator.mine()

  const resumed = await rehearseOn(source, plan, {})
  expect(resumed.calls.map(({ call }) => call)[0]).toBe('migrateValidator(idx: 2)')
  expect(resumed.validators.map(({ after }) => after?.index)).toEqual([3, 2, 1, 0])
  const done = await rehearseOn(source, plan, {})
  expect(done).toMatchObject({ ok: true, calls: [], validators: resumed.validators })
})
