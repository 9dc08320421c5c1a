import { describe, expect, test } from 'vitest'
import { devTokens } from '../../../chain/dev/genesis.js'
import { zeroHash } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import type { KeyAuthorization } from '../../../protocol/transaction/key-authorization.js'
import { accessKeySigner, authorizeKey, type Key, namedKey } from '../keys.js'
import { alice, bob, callTo, chainId, nobody, now, TestChain, tempo } from '../test-chain.js'

type Fields = Partial<KeyAuthorization>

const key = namedKey('access key')
const secondKey = namedKey('second key')
const asKey = (version: 1 | 2 = 2) => accessKeySigner(alice.address, key, version)
const grant = (fields: Fields = {}, signer: Key = alice, granted = key) => ({
  keyAuthorization: authorizeKey(signer, granted, { chainId, ...fields }),
})

const token = devTokens.AlphaUSD
const limitOf = (limit: bigint, period = 0n) => ({ limits: [{ token, limit, period }] })
const oneLimit = limitOf(10n ** 9n)
const twoTargets = {
  allowedCalls: [token, nobody].map((target) => ({ target, selectorRules: [] })),
}
const oneRecipient: Fields = {
  allowedCalls: [
    { target: token, selectorRules: [{ selector: '0xa9059cbb', recipients: [nobody] }] },
  ],
}

describe('the gas of an inline key', () => {
  const slot = 250_000n
  /** Recovering its signer, one cold load and a margin. */
  const base = 3_000n + 2_100n + 2_000n

  test.each<[Hardfork, string, Fields, bigint]>([
    ['T0', 'no restriction', {}, 30_000n],
    ['T0', 'a limit', oneLimit, 52_000n],
    ['T1B', 'no restriction', {}, base + slot],
    ['T2', 'a limit', oneLimit, base + 2n * slot],
    ['T3', 'a limit', oneLimit, base + 3n * slot],
    ['T3', 'no allowed call', { allowedCalls: [] }, base + 2n * slot],
    ['T3', 'two targets', twoTargets, base + 8n * slot],
    ['T3', 'one recipient', oneRecipient, base + 11n * slot],
    ['T4', 'no restriction', {}, base + slot + 5_000n],
    ['T4', 'two targets', twoTargets, base + 7n * slot + 19_000n],
    ['T4', 'one recipient', oneRecipient, base + 11n * slot + 24_000n],
    ['T5', 'a witness', { witness: zeroHash }, base + slot + 5_000n + 3_600n],
    ['T6', 'admin rights', { isAdmin: true }, base + slot + 5_000n + 1_500n],
    ['T7', 'no restriction', {}, base + slot + 5_000n],
  ])('at %s with %s', async (hardfork, _case, fields, gas) => {
    const { gasUsed } = await new TestChain(hardfork).run(tempo(grant(fields)))

    expect(gasUsed - 21_000n).toBe(gas)
  })

  test.each([
    ['T0', 'success', 'success'],
    ['T1', 'OutOfGas', 'KeychainValidationFailed'],
    ['T1A', 'OutOfGas', 'KeychainValidationFailed'],
  ] as const)('at %s 100,000 gas ends in %s', async (hardfork, fate, fateOfUse) => {
    const chain = new TestChain(hardfork)

    expect(await chain.fate(tempo({ ...grant(), gasLimit: 100_000n }))).toBe(fate)
    expect(await chain.fate(tempo({ nonce: 2n }, asKey(1)))).toBe(fateOfUse)
  })

  test('from T1B 100,000 gas is refused beforehand', async () => {
    const signed = tempo({ ...grant(), gasLimit: 100_000n })

    expect(await new TestChain('T1B').fate(signed)).toBe('IntrinsicGasTooLow')
  })
})

