import { toFunctionSelector, toFunctionSignature } from 'viem'
import { Abis } from 'viem/tempo'
import { describe, expect, test } from 'vitest'
import { authorizeInlineKey } from '../../../precompiles/account-keychain/authorization.js'
import {
  setTransactionOrigin,
  validateAccessKey,
} from '../../../precompiles/account-keychain/keys.js'
import { accountKeychain } from '../../../precompiles/account-keychain/precompile.js'
import { maxUint64, zeroAddress } from '../../../protocol/bytes.js'
import type { KeyAuthorization } from '../../../protocol/transaction/key-authorization.js'
import { alice, bob } from '../../support/precompile-host.js'
import {
  entry,
  eventsOf,
  KeychainHost,
  key,
  now,
  otherKey,
  restrictions,
  token,
  witness,
} from './keychain-host.js'

const keySlot = entry(entry(0n, alice), key)

test('every function, event and error is declared as viem declares it', () => {
  const describeItem = (item: any) => {
    const indexed = item.inputs.map((input: any) => Boolean(input.indexed))
    const signature = toFunctionSignature({ ...item, type: 'function', outputs: [] })
    return `${item.type} ${signature} ${item.stateMutability} ${indexed}`
  }

  expect(accountKeychain.abi.map(describeItem).sort()).toEqual(
    Abis.accountKeychain.map(describeItem).sort(),
  )
})

describe('authorizing a key', () => {
  test.each([
    { hardfork: 'Genesis', expiry: now, error: undefined },
    { hardfork: 'T0', expiry: now, error: 'ExpiryInPast' },
    { hardfork: 'T0', expiry: now + 1n, error: undefined },
  ] as const)('$hardfork, expiry $expiry: $error', ({ hardfork, expiry, error }) => {
    expect(new KeychainHost(hardfork).authorize({ expiry }).error).toBe(error)
  })

  test.each([
    { hardfork: 'T1C', error: undefined },
    { hardfork: 'T2', error: 'UnauthorizedCaller' },
  ] as const)('$hardfork, by a contract for itself: $error', ({ hardfork, error }) => {
    expect(new KeychainHost(hardfork).authorize({}, { sender: bob }).error).toBe(error)
  })

  test.each([
    { hardfork: 'T2', isStatic: false, legacy: undefined, current: 'UnknownFunctionSelector' },
    {
      hardfork: 'T2',
      isStatic: true,
      legacy: 'StaticCallNotAllowed',
      current: 'UnknownFunctionSelector',
    },
    {
      hardfork: 'T3',
      isStatic: false,
      legacy: 'LegacyAuthorizeKeySelectorChanged',
      current: undefined,
    },
    {
      hardfork: 'T3',
      isStatic: true,
      legacy: 'LegacyAuthorizeKeySelectorChanged',
      current: 'StaticCallNotAllowed',
    },
  ] as const)('$hardfork, static $isStatic: the old form gives $legacy', (row) => {
    const host = new KeychainHost(row.hardfork)
    const options = { isStatic: row.isStatic }

    expect(host.send('authorizeKey', [key, 0, now + 1n, false, []], options).error).toBe(row.legacy)
    expect(host.send('authorizeKey', [key, 0, restrictions()], options).error).toBe(row.current)
  })

  test('the retired form names the selector of its successor', () => {
    const { output } = new KeychainHost('T13').send('authorizeKey', [key, 0, now + 1n, false, []])

    expect(`0x${output.slice(10, 18)}`).toBe(
      toFunctionSelector(
        'authorizeKey(address,uint8,(uint64,bool,(address,uint256,uint64)[],bool,(address,(bytes4,address[])[])[]))',
      ),
    )
  })

  test.each([
    { hardfork: 'T10', error: 'InvalidSignatureType' },
    { hardfork: 'T11', error: '0x' },
  ] as const)('$hardfork, signature type 3: $error', ({ hardfork, error }) => {
    const host = new KeychainHost(hardfork)

    expect(host.send('authorizeKey', [key, 3, restrictions()]).error).toBe(error)
    expect(host.send('authorizeKey', [key, 3, restrictions(), witness]).error).toBe(error)
    expect(host.send('authorizeAdminKey', [key, 3, witness]).error).toBe(error)
  })

  test('an id is used once, even after it expires or is revoked', () => {
    const host = new KeychainHost('T13')
    host.authorize({ expiry: now + 1n })
    host.wait(1n)
    expect(host.authorize().error).toBe('KeyAlreadyExists')

    expect(eventsOf(host.send('revokeKey', [key]).logs)).toEqual(['KeyRevoked'])

    expect(host.word(keySlot)).toBe(1n << 80n)
    expect(host.authorize().error).toBe('KeyAlreadyRevoked')
    expect(host.send('revokeKey', [key]).error).toBe('KeyNotFound')
  })
})

