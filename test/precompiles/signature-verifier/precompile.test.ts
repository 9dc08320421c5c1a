import { Address, Hash, Hex, P256, Secp256k1, WebAuthnP256 } from 'ox'
import { SignatureEnvelope } from 'ox/tempo'
import { describe, expect, test } from 'vitest'
import { signatureVerifier } from '../../../precompiles/signature-verifier/precompile.js'
import { rulesAt } from '../../../protocol/rules.js'
import { bob, PrecompileHost } from '../../support/precompile-host.js'
import { KeychainHost, restrictions, witness } from '../account-keychain/keychain-host.js'

const hash: Hex.Hex = `0x${'5a'.repeat(32)}`
const rootKey: Hex.Hex = `0x${'01'.repeat(32)}`
const accessKey: Hex.Hex = `0x${'02'.repeat(32)}`
const adminKey: Hex.Hex = `0x${'03'.repeat(32)}`
const strangerKey: Hex.Hex = `0x${'04'.repeat(32)}`

const addressOf = (privateKey: Hex.Hex) =>
  Address.fromPublicKey(Secp256k1.getPublicKey({ privateKey }))

const sign = {
  secp256k1: (payload: Hex.Hex, privateKey: Hex.Hex) =>
    SignatureEnvelope.serialize({
      type: 'secp256k1',
      signature: Secp256k1.sign({ payload, privateKey }),
    }),
  p256: (payload: Hex.Hex, privateKey: Hex.Hex) =>
    SignatureEnvelope.serialize({
      type: 'p256',
      prehash: false,
      publicKey: P256.getPublicKey({ privateKey }),
      signature: P256.sign({ payload, privateKey }),
    }),
  webAuthn(challenge: Hex.Hex, privateKey: Hex.Hex) {
    const { metadata, payload } = WebAuthnP256.getSignPayload({
      challenge,
      origin: 'https://example.com',
      rpId: 'example.com',
    })
    return SignatureEnvelope.serialize({
      type: 'webAuthn',
      metadata,
      publicKey: P256.getPublicKey({ privateKey }),
      signature: P256.sign({ payload, privateKey, hash: true }),
    })
  },
}

function signAsAccessKey(account: Hex.Hex, privateKey: Hex.Hex) {
  const payload = Hash.keccak256(Hex.concat('0x04', hash, account))
  return Hex.concat('0x04', account, sign.secp256k1(payload, privateKey))
}

const call = (functionName: string, args: unknown[], host = new PrecompileHost('T6')) => {
  const outcome = host.call(signatureVerifier, functionName, args)
  return { ...outcome, gasBeyondCalldata: outcome.gasUsed - host.steps[0]!.gas }
}

test('the verifier exists from T3', () => {
  expect(signatureVerifier.isActive(rulesAt('T2'))).toBe(false)
  expect(signatureVerifier.isActive(rulesAt('T3'))).toBe(true)
})

describe('recovering a signer', () => {
  test.each([
    { type: 'secp256k1', curve: Secp256k1, gas: 3_000n },
    { type: 'p256', curve: P256, gas: 8_000n },
    { type: 'webAuthn', curve: P256, gas: 8_000n },
  ] as const)('$type costs $gas', ({ type, curve, gas }) => {
    const signer = Address.fromPublicKey(curve.getPublicKey({ privateKey: rootKey }))
    const signature = sign[type](hash, rootKey)

    const { result, gasBeyondCalldata } = call('recover', [hash, signature])

    expect(result.toLowerCase()).toBe(signer)
    expect(gasBeyondCalldata).toBe(gas)
    expect(call('verify', [signer, hash, signature]).result).toBe(true)
    expect(call('verify', [bob, hash, signature]).result).toBe(false)
  })

  test.each([
    ['an empty signature', () => '0x', 'InvalidFormat', 0n],
    ['a keychain signature', () => signAsAccessKey(bob, rootKey), 'InvalidFormat', 0n],
    ['a zero signature', () => `0x${'00'.repeat(65)}`, 'InvalidSignature', 3_000n],
    ['P-256 over another hash', () => sign.p256(witness, rootKey), 'InvalidSignature', 8_000n],
  ])('%s is refused', (_name, signature, error, gasBeyondCalldata) => {
    expect(call('recover', [hash, signature()])).toMatchObject({ error, gasBeyondCalldata })
  })

  test.each([
    { length: 2_212, error: 'UnknownFunctionSelector(bytes4)' },
    { length: 2_213, error: 'InvalidFormat()' },
  ])('$length bytes of calldata give $error', ({ length, error }) => {
    const host = new PrecompileHost('T3')

    const { output } = host.callRaw(signatureVerifier, `0x${'00'.repeat(length)}`)

    expect(output.slice(0, 10)).toBe(Hash.keccak256(Hex.fromString(error)).slice(0, 10))
  })
})

describe('verifying a keychain signature', () => {
  function hostWithKeys() {
    const account = addressOf(rootKey)
    const host = new KeychainHost('T6')
    const signers = { sender: account, origin: account }
    host.send('authorizeKey', [addressOf(accessKey), 0, restrictions()], signers)
    host.send('authorizeAdminKey', [addressOf(adminKey), 0, witness], signers)
    return { host, account }
  }

  test.each([
    { name: 'an access key', privateKey: accessKey, waited: 0n, active: true, admin: false },
    { name: 'an expired key', privateKey: accessKey, waited: 1_000n, active: false, admin: false },
    { name: 'an admin key', privateKey: adminKey, waited: 0n, active: true, admin: true },
    { name: 'the root key', privateKey: rootKey, waited: 0n, active: false, admin: true },
    { name: 'an unknown key', privateKey: strangerKey, waited: 0n, active: false, admin: false },
  ])('$name: active $active, admin $admin', ({ privateKey, waited, active, admin }) => {
    const { host, account } = hostWithKeys()
    const args = [account, hash, signAsAccessKey(account, privateKey)]
    host.wait(waited)

    expect(call('verifyKeychain', args, host).result).toBe(active)
    expect(call('verifyKeychainAdmin', args, host).result).toBe(admin)
  })

  describe.each(['verifyKeychain', 'verifyKeychainAdmin'])('%s', (functionName) => {
    test('is unknown at T5', () => {
      const { error } = call(functionName, [bob, hash, '0x'], new PrecompileHost('T5'))

      expect(error).toBe('UnknownFunctionSelector')
    })

    test('is false, with no load, for a signature that names another account', () => {
      const { host, account } = hostWithKeys()

      const outcome = call(functionName, [account, hash, signAsAccessKey(bob, adminKey)], host)

      expect(outcome).toMatchObject({ result: false, gasBeyondCalldata: 3_000n })
    })

    test('refuses a bare signature and a version 1 wrapper', () => {
      const bare = sign.secp256k1(hash, adminKey)

      for (const signature of [bare, Hex.concat('0x03', bob, bare)]) {
        expect(call(functionName, [bob, hash, signature]).error).toBe('InvalidFormat')
      }
    })
  })
})
