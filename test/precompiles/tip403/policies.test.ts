import { getAddress } from 'viem'
import { describe, expect, test } from 'vitest'
import { Halt, Panic } from '../../../precompiles/failures.js'
import { tip403Interface } from '../../../precompiles/tip403/abi.js'
import { tip403Layout, tip403Storage } from '../../../precompiles/tip403/layout.js'
import { isPolicyLookupError } from '../../../precompiles/tip403/policies.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import { receivePolicyGuardAddress } from '../../../protocol/addresses.js'
import { maxUint64, zeroAddress } from '../../../protocol/bytes.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { describeShared } from '../../support/shared.js'
import { describeFields, referenceLayout } from '../storage/solc-layout.js'
import { virtualAddress } from '../tip20/token-host.js'
import { blacklist, RegistryHost, whitelist } from './registry-host.js'

describeShared('the storage of the registry', () => {
  test("lies as the reference's", () => {
    expect(describeFields(tip403Layout.fields)).toEqual(referenceLayout('tip403_registry'))
  })
})

describe('lists', () => {
  test.each([
    {
      policyType: whitelist,
      modify: 'modifyPolicyWhitelist',
      other: 'modifyPolicyBlacklist',
      passes: true,
    },
    {
      policyType: blacklist,
      modify: 'modifyPolicyBlacklist',
      other: 'modifyPolicyWhitelist',
      passes: false,
    },
  ])('$modify changes who passes', ({ policyType, modify, other, passes }) => {
    const host = new RegistryHost('T13')
    const id = host.list(policyType, bob)
    host.send(modify, id, carol, true)
    host.send(modify, id, bob, false)

    expect(host.answer('isAuthorized', id, carol)).toBe(passes)
    expect(host.answer('isAuthorized', id, bob)).toBe(!passes)
    expect(host.answer(other, id, bob, true)).toBe('IncompatiblePolicyType')
  })

  test('only the present admin changes one', () => {
    const host = new RegistryHost('T13')
    const id = host.list(blacklist)
    host.send('setPolicyAdmin', id, bob)

    expect(host.answer('policyData', id)).toEqual([blacklist, getAddress(bob)])
    expect(host.answer('setPolicyAdmin', id, alice)).toBe('Unauthorized')
    expect(host.answer('modifyPolicyBlacklist', id, bob, true)).toBe('Unauthorized')
    expect(host.call(tip403Registry, 'setPolicyAdmin', [id, alice], { sender: bob }).status).toBe(
      'success',
    )
  })

  test('ids start at 2 and end with 64 bits', () => {
    const host = new RegistryHost('T13')

    expect([host.list(whitelist), host.list(whitelist)]).toEqual([2n, 3n])
    host.run((context) => tip403Storage(context).policyIdCounter.write(maxUint64))
    expect(host.list(whitelist)).toBe('Panic')
  })

  test.each([
    { hardfork: 'T2', error: undefined },
    { hardfork: 'T3', error: 'VirtualAddressNotAllowed' },
  ] as const)('$hardfork: listing a virtual address gives $error', ({ hardfork, error }) => {
    const host = new RegistryHost(hardfork)

    expect(
      host.send('createPolicyWithAccounts', alice, whitelist, [bob, virtualAddress]).error,
    ).toBe(error)
    expect(
      host.send('modifyPolicyBlacklist', host.list(blacklist), virtualAddress, false).error,
    ).toBe(error)
  })

  test.each([
    { hardfork: 'T5', passes: false },
    { hardfork: 'T6', passes: true },
  ] as const)('$hardfork: the guard passes every policy: $passes', ({ hardfork, passes }) => {
    const host = new RegistryHost(hardfork)

    for (const id of [0n, host.list(blacklist, receivePolicyGuardAddress)]) {
      expect(host.answer('isAuthorized', id, receivePolicyGuardAddress)).toBe(passes)
    }
  })
})

describe('policies that are not stored', () => {
  test.each([
    { hardfork: 'T1C', policyType: whitelist, loadCount: 1 },
    { hardfork: 'T2', policyType: blacklist, loadCount: 0 },
  ] as const)(
    '$hardfork: the allow-all policy has type $policyType',
    ({ hardfork, policyType, loadCount }) => {
      const host = new RegistryHost(hardfork)

      expect(host.answer('policyData', 1n)).toEqual([policyType, zeroAddress])
      expect(host.loads()).toHaveLength(loadCount)
    },
  )

  test.each([
    { hardfork: 'T1C', authorized: false, administered: 'Unauthorized' },
    { hardfork: 'T2', authorized: 'PolicyNotFound', administered: 'PolicyNotFound' },
  ] as const)(
    '$hardfork: an unknown id answers $authorized',
    ({ hardfork, authorized, administered }) => {
      const host = new RegistryHost(hardfork)

      expect(host.answer('isAuthorized', 2n, bob)).toBe(authorized)
      expect(host.answer('setPolicyAdmin', 2n, bob)).toBe(administered)
      expect(host.answer('policyData', 2n)).toBe('PolicyNotFound')
    },
  )

  test('a whitelist without an admin is told from an unknown id by the counter', () => {
    const host = new RegistryHost('T2')
    host.send('createPolicy', zeroAddress, whitelist)

    expect(host.answer('policyData', 2n)).toEqual([whitelist, zeroAddress])
    expect(host.loads()).toEqual(['policyRecords[2].base.policyType', 'policyIdCounter'])
  })
})

