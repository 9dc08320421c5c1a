import { getAddress } from 'viem'
import { describe, expect, test } from 'vitest'
import { tempoPrecompiles } from '../../../precompiles/registry.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import {
  currentCommitteeAddress,
  stablecoinDexAddress,
  storageCreditsAddress,
  tip403RegistryAddress,
  zoneFactoryAddress,
  zoneVerifierAddress,
} from '../../../protocol/addresses.js'
import { zeroAddress } from '../../../protocol/bytes.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { slotOf } from '../storage/subject.js'
import { token, virtualAddress } from '../tip20/token-host.js'
import { blacklist, RegistryHost, whitelist } from './registry-host.js'

const otherToken = `${token.slice(0, -1)}1`

describe('setting a receive policy', () => {
  test('is unknown before T6', () => {
    expect(new RegistryHost('T5').answer('setReceivePolicy', 1n, 1n, alice)).toBe(
      'UnknownFunctionSelector',
    )
  })

  test.each([
    { authority: zeroAddress, mode: 0n, storedAddress: 0n },
    { authority: alice, mode: 1n, storedAddress: 0n },
    { authority: bob, mode: 2n, storedAddress: BigInt(bob) },
  ])('stores recovery mode $mode over an earlier policy', ({ authority, mode, storedAddress }) => {
    const host = new RegistryHost('T6')
    const senders = host.list(blacklist)
    host.send('setReceivePolicy', 0n, 0n, carol)

    host.send('setReceivePolicy', senders, 1n, authority)

    const slot = slotOf(BigInt(alice), 3n)
    const config = (mode << 152n) | 0x01_0000000000000001_01_0000000000000002_01n
    expect(host.state.storage(tip403RegistryAddress, slot)).toBe(config)
    expect(host.state.storage(tip403RegistryAddress, slot + 1n)).toBe(storedAddress)
    expect(host.answer('receivePolicy', alice)).toEqual([
      true,
      senders,
      blacklist,
      1n,
      blacklist,
      getAddress(authority),
    ])
  })

  test('takes only lists that exist', () => {
    const host = new RegistryHost('T6')
    const compound = host.answer('createCompoundPolicy', 1n, 1n, 1n)

    expect(host.answer('setReceivePolicy', compound, 9n, alice)).toBe('InvalidReceivePolicyType')
    expect(host.answer('setReceivePolicy', 1n, compound, alice)).toBe('InvalidReceivePolicyType')
    expect(host.answer('setReceivePolicy', 9n, compound, alice)).toBe('PolicyNotFound')
  })

  test('is not for a virtual address', () => {
    const { error } = new RegistryHost('T6').call(
      tip403Registry,
      'setReceivePolicy',
      [1n, 1n, bob],
      { sender: virtualAddress },
    )

    expect(error).toBe('VirtualAddressNotAllowed')
  })

  test.each([
    { hardfork: 'T6', authority: virtualAddress, refused: true },
    { hardfork: 'T6', authority: otherToken, refused: true },
    { hardfork: 'T6', authority: stablecoinDexAddress, refused: true },
    { hardfork: 'T6', authority: `0x${'1'.padStart(40, '0')}`, refused: false },
    { hardfork: 'T6', authority: storageCreditsAddress, refused: false },
    { hardfork: 'T7', authority: storageCreditsAddress, refused: true },
    { hardfork: 'T7', authority: currentCommitteeAddress, refused: false },
    { hardfork: 'T8', authority: currentCommitteeAddress, refused: true },
    { hardfork: 'T9', authority: zoneFactoryAddress, refused: false },
    { hardfork: 'T10', authority: zoneFactoryAddress, refused: true },
    { hardfork: 'T12', authority: zoneVerifierAddress, refused: false },
    { hardfork: 'T13', authority: zoneVerifierAddress, refused: true },
  ] as const)(
    '$hardfork: recovery by $authority is refused: $refused',
    ({ hardfork, authority, refused }) => {
      const { error } = new RegistryHost(hardfork).send('setReceivePolicy', 1n, 1n, authority)

      expect(error).toBe(refused ? 'InvalidRecoveryAuthority' : undefined)
    },
  )

  test.each(tempoPrecompiles)('$name cannot be a recovery authority at T13', ({ address }) => {
    const { error } = new RegistryHost('T13').send('setReceivePolicy', 1n, 1n, address)

    expect(error).toBe('InvalidRecoveryAuthority')
  })
})

describe('asking a receive policy', () => {
  const config = `receivePolicies[${alice}].config.hasReceivePolicy`
  const recovery = `receivePolicies[${alice}].recoveryAddress`

  test('an account without one takes everything, for one load', () => {
    const host = new RegistryHost('T6')

    expect(host.answer('validateReceivePolicy', token, bob, alice)).toEqual([true, 0])
    expect(host.loads()).toEqual([config])
    expect(host.answer('receivePolicy', alice)).toEqual([false, 0n, 0, 0n, 0, zeroAddress])
  })

  test.each([
    {
      paid: token,
      sender: carol,
      answer: [true, 0],
      loads: [`policySet[3][${token}]`, `policySet[2][${carol}]`],
    },
    {
      paid: token,
      sender: bob,
      answer: [false, 2],
      loads: [`policySet[3][${token}]`, `policySet[2][${bob}]`, recovery],
    },
    {
      paid: otherToken,
      sender: bob,
      answer: [false, 1],
      loads: [`policySet[3][${otherToken}]`, recovery],
    },
  ])('the token is judged before the sender: $answer', ({ paid, sender, answer, loads }) => {
    const host = new RegistryHost('T6')
    host.send('setReceivePolicy', host.list(blacklist, bob), host.list(whitelist, token), carol)

    expect(host.answer('validateReceivePolicy', paid, sender, alice)).toEqual(answer)
    expect(host.loads()).toEqual([config, ...loads])
  })
})
