import { decodeEventLog, getAddress } from 'viem'
import { describe, expect, test } from 'vitest'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import { registerTokenPolicyId } from '../../../precompiles/tip403/token-policies.js'
import {
  type CreateZoneParams,
  zonePortalInterface,
} from '../../../precompiles/zone-factory/abi.js'
import { zoneFactory } from '../../../precompiles/zone-factory/precompile.js'
import { initializeZoneFactory } from '../../../precompiles/zone-factory/zones.js'
import {
  ousdAddress,
  pathUsdAddress,
  tip403RegistryAddress,
  zoneMessengerAddress,
  zoneVerifierAddress,
} from '../../../protocol/addresses.js'
import { bigIntToHex, bytesToHex, zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, bob, carol, PrecompileHost } from '../../support/precompile-host.js'

const portal = '0x5ad0000000000000000000000000000000000001'
const sequencers = (count: number) =>
  Array.from({ length: count }, (_, index) => bigIntToHex(0x100 + index, 20))

const params: CreateZoneParams = {
  initialToken: pathUsdAddress,
  accessMode: true,
  gatewayMode: false,
  allowedAccounts: [bob],
  zoneGateways: [carol],
  admin: alice,
  sequencers: sequencers(2),
  threshold: 2,
  rpcUrl: 'https://zone.example',
}

/** OUSD is deployed, but has no policy in the registry. */
function factory(hardfork: Hardfork, tokenName = 'pathUSD') {
  const host = new PrecompileHost(hardfork, [tip403RegistryAddress, pathUsdAddress, ousdAddress])
  host.run((context) => {
    initializeZoneFactory(context, alice)
    registerTokenPolicyId(context, pathUsdAddress, 1n)
    tokenStorage(context, pathUsdAddress).name.write(tokenName)
  })
  return host
}

function create(host: PrecompileHost, changes: Partial<CreateZoneParams> = {}, sender = alice) {
  return host.call(zoneFactory, 'createZone', [{ ...params, ...changes }], { sender })
}

function portalEvents(logs: ReturnType<typeof create>['logs']) {
  return logs
    .filter((log) => log.address === portal)
    .map(({ topics, data }) =>
      decodeEventLog({
        abi: zonePortalInterface.abi,
        topics: topics as [],
        data: bytesToHex(data),
      }),
    )
}