describe('what an inline key may be', () => {
  test.each<[Hardfork, string, Fields, string]>([
    ['T1B', 'chain 0', { chainId: 0n }, 'success'],
    ['T1C', 'chain 0', { chainId: 0n }, 'KeyAuthorizationChainIdMismatch'],
    ['T1B', 'another chain', { chainId: 1n }, 'KeyAuthorizationChainIdMismatch'],
    ['T2', 'a period', limitOf(1n, 60n), 'KeychainValidationFailed'],
    ['T3', 'a period', limitOf(1n, 60n), 'success'],
    ['T2', 'scopes', twoTargets, 'KeychainValidationFailed'],
    ['T4', 'a witness', { witness: zeroHash }, 'KeychainValidationFailed'],
    ['T5', 'admin rights', { isAdmin: true }, 'KeychainValidationFailed'],
    ['T5', 'an account', { account: alice.address }, 'KeychainValidationFailed'],
    ['T6', 'an account', { account: alice.address }, 'success'],
    ['T6', 'another account', { account: bob.address }, 'KeychainValidationFailed'],
    ['T6', 'a limited admin', { isAdmin: true, ...oneLimit }, 'KeychainValidationFailed'],
    ['T6', 'a past expiry', { expiry: now }, 'KeychainPrecompileError'],
  ])('at %s, %s', async (hardfork, _case, fields, fate) => {
    expect(await new TestChain(hardfork).fate(tempo(grant(fields)))).toBe(fate)
  })

  test.each([
    ['T5', 'KeyAuthorizationNotSignedByRoot'],
    ['T6', 'KeychainValidationFailed'],
  ] as const)('at %s one that a stranger signed is %s', async (hardfork, fate) => {
    expect(await new TestChain(hardfork).fate(tempo(grant({}, bob)))).toBe(fate)
  })

  test('one whose signature yields no signer is refused', async () => {
    const signature = { type: 'secp256k1', r: 0n, s: 1n, yParity: 0 } as const
    const signed = tempo({ keyAuthorization: { ...grant().keyAuthorization, signature } })

    expect(await new TestChain('T6').fate(signed)).toBe('KeyAuthorizationSignatureRecoveryFailed')
  })

  test.each([
    ['T5', false, 'AccessKeyCannotAuthorizeOtherKeys'],
    ['T6', false, 'AccessKeyCannotAuthorizeOtherKeys'],
    ['T6', true, 'success'],
  ] as const)(
    'at %s a key with isAdmin %s that grants another: %s',
    async (fork, isAdmin, fate) => {
      const chain = new TestChain(fork)
      await chain.run(tempo(grant({ isAdmin })))
      const second = grant({ account: alice.address }, key, secondKey)

      expect(await chain.fate(tempo({ ...second, nonce: 2n }, asKey()))).toBe(fate)
    },
  )

  test('a key cannot grant itself', async () => {
    const signed = tempo(grant({ isAdmin: true, account: alice.address }, key), asKey())

    expect(await new TestChain('T6').fate(signed)).toBe('KeychainValidationFailed')
  })
})

describe('signing with an access key', () => {
  test.each([
    ['T1B', 1, 'success'],
    ['T1B', 2, 'V2KeychainBeforeActivation'],
    ['T1C', 1, 'LegacyKeychainSignature'],
    ['T1C', 2, 'success'],
  ] as const)('at %s version %i ends in %s', async (hardfork, version, fate) => {
    expect(await new TestChain(hardfork).fate(tempo(grant(), asKey(version)))).toBe(fate)
  })

  test.each([
    ['T0', 'success'],
    ['T1', 'KeychainValidationFailed'],
  ] as const)('at %s a key stored under another type ends in %s', async (hardfork, fate) => {
    const chain = new TestChain(hardfork)
    await chain.run(tempo(grant({ keyType: 'p256' })))

    expect(await chain.fate(tempo({ nonce: 2n }, asKey(1)))).toBe(fate)
  })

  test.each([
    ['T2', 'success'],
    ['T3', 'CallsValidation'],
  ] as const)('at %s a creation ends in %s', async (hardfork, fate) => {
    const signed = tempo({ ...grant(), calls: [callTo(undefined)] }, asKey())

    expect(await new TestChain(hardfork).fate(signed)).toBe(fate)
  })

  // 10,000,000 gas at 20 gwei is 200,000 units of a token.
  test.each([
    [200_000n, 'success'],
    [199_999n, 'FeePaymentFailed'],
  ])('with a limit of %s the highest fee ends in %s', async (limit, fate) => {
    expect(await new TestChain('T6').fate(tempo(grant(limitOf(limit)), asKey()))).toBe(fate)
  })

  test('a call outside its scope reverts, and the new key stays', async () => {
    const chain = new TestChain('T6')
    const calls = [callTo(nobody), callTo(bob.address)]

    expect(await chain.fate(tempo({ ...grant(twoTargets), calls }, asKey()))).toBe('revert')
    expect(await chain.fate(tempo({ nonce: 2n }, asKey()))).toBe('success')
  })
})
