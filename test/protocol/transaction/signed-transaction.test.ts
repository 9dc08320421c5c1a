import { describe, expect, test } from 'vitest'
import { bytesToHex, emptyBytes, zeroAddress } from '../../../protocol/bytes.js'
import { decodeRlp, encodeRlp } from '../../../protocol/rlp.js'
import { accessKeySigningHash } from '../../../protocol/signature/recover.js'
import { secp256k1Order, signSecp256k1 } from '../../../protocol/signature/secp256k1.js'
import { InvalidSignatureError } from '../../../protocol/signature/signature.js'
import {
  authorizationSigningHash,
  recoverAuthority,
} from '../../../protocol/transaction/authorization.js'
import {
  decodeNetworkTransaction,
  decodeTransaction,
} from '../../../protocol/transaction/envelope.js'
import {
  ethereumIntrinsicGasPrices,
  intrinsicGas,
} from '../../../protocol/transaction/intrinsic-gas.js'
import {
  decodeKeyAuthorization,
  keyAuthorizationSigningHash,
  recoverKeyAuthorizationSigner,
} from '../../../protocol/transaction/key-authorization.js'
import { effectiveGasPrice, effectiveTip } from '../../../protocol/transaction/pricing.js'
import {
  impersonatedSender,
  impersonateTransaction,
  signTransaction,
  sponsorTransaction,
} from '../../../protocol/transaction/sign.js'
import { SignedTransaction, signingHash } from '../../../protocol/transaction/signed-transaction.js'
import {
  isValidSystemTransaction,
  systemTransaction,
} from '../../../protocol/transaction/system-transaction.js'

// The first two accounts of the usual test mnemonic.
const aliceKey = '0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80'
const alice = '0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266'
const bobKey = '0x59c6995e998f97a5a0044966f0945389dc9e86dae88c7a8412f4603b6b78690d'
const bob = '0x70997970c51812dc3a010c7d01b50e0d17dc79c8'

const tempo = {
  type: 'tempo',
  chainId: 1337n,
  nonce: 0n,
  nonceKey: 0n,
  gasLimit: 100_000n,
  maxFeePerGas: 100n,
  maxPriorityFeePerGas: 10n,
  calls: [{ to: bob, value: 0n, data: emptyBytes }],
  accessList: [],
  authorizationList: [],
} as const

const legacy = {
  type: 'legacy',
  chainId: 1n,
  nonce: 9n,
  gasPrice: 20_000_000_000n,
  gasLimit: 21_000n,
  to: `0x${'35'.repeat(20)}`,
  value: 10n ** 18n,
  data: emptyBytes,
} as const

describe('signers', () => {
  test("signing gives EIP-155's example", () => {
    expect(bytesToHex(signTransaction(legacy, `0x${'46'.repeat(32)}`).encoded)).toBe(
      '0xf86c098504a817c800825208943535353535353535353535353535353535353535880de0b6b3a76400008025a028ef61340bd939bc2195fe537567866003e1a15d3c71ff63e1590620aa636276a067cbe9d8997f761aecb703304b3800ccf555c9f3dc64214b297fb1966a3b6d83',
    )
  })

  test('an unsponsored sender pays', () => {
    expect(signTransaction(tempo, aliceKey).signers).toEqual({ sender: alice, feePayer: alice })
  })

  test('a sponsor pays, and its choice of token changes the hash but not the replay id', () => {
    const [one, other] = [undefined, zeroAddress].map((feeToken) =>
      signTransaction(sponsorTransaction({ ...tempo, feeToken }, alice, bobKey), aliceKey),
    )

    expect(decodeTransaction(one!.encoded).signers).toEqual({ sender: alice, feePayer: bob })
    expect(one!.hash).not.toBe(other!.hash)
    expect(one!.uniqueId).toBe(other!.uniqueId)
  })

  test.each([1, 2] as const)('an access key signs for its account in version %i', (version) => {
    const envelope = { type: 'keychain', version, userAddress: alice } as const
    const inner = signSecp256k1(accessKeySigningHash(envelope, signingHash(tempo)), bobKey)
    const { encoded } = new SignedTransaction(tempo, { ...envelope, inner })

    expect(decodeTransaction(encoded).accessKeyId).toBe(bob)
    expect(decodeTransaction(encoded).signers).toEqual({
      sender: alice,
      accessKeyId: bob,
      feePayer: alice,
    })
  })

  test('attached signers are taken on trust and leave the original alone', () => {
    const signed = signTransaction(tempo, aliceKey)

    expect(signed.withSigners({ sender: bob }).signers).toEqual({ sender: bob, feePayer: bob })
    expect(signed.sender).toBe(alice)
  })

  test.each([tempo, legacy])('impersonated $type transactions differ by sender', (transaction) => {
    const senders = [alice, bob, zeroAddress] as const
    const signed = senders.map((sender) => impersonateTransaction(transaction, sender))
    const decoded = signed.map(({ encoded }) => decodeTransaction(encoded))

    expect(signed.map(({ sender }) => sender)).toEqual(senders)
    expect(new Set(signed.map(({ hash }) => hash)).size).toBe(3)
    expect(decoded.map(({ signature }) => impersonatedSender(signature))).toEqual(senders)
    for (const each of decoded) expect(() => each.sender).toThrow(InvalidSignatureError)
    expect(impersonatedSender(signTransaction(transaction, aliceKey).signature)).toBeUndefined()
  })

  test('a delegation with a bad parity or a high s has no authority', () => {
    const delegation = { chainId: 0n, address: bob, nonce: 1n } as const
    const signature = signSecp256k1(authorizationSigningHash(delegation), aliceKey)
    const { r, s, yParity } = signature
    const highS = { r, s: secp256k1Order - s, yParity: 1 - yParity }

    expect(recoverAuthority({ ...delegation, r, s, yParity })).toBe(alice)
    expect(recoverAuthority({ ...delegation, signature })).toBe(alice)
    expect(recoverAuthority({ ...delegation, r, s, yParity: 27 + yParity })).toBeUndefined()
    expect(recoverAuthority({ ...delegation, ...highS })).toBeUndefined()
  })

  test('a key authorization names its signer', () => {
    const key = { chainId: 1n, keyType: 'p256', keyId: bob, isAdmin: false } as const
    const signature = signSecp256k1(keyAuthorizationSigningHash(key), aliceKey)

    expect(recoverKeyAuthorizationSigner({ ...key, signature })).toBe(alice)
    expect(
      recoverKeyAuthorizationSigner({ ...key, signature: { ...signature, r: 0n } }),
    ).toBeUndefined()
  })
})

