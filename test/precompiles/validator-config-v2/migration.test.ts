import { toEventSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { type ValidatorV1, v1Storage } from '../../../precompiles/validator-config/layout.js'
import { initializeValidatorConfig } from '../../../precompiles/validator-config/validators.js'
import { decideMigration } from '../../../precompiles/validator-config-v2/migration.js'
import { validatorConfigV2 } from '../../../precompiles/validator-config-v2/precompile.js'
import { alice, bob, carol, PrecompileHost } from '../../support/precompile-host.js'

// The keys are from RFC 8032, section 7.1.
const newer: ValidatorV1 = {
  publicKey: '0xd75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a',
  active: true,
  index: 1n,
  validatorAddress: bob,
  inboundAddress: '10.0.0.1:9000',
  outboundAddress: '10.0.0.1:1',
}
const older: ValidatorV1 = {
  publicKey: '0x3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c',
  active: true,
  index: 0n,
  validatorAddress: carol,
  inboundAddress: '10.0.0.2:9000',
  outboundAddress: '[2001:DB8:0:0:0:0:0:1%3]:1',
}

/** V1 holds `entry` and `newer`, which has been migrated. Only a genesis can hold some entries. */
function halfMigrated(entry: ValidatorV1) {
  const host = new PrecompileHost('T13', [validatorConfigV2.address])
  host.run((context) => {
    initializeValidatorConfig(context, alice)
    v1Storage(context).validatorsArray.write([carol, bob])
    v1Storage(context).validators.at(carol).write(entry)
    v1Storage(context).validators.at(bob).write(newer)
  })
  expect(host.call(validatorConfigV2, 'migrateValidator', [1n]).status).toBe('success')
  return host
}

describe('the decision on a V1 entry', () => {
  const offCurve = `0x02${'00'.repeat(31)}` as const

  test.each([
    ['invalidPublicKey', { publicKey: offCurve, outboundAddress: '', inboundAddress: '' }],
    ['invalidOutboundAddress', { outboundAddress: 'example.com:1', publicKey: newer.publicKey }],
    ['duplicatePublicKey', { publicKey: newer.publicKey, validatorAddress: bob }],
    ['duplicateIngress', { inboundAddress: '10.0.0.1:09000' }],
  ] as const)('%s skips it, ahead of any later fault', (reason, changes) => {
    const entry = { ...older, ...changes }
    const host = halfMigrated(entry)

    const decision = host.run((context) => decideMigration(context, entry))
    const { logs } = host.call(validatorConfigV2, 'migrateValidator', [0n])

    expect(decision).toEqual({ outcome: 'skipped', reason })
    expect(logs.map((log) => log.topics[0])).toEqual([
      toEventSelector('SkippedValidatorMigration(uint64,address,bytes32)'),
    ])
    expect(host.call(validatorConfigV2, 'initializeIfMigrated').status).toBe('success')
    expect(host.call(validatorConfigV2, 'validatorCount').result).toBe(1n)
  })

  test.each([
    { what: 'a sound entry', changes: {}, deactivatedAtHeight: 0n },
    {
      what: 'an inactive entry with a taken ingress',
      changes: { active: false, inboundAddress: newer.inboundAddress },
      deactivatedAtHeight: 1n,
    },
  ])('$what is migrated, with the IP of its outbound address', (row) => {
    const entry = { ...older, ...row.changes }
    const host = halfMigrated(entry)

    const decision = host.run((context) => decideMigration(context, entry))
    expect(decision).toEqual({ outcome: 'migrated', egress: '2001:db8::1' })
    expect(host.steps.filter((step) => step.kind !== 'load')).toEqual([])

    host.call(validatorConfigV2, 'migrateValidator', [0n])
    expect(host.call(validatorConfigV2, 'validatorByAddress', [carol]).result).toMatchObject({
      index: 1n,
      egress: '2001:db8::1',
      deactivatedAtHeight: row.deactivatedAtHeight,
    })
  })

  test.each([
    ['AddressAlreadyHasValidator', { validatorAddress: bob }],
    ['NotIpPort', { inboundAddress: 'example.com:9000', active: false }],
  ] as const)('%s blocks the migration', (error, changes) => {
    const entry = { ...older, ...changes }
    const host = halfMigrated(entry)

    expect(() => host.run((context) => decideMigration(context, entry))).toThrow(error)
    expect(host.call(validatorConfigV2, 'migrateValidator', [0n]).error).toBe(error)
    expect(host.call(validatorConfigV2, 'initializeIfMigrated').error).toBe('MigrationNotComplete')
  })
})