describe('witnesses', () => {
  test.each([
    { hardfork: 'T4', error: 'UnknownFunctionSelector' },
    { hardfork: 'T5', error: undefined },
  ] as const)('$hardfork: $error', ({ hardfork, error }) => {
    const host = new KeychainHost(hardfork)

    expect(host.send('authorizeKey', [key, 0, restrictions(), witness]).error).toBe(error)
    expect(host.send('burnKeyAuthorizationWitness', [witness]).error).toBe(error)
    expect(host.send('isKeyAuthorizationWitnessBurned', [alice, witness]).error).toBe(error)
  })

  test('using a witness logs it and does not burn it', () => {
    const host = new KeychainHost('T5')

    const { logs } = host.send('authorizeKey', [key, 0, restrictions(), witness])

    expect(eventsOf(logs)).toEqual(['KeyAuthorizationWitness', 'KeyAuthorized'])
    expect(host.send('authorizeKey', [otherKey, 0, restrictions(), witness]).status).toBe('success')
  })

  test('a burned witness is refused for that account alone', () => {
    const host = new KeychainHost('T6')
    const burned = 'KeyAuthorizationWitnessAlreadyBurned'

    const { logs } = host.send('burnKeyAuthorizationWitness', [witness])

    expect(eventsOf(logs)).toEqual(['KeyAuthorizationWitnessBurned'])
    expect(host.word(entry(entry(3n, alice), witness))).toBe(1n)
    expect(host.send('burnKeyAuthorizationWitness', [witness]).error).toBe(burned)
    expect(host.send('authorizeKey', [key, 0, restrictions(), witness]).error).toBe(burned)
    expect(host.send('authorizeAdminKey', [key, 0, witness]).error).toBe(burned)
    expect(host.send('isKeyAuthorizationWitnessBurned', [bob, witness]).result).toBe(false)
  })
})