describe('key authorization encodings', () => {
  test.each([
    { fields: [1n, 0n, bob, 0n], fault: 'must be left out' },
    { fields: [1n, 0n, bob, 5n, [[bob, 1n, 0n]]], fault: 'token limit ends with an empty field' },
    { fields: [1n, 3n, bob], fault: 'unknown key type 3' },
    { fields: [1n, 0n, bob, 0n, 0n, 0n, 0n, 2n], fault: 'admin marker' },
    { fields: [1n, 0n, bob, 0n, 0n, [[bob]]], fault: 'call scope must have 2 items' },
    { fields: [1n, 0n, bob, 0n, 0n, 0n, 0n, 1n, bob, 1n], fault: 'at most 9 items' },
    { fields: [1n, 0n], fault: 'keyId is missing' },
  ] as const)('refuses: $fault', ({ fields, fault }) => {
    const item = decodeRlp(encodeRlp([fields, new Uint8Array(65)]))

    expect(() => decodeKeyAuthorization(item)).toThrow(fault)
  })
})

describe('the system transaction', () => {
  const system = systemTransaction(4217n, emptyBytes)

  test('comes from address zero and is valid on its own chain only', () => {
    expect(decodeTransaction(system.encoded).sender).toBe(zeroAddress)
    expect(isValidSystemTransaction(system, 4217n)).toBe(true)
    expect(isValidSystemTransaction(system, 1n)).toBe(false)
    expect(isValidSystemTransaction(signTransaction(system.transaction, bobKey), 4217n)).toBe(false)
  })

  test.each(['nonce', 'gasPrice', 'gasLimit', 'value'])('may have no %s', (field) => {
    const altered = new SignedTransaction({ ...system.transaction, [field]: 1n }, system.signature)

    expect(isValidSystemTransaction(altered, 4217n)).toBe(false)
  })
})

describe('prices', () => {
  const fixed = { ...legacy, gasPrice: 100n }

  test.each([
    { transaction: tempo, baseFee: 50n, price: 60n, tip: 10n },
    { transaction: tempo, baseFee: 95n, price: 100n, tip: 5n },
    { transaction: tempo, baseFee: 100n, price: 100n, tip: 0n },
    { transaction: tempo, baseFee: 101n, price: 100n, tip: undefined },
    { transaction: fixed, baseFee: 30n, price: 100n, tip: 70n },
    { transaction: fixed, baseFee: 101n, price: 100n, tip: undefined },
  ])('$transaction.type at base fee $baseFee', ({ transaction, baseFee, price, tip }) => {
    expect(effectiveGasPrice(transaction, baseFee)).toBe(price)
    expect(effectiveTip(transaction, baseFee)).toBe(tip)
  })

  test('a gas price above 128 bits decodes on Ethereum only', () => {
    const { encoded, hash } = signTransaction({ ...legacy, gasPrice: 2n ** 128n }, aliceKey)

    expect(decodeNetworkTransaction(decodeRlp(encoded), 'ethereum').hash).toBe(hash)
    expect(() => decodeNetworkTransaction(decodeRlp(encoded), 'tempo')).toThrow('128 bits')
    expect(() => decodeTransaction(encoded)).toThrow('gasPrice does not fit 128 bits')
  })

  test('the calldata floor counts tokens and nothing else', () => {
    const call = { to: bob, value: 0n, data: Uint8Array.of(0, 0, 7) } as const

    expect(intrinsicGas(ethereumIntrinsicGasPrices, [call], [], 1)).toEqual({
      initial: 46_024n,
      floor: 21_060n,
    })
  })
})
