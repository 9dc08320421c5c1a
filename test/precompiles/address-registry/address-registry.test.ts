import { concat, getAddress, keccak256, pad, slice, toEventSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { addressRegistry } from '../../../precompiles/address-registry/precompile.js'
import { resolveRecipient } from '../../../precompiles/address-registry/virtual-addresses.js'
import {
  addressRegistryAddress,
  channelReserveAddress,
  feeManagerAddress,
  pathUsdAddress,
  receivePolicyGuardAddress,
  stablecoinDexAddress,
} from '../../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, PrecompileHost } from '../../support/precompile-host.js'
import { slotOf } from '../storage/subject.js'

/** The first account of the test mnemonic, and the salt that the reference mined for it. */
const master = '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266'
const salt = pad('0xabf52baf')
const masterId = slice(keccak256(concat([master, salt])), 4, 8)
const forwarder: Address = `${masterId}${'fd'.repeat(10)}010203040506`

function registry(hardfork: Hardfork) {
  const host = new PrecompileHost(hardfork, [addressRegistryAddress])
  return {
    host,
    register: (sender: Address = master) =>
      host.call(addressRegistry, 'registerVirtualMaster', [salt], { sender }),
    answer(functionName: string, argument: string) {
      const { result, error } = host.call(addressRegistry, functionName, [argument])
      return error ?? result
    },
  }
}

describe('registering a master', () => {
  test.each([
    { hardfork: 'T3', loadsBeforeStore: 2n },
    { hardfork: 'T4', loadsBeforeStore: 1n },
  ] as const)('$hardfork: stores and logs it', ({ hardfork, loadsBeforeStore }) => {
    const { host, register } = registry(hardfork)

    const { result, logs, gasUsed } = register()

    expect(result).toBe(masterId)
    expect(host.state.storage(addressRegistryAddress, slotOf(BigInt(masterId), 0n))).toBe(
      BigInt(master),
    )
    expect(logs.map((log) => log.topics)).toEqual([
      [
        toEventSelector('MasterRegistered(bytes4,address)'),
        pad(masterId, { dir: 'right' }),
        pad(master),
      ],
    ])
    expect(gasUsed).toBe(12n + 2_000n + 100n * loadsBeforeStore + 250_100n + 1_500n)
  })

  test('takes an id once', () => {
    const { register } = registry('T13')
    register()

    expect(register().error).toBe('MasterIdCollision')
  })

  test.each([
    { sender: alice, error: 'ProofOfWorkFailed' },
    { sender: zeroAddress, error: 'InvalidMasterAddress' },
    { sender: forwarder, error: 'InvalidMasterAddress' },
    { sender: pathUsdAddress, error: 'InvalidMasterAddress' },
  ])('from $sender gives $error', ({ sender, error }) => {
    expect(registry('T13').register(sender).error).toBe(error)
  })
})

describe('resolving', () => {
  test('a virtual address leads to its master once that is registered', () => {
    const { answer, register } = registry('T13')

    expect(answer('resolveRecipient', forwarder)).toBe('VirtualAddressUnregistered')
    expect(answer('resolveVirtualAddress', forwarder)).toBe(zeroAddress)
    register()
    expect(answer('resolveRecipient', forwarder)).toBe(getAddress(master))
    expect(answer('resolveVirtualAddress', forwarder)).toBe(getAddress(master))
    expect(answer('decodeVirtualAddress', forwarder)).toEqual([true, masterId, '0x010203040506'])
  })

  test('any other address is its own recipient', () => {
    const { answer } = registry('T13')

    expect(answer('resolveRecipient', alice)).toBe(getAddress(alice))
    expect(answer('resolveVirtualAddress', alice)).toBe(zeroAddress)
    expect(answer('decodeVirtualAddress', alice)).toEqual([false, '0x00000000', '0x000000000000'])
  })

  test('before T3 there is no registry and no address is virtual', () => {
    expect(addressRegistry.isActive(rulesAt('T2'))).toBe(false)
    expect(addressRegistry.isActive(rulesAt('T3'))).toBe(true)
    expect(registry('T2').host.run((context) => resolveRecipient(context, forwarder))).toBe(
      forwarder,
    )
  })
})

test.each([
  { hardfork: 'T4', spender: feeManagerAddress, answer: 'UnknownFunctionSelector' },
  { hardfork: 'T5', spender: feeManagerAddress, answer: true },
  { hardfork: 'T5', spender: stablecoinDexAddress, answer: true },
  { hardfork: 'T5', spender: channelReserveAddress, answer: true },
  { hardfork: 'T13', spender: receivePolicyGuardAddress, answer: false },
] as const)(
  '$hardfork: $spender is implicitly approved: $answer',
  ({ hardfork, spender, answer }) => {
    expect(registry(hardfork).answer('isImplicitlyApproved', spender)).toBe(answer)
  },
)