describe('invalid policy types', () => {
  test.each([
    { hardfork: 'T1C', policyType: 2, answer: 2n },
    { hardfork: 'T2', policyType: 2, answer: 'IncompatiblePolicyType' },
    { hardfork: 'T10', policyType: 3, answer: 'IncompatiblePolicyType' },
    { hardfork: 'T11', policyType: 3, answer: '0x' },
  ] as const)(
    '$hardfork: creating type $policyType gives $answer',
    ({ hardfork, policyType, answer }) => {
      expect(new RegistryHost(hardfork).answer('createPolicy', alice, policyType)).toBe(answer)
    },
  )

  test('one that was stored early panics, and later has an error of its own', () => {
    const host = new RegistryHost('T1C')
    const id = host.list(2)

    expect(host.answer('isAuthorized', id, bob)).toBe('Panic')
    host.hardfork = 'T2'
    expect(host.answer('isAuthorized', id, bob)).toBe('InvalidPolicyType')
    expect(host.answer('createCompoundPolicy', 1n, id, 1n)).toBe('PolicyNotSimple')
  })

  test.each([
    { hardfork: 'T1C', recognised: [true, false, false, false, false] },
    { hardfork: 'T2', recognised: [false, true, true, false, false] },
  ] as const)('$hardfork: the failures of a look-up are recognised', ({ hardfork, recognised }) => {
    const { InvalidPolicyType, PolicyNotFound, Unauthorized } = tip403Interface.errors
    const failures = [
      new Panic('overflow'),
      InvalidPolicyType(),
      PolicyNotFound(),
      Unauthorized(),
      new Halt('OutOfGas'),
    ]

    expect(failures.map((error) => isPolicyLookupError(rulesAt(hardfork), error))).toEqual(
      recognised,
    )
  })
})

describe('compound policies', () => {
  /** Policy 5: alice may send, bob may receive, carol may be minted to. */
  function withCompoundPolicy() {
    const host = new RegistryHost('T2')
    host.send(
      'createCompoundPolicy',
      ...[alice, bob, carol].map((user) => host.list(whitelist, user)),
    )
    return host
  }

  test.each([
    { question: 'isAuthorizedSender', passing: [alice] },
    { question: 'isAuthorizedRecipient', passing: [bob] },
    { question: 'isAuthorizedMintRecipient', passing: [carol] },
    { question: 'isAuthorized', passing: [] },
  ])('$question', ({ question, passing }) => {
    const host = withCompoundPolicy()

    expect([alice, bob, carol].filter((user) => host.answer(question, 5n, user))).toEqual(passing)
  })

  test.each([
    { hardfork: 'T1C', loadCount: 6 },
    { hardfork: 'T2', loadCount: 4 },
  ] as const)('$hardfork: refusing a sender takes $loadCount loads', ({ hardfork, loadCount }) => {
    const host = withCompoundPolicy()
    host.hardfork = hardfork

    expect(host.answer('isAuthorized', 5n, bob)).toBe(false)
    expect(host.loads()).toHaveLength(loadCount)
  })

  test('their parts are lists that exist, and never change', () => {
    const host = withCompoundPolicy()

    expect(host.answer('compoundPolicyData', 5n)).toEqual([2n, 3n, 4n])
    expect(host.answer('compoundPolicyData', 2n)).toBe('IncompatiblePolicyType')
    expect(host.answer('createCompoundPolicy', 0n, 5n, 6n)).toBe('PolicyNotSimple')
    expect(host.answer('createCompoundPolicy', 0n, 6n, 5n)).toBe('PolicyNotFound')
    expect(host.answer('setPolicyAdmin', 5n, alice)).toBe('Unauthorized')
  })

  test('cannot be created before T2', () => {
    expect(new RegistryHost('T1C').answer('createCompoundPolicy', 1n, 1n, 1n)).toBe(
      'UnknownFunctionSelector',
    )
  })
})