describe('zone factory', () => {
  test('it exists from T10', () => {
    expect(zoneFactory.isActive(rulesAt('T9'))).toBe(false)
    expect(zoneFactory.isActive(rulesAt('T10'))).toBe(true)
  })

  test("it starts with zone 1 and the protocol's owner in one slot", () => {
    const host = new PrecompileHost('T10')

    host.run((context) => initializeZoneFactory(context))

    expect(host.state.storage(zoneFactory.address, 0n)).toBe(
      0xaf571fd4b3ad43a5807a5e58bfb25ea1ab327a14_00000001n,
    )
  })

  test('a new zone is listed, and its portal is a proxy to the shared implementation', () => {
    const host = factory('T10')
    const isPortal = (id: number) =>
      host.call(zoneFactory, 'isZonePortal', [`${portal.slice(0, -1)}${id}`]).result

    const { result, logs } = create(host)

    expect(result).toEqual([1, getAddress(portal)])
    expect([0, 1, 2].map(isPortal)).toEqual([false, true, false])
    expect(host.call(zoneFactory, 'nextZoneId').result).toBe(2)
    expect(host.call(zoneFactory, 'zones', [1]).result).toEqual({
      zoneId: 1,
      portal: getAddress(portal),
      accessMode: true,
      gatewayMode: false,
      admin: getAddress(alice),
      sequencers: params.sequencers,
      threshold: 2,
      verifier: getAddress(zoneVerifierAddress),
      rpcUrl: 'https://zone.example',
    })
    expect(bytesToHex(host.state.code(portal))).toBe(
      '0x363d3d373d3d3d363d735ad10000000000000000000000000000000000005af43d82803e903d91602b57fd5bf3',
    )
    expect(portalEvents(logs)).toMatchObject([
      { eventName: 'EnforcementModesUpdated', args: { accessMode: true, gatewayMode: false } },
      { eventName: 'SequencerSetUpdated', args: { nonce: 0n, threshold: 2 } },
      { eventName: 'LeaderUpdated', args: { newLeader: params.sequencers[0], leaderEpoch: 1n } },
      { eventName: 'RoleUpdated', args: { account: getAddress(carol), prev: 0, next: 3 } },
      { eventName: 'RoleUpdated', args: { account: getAddress(bob), prev: 0, next: 2 } },
      { eventName: 'TokenEnabled', args: { name: 'pathUSD' } },
    ])
  })

  test('a stranger pays for the creation before being refused', () => {
    const { error, gasUsed } = create(factory('T10'), {}, bob)

    expect(error).toBe('NotOwner')
    // The calldata starts 20 words, and the owner is a cold load.
    expect(gasUsed).toBe(6n * 20n + 15_000_000n + 2100n)
  })

  test('only the owner hands the factory over', () => {
    const host = factory('T10')
    const transfer = () => host.call(zoneFactory, 'transferOwnership', [bob]).error

    expect([transfer(), transfer()]).toEqual([undefined, 'NotOwner'])
    expect(host.call(zoneFactory, 'owner').result).toBe(getAddress(bob))
  })

  describe.each(['T10', 'T13'] as const)('at %s', (hardfork) => {
    test.each<[string, string | undefined, Partial<CreateZoneParams>]>([
      ['an address that is no token', 'InvalidToken', { initialToken: bob }],
      ['a token with no policy', 'TokenTransferPolicyNotSet', { initialToken: ousdAddress }],
      ['the messenger', 'InvalidClosedLoopConfig', { allowedAccounts: [zoneMessengerAddress] }],
      ['an account as gateway', 'InvalidClosedLoopConfig', { zoneGateways: [bob] }],
      ['a gateway as sequencer', 'InvalidClosedLoopConfig', { sequencers: [carol, alice] }],
      ['no admin', 'InvalidAdmin', { admin: zeroAddress }],
      ['no sequencer', 'InvalidSequencerSet', { sequencers: [] }],
      ['a zero sequencer', 'InvalidSequencerSet', { sequencers: [alice, zeroAddress] }],
      ['eight sequencers', undefined, { sequencers: sequencers(8) }],
      ['nine sequencers', 'InvalidSequencerSet', { sequencers: sequencers(9) }],
      ['threshold 0', 'InvalidSequencerSet', { threshold: 0 }],
      ['threshold 3 of 2', 'InvalidSequencerSet', { threshold: 3 }],
    ])('%s gives %s', (_what, error, changes) => {
      expect(create(factory(hardfork), changes).error).toBe(error)
    })
  })

  test("a token's name may have 31 bytes, not 32", () => {
    expect(create(factory('T10', `${'é'.repeat(15)}e`)).status).toBe('success')
    expect(create(factory('T10', 'é'.repeat(16))).error).toBe('TokenMetadataTooLong')
  })

  test('an account that is listed twice is granted its role twice at T10, and refused at T11', () => {
    const twice = { allowedAccounts: [bob, bob], zoneGateways: [] }

    const events = portalEvents(create(factory('T10'), twice).logs)

    expect(events.filter((event) => event.eventName === 'RoleUpdated')).toMatchObject([
      { args: { prev: 0, next: 2 } },
      { args: { prev: 2, next: 2 } },
    ])
    expect(create(factory('T11'), twice).error).toBe('InvalidClosedLoopConfig')
  })

  test.each([
    { hardfork: 'T10', error: 'InvalidSequencerSet' },
    { hardfork: 'T11', error: 'InvalidClosedLoopConfig' },
  ] as const)('$hardfork: a repeated sequencer is $error', ({ hardfork, error }) => {
    expect(create(factory(hardfork), { sequencers: [alice, alice] }).error).toBe(error)
  })

  test('T11 adds 24 gas for each word of calldata and 20 for each member', () => {
    const extra = create(factory('T11')).gasUsed - create(factory('T10')).gasUsed

    expect(extra).toBe(24n * 20n + 20n * 4n)
  })

  test.each([
    { hardfork: 'T12', slot28: 0n },
    { hardfork: 'T13', slot28: 1n << 64n },
  ] as const)("$hardfork: the portal's slot 28 becomes $slot28", ({ hardfork, slot28 }) => {
    const host = factory(hardfork)

    expect(create(host).status).toBe('success')
    expect(host.state.storage(portal, 28n)).toBe(slot28)
  })
})