describe('admin keys', () => {
  function hostWithAdmin() {
    const host = new KeychainHost('T6')
    host.send('authorizeAdminKey', [otherKey, 0, witness])
    return host
  }

  test('do not exist at T5', () => {
    const host = new KeychainHost('T5')

    expect(host.send('authorizeAdminKey', [key, 0, witness]).error).toBe('UnknownFunctionSelector')
    expect(host.send('isAdminKey', [alice, alice]).error).toBe('UnknownFunctionSelector')
  })

  test('take one slot, never expire, and touch no scope', () => {
    const host = new KeychainHost('T6')

    const { logs, gasUsed } = host.send('authorizeAdminKey', [key, 1, witness])

    expect(host.word(keySlot)).toBe(1n | (maxUint64 << 8n) | (1n << 88n))
    expect(eventsOf(logs)).toEqual([
      'KeyAuthorizationWitness',
      'KeyAuthorized',
      'AdminKeyAuthorized',
    ])
    // Four words of input, two transient loads, two cold loads, a new slot, three logs.
    expect(gasUsed).toBe(24n + 200n + 4_200n + 250_100n + 1_500n + 2_012n + 1_500n)
  })

  test('may manage other keys until revoked, which an ordinary key never may', () => {
    const host = hostWithAdmin()

    expect(host.authorize({}, { signedBy: otherKey }).status).toBe('success')
    expect(host.send('revokeKey', [otherKey], { signedBy: key }).error).toBe('UnauthorizedCaller')
    expect(host.send('revokeKey', [otherKey], { signedBy: otherKey }).status).toBe('success')
    expect(host.send('revokeKey', [key], { signedBy: otherKey }).error).toBe('UnauthorizedCaller')
  })

  test.each([
    { hardfork: 'T5', error: 'UnauthorizedCaller' },
    { hardfork: 'T6', error: undefined },
  ] as const)('$hardfork, the root key signing as an access key: $error', ({ hardfork, error }) => {
    expect(new KeychainHost(hardfork).authorize({}, { signedBy: alice }).error).toBe(error)
  })

  test.each([
    ['authorizeAdminKey', [alice, 0, witness]],
    ['updateSpendingLimit', [otherKey, token, 1n]],
    ['setAllowedCalls', [otherKey, [{ target: bob, selectorRules: [] }]]],
    ['removeAllowedCalls', [otherKey, bob]],
  ])('%s refuses the id', (functionName, args) => {
    expect(hostWithAdmin().send(functionName, args).error).toBe('InvalidKeyId')
  })

  test('are the root key and the keys authorized as such', () => {
    const host = hostWithAdmin()
    host.authorize()

    const answers = [alice, otherKey, key, bob, zeroAddress].map(
      (keyId) => host.send('isAdminKey', [alice, keyId]).result,
    )

    expect(answers).toEqual([true, true, false, false, false])
  })
})

describe('a key that a transaction carries', () => {
  function authorizeInline(host: KeychainHost, fields: Partial<KeyAuthorization>) {
    host.run((context) => {
      setTransactionOrigin(context, alice)
      const base = { chainId: 1337n, keyType: 'p256', keyId: key, isAdmin: false } as const
      authorizeInlineKey(context, alice, { ...base, ...fields })
    })
  }

  test.each([
    { name: 'absent lists allow everything', fields: {}, flags: 0n, isScoped: false },
    {
      name: 'empty lists allow nothing',
      fields: { limits: [], allowedCalls: [] },
      flags: 1n << 72n,
      isScoped: true,
    },
    { name: 'an admin key', fields: { isAdmin: true }, flags: 1n << 88n, isScoped: false },
  ])('$name', ({ fields, flags, isScoped }) => {
    const host = new KeychainHost('T6')

    authorizeInline(host, fields)

    expect(host.word(keySlot)).toBe(1n | (maxUint64 << 8n) | flags)
    expect(host.send('getAllowedCalls', [alice, key]).result).toEqual([isScoped, []])
  })

  test.each([
    { fields: { limits: [{ token, limit: 1n, period: 1n }] }, error: 'InvalidSpendingLimit' },
    { fields: { allowedCalls: [] }, error: 'InvalidCallScope' },
  ])('gives $error at T2 for what T3 takes', ({ fields, error }) => {
    expect(() => authorizeInline(new KeychainHost('T2'), fields)).toThrow(error)
    expect(() => authorizeInline(new KeychainHost('T3'), fields)).not.toThrow()
  })
})

test.each([
  { keyId: key, keyType: 'secp256k1', waited: 999n, error: undefined },
  { keyId: key, keyType: undefined, waited: 0n, error: undefined },
  { keyId: key, keyType: 'webAuthn', waited: 0n, error: 'SignatureTypeMismatch' },
  { keyId: key, keyType: 'webAuthn', waited: 1_000n, error: 'KeyExpired' },
  { keyId: otherKey, keyType: 'secp256k1', waited: 0n, error: 'KeyNotFound' },
] as const)('a signing key of type $keyType after $waited s: $error', (row) => {
  const host = new KeychainHost('T13')
  host.authorize()
  host.wait(row.waited)

  expect(host.asKey((context) => validateAccessKey(context, alice, row.keyId, row.keyType))).toBe(
    row.error,
  )
})
