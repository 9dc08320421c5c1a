import fc from 'fast-check'
import * as Authorization from 'ox/Authorization'
import * as Hash from 'ox/Hash'
import * as Hex from 'ox/Hex'
import * as TxEnvelopeEip1559 from 'ox/TxEnvelopeEip1559'
import * as TxEnvelopeEip2930 from 'ox/TxEnvelopeEip2930'
import * as TxEnvelopeEip4844 from 'ox/TxEnvelopeEip4844'
import * as TxEnvelopeEip7702 from 'ox/TxEnvelopeEip7702'
import * as TxEnvelopeLegacy from 'ox/TxEnvelopeLegacy'
import { KeyAuthorization, TxEnvelopeTempo } from 'ox/tempo'
import { describe, expect, test } from 'vitest'
import { bigIntToHex, bytesToHex, hexToBytes } from '../../../protocol/bytes.js'
import { decodeRlp } from '../../../protocol/rlp.js'
import { accessKeySigningHash } from '../../../protocol/signature/recover.js'
import { authorizationSigningHash } from '../../../protocol/transaction/authorization.js'
import {
  decodeNetworkTransaction,
  decodeTransaction,
  encodeNetworkTransaction,
} from '../../../protocol/transaction/envelope.js'
import { keyAuthorizationSigningHash } from '../../../protocol/transaction/key-authorization.js'
import {
  SignedTransaction,
  signingHash,
  uniqueTransactionId,
} from '../../../protocol/transaction/signed-transaction.js'
import { feePayerSigningHash } from '../../../protocol/transaction/tempo-codec.js'
import {
  address,
  keyAuthorization,
  seeded,
  signedFields,
  transactions,
  uint,
} from '../arbitraries.js'

const toNumber = (value) => (value === undefined ? undefined : Number(value))
const oxWords = ({ r, s, yParity }) => ({ r: bigIntToHex(r, 32), s: bigIntToHex(s, 32), yParity })

function oxSignature(signature) {
  const { type, publicKey, webAuthnData } = signature
  if (type === 'keychain') {
    return { ...signature, version: `v${signature.version}`, inner: oxSignature(signature.inner) }
  }
  if (type === 'secp256k1') return { type, signature: oxWords(signature) }
  return {
    type,
    signature: oxWords(signature),
    publicKey: { prefix: 4, x: bigIntToHex(publicKey.x, 32), y: bigIntToHex(publicKey.y, 32) },
    ...(type === 'p256'
      ? { prehash: signature.prehash }
      : {
          metadata: {
            authenticatorData: bytesToHex(webAuthnData, 0, 37),
            clientDataJSON: new TextDecoder().decode(webAuthnData.subarray(37)),
          },
        }),
  }
}

const oxKeyAuthorization = (key) => ({
  ...key,
  type: key.keyType,
  address: key.keyId,
  expiry: toNumber(key.expiry),
  limits: key.limits?.map((limit) => ({ ...limit, period: Number(limit.period) })),
  scopes: key.allowedCalls?.flatMap(({ target, selectorRules }) => [
    { address: target },
    ...selectorRules.map((rule) => ({ address: target, ...rule })),
  ]),
  signature: oxSignature(key.signature),
})

const oxTransaction = (transaction) => ({
  ...transaction,
  chainId: toNumber(transaction.chainId),
  gas: transaction.gasLimit,
  data: transaction.data && bytesToHex(transaction.data),
  calls: transaction.calls?.map((call) => ({ ...call, data: bytesToHex(call.data) })),
  validAfter: toNumber(transaction.validAfter),
  validBefore: toNumber(transaction.validBefore),
  feePayerSignature: transaction.feePayerSignature && oxWords(transaction.feePayerSignature),
  keyAuthorization:
    transaction.keyAuthorization && oxKeyAuthorization(transaction.keyAuthorization),
  authorizationList: transaction.authorizationList?.map((entry) => ({
    ...entry,
    chainId: Number(entry.chainId),
    ...(entry.signature ? { signature: oxSignature(entry.signature) } : oxWords(entry)),
  })),
})

describe('transaction codecs against ox', () => {
  test.each([
    { type: 'legacy', ox: TxEnvelopeLegacy, runs: 50 },
    { type: 'eip2930', ox: TxEnvelopeEip2930, runs: 30 },
    { type: 'eip1559', ox: TxEnvelopeEip1559, runs: 30 },
    { type: 'eip4844', ox: TxEnvelopeEip4844, runs: 30 },
    { type: 'eip7702', ox: TxEnvelopeEip7702, runs: 30 },
    { type: 'tempo', ox: TxEnvelopeTempo, runs: 120 },
  ])('$type: bytes, hashes and decoded fields', ({ type, ox, runs }) => {
    fc.assert(
      fc.property(signedFields(type), ([transaction, signature]) => {
        const envelope = oxTransaction(transaction)
        const raw = ox.serialize(envelope, {
          signature: type === 'tempo' ? oxSignature(signature) : oxWords(signature),
        })
        const signed = new SignedTransaction(transaction, signature)
        const decoded = decodeTransaction(hexToBytes(raw))
        const fromBody = decodeNetworkTransaction(
          decodeRlp(encodeNetworkTransaction(signed)),
          type === 'tempo' ? 'tempo' : 'ethereum',
        )

        expect(bytesToHex(signed.encoded)).toBe(raw)
        expect(signed.signingHash).toBe(ox.getSignPayload(envelope))
        expect(decoded.transaction).toEqual(transaction)
        expect(decoded.signature).toEqual(signature)
        expect(fromBody.hash).toBe(Hash.keccak256(raw))
      }),
      seeded(runs),
    )
  })

  test('what a fee payer and an access key sign, and the replay id', () => {
    fc.assert(
      fc.property(transactions.tempo, address, (transaction, sender) => {
        const envelope = oxTransaction(transaction)

        expect(feePayerSigningHash(transaction, sender)).toBe(
          TxEnvelopeTempo.getFeePayerSignPayload(envelope, { sender }),
        )
        expect(
          accessKeySigningHash({ version: 2, userAddress: sender }, signingHash(transaction)),
        ).toBe(TxEnvelopeTempo.getSignPayload(envelope, { from: sender }))
        expect(uniqueTransactionId(transaction, sender)).toBe(
          Hash.keccak256(Hex.concat(TxEnvelopeTempo.encodeForSigning(envelope), sender)),
        )
      }),
      seeded(30),
    )
  })

  test('what authorizes a key', () => {
    fc.assert(
      fc.property(keyAuthorization, (key) => {
        expect(keyAuthorizationSigningHash(key)).toBe(
          KeyAuthorization.getSignPayload(oxKeyAuthorization(key)),
        )
      }),
      seeded(100),
    )
  })

  test('what authorizes a delegation', () => {
    fc.assert(
      fc.property(uint(48), address, uint(64), (chainId, address, nonce) => {
        expect(authorizationSigningHash({ chainId, address, nonce })).toBe(
          Authorization.getSignPayload({ chainId: Number(chainId), address, nonce }),
        )
      }),
      seeded(30),
    )
  })
})
