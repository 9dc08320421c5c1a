import { describe, expect, test } from 'vitest'
import type { InvalidTransactionReason } from '../../../evm/invalid-transaction.js'
import type { Waivers } from '../../../evm/transaction-checks.js'
import { hexToBytes, maxUint64, zeroHash } from '../../../protocol/bytes.js'
import { secp256k1Order } from '../../../protocol/signature/secp256k1.js'
import type { Secp256k1Signature } from '../../../protocol/signature/signature.js'
import { signTransaction, sponsorTransaction } from '../../../protocol/transaction/sign.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import type { Transaction } from '../../../protocol/transaction/transaction.js'
import { assemble } from '../bytecode.js'
import { namedKey } from '../keys.js'
import {
  alice,
  bob,
  callTo,
  eip1559,
  nobody,
  now,
  TestChain,
  tempo,
  tempoFields,
} from '../test-chain.js'

/** The other signature of the same key over the same hash. */
function withHighS({ r, s, yParity }: Secp256k1Signature): Secp256k1Signature {
  return { type: 'secp256k1', r, s: secp256k1Order - s, yParity: yParity === 0 ? 1 : 0 }
}

function ofType(fields: object) {
  const transaction = { ...eip1559().transaction, ...fields } as Transaction
  return signTransaction(transaction, alice.privateKey)
}

function legacyStyle(type: 'legacy' | 'eip2930') {
  const { maxFeePerGas: gasPrice, maxPriorityFeePerGas: _, ...rest } = eip1559().transaction
  return signTransaction({ ...rest, type, gasPrice }, alice.privateKey)
}

const sponsored = sponsorTransaction(tempoFields(), alice.address, bob.privateKey)
const floorData = new Uint8Array(100).fill(1)

describe('invalid transactions', () => {
  test.each<[InvalidTransactionReason, string, SignedTransaction]>([
    [
      'TypeNotSupported',
      'a blob transaction',
      ofType({ type: 'eip4844', maxFeePerBlobGas: 1n, blobVersionedHashes: [zeroHash] }),
    ],
    ['InvalidChainId', 'another chain', eip1559({ chainId: 1n })],
    ['TipAboveFeeCap', 'an Ethereum tip', eip1559({ maxPriorityFeePerGas: 20_000_000_001n })],
    ['TipAboveFeeCap', 'a Tempo tip', tempo({ maxPriorityFeePerGas: 20_000_000_001n })],
    ['FeeCapBelowBaseFee', 'an Ethereum fee cap', eip1559({ maxFeePerGas: 19_999_999_999n })],
    ['FeeCapBelowBaseFee', 'a Tempo fee cap', tempo({ maxFeePerGas: 19_999_999_999n })],
    ['EmptyAuthorizationList', 'no entry', ofType({ type: 'eip7702', authorizationList: [] })],
    ['InitCodeTooLarge', '49,153 bytes', eip1559(callTo(undefined, new Uint8Array(49_153)))],
    ['IntrinsicGasTooLow', '20,999 gas', eip1559({ gasLimit: 20_999n })],
    ['GasLimitBelowFloor', 'dense calldata', eip1559({ data: floorData, gasLimit: 24_999n })],
    ['NonceOverflow', 'the highest nonce', eip1559({ nonce: maxUint64 })],
    ['NonceTooLow', 'a used nonce', eip1559({ nonce: 0n })],
    ['NonceTooHigh', 'a gap', eip1559({ nonce: 2n })],
    ['NonceTooHigh', 'a gap under a nonce key', tempo({ nonceKey: 1n, nonce: 1n })],
    ['InsufficientFunds', 'a sender without tokens', eip1559({ nonce: 0n }, namedKey('poor'))],
    ['ValueTransferNotAllowed', 'native value', eip1559({ value: 1n })],
    [
      'ValueTransferNotAllowed',
      'native value in a later call',
      tempo({ calls: [callTo(nobody), { ...callTo(nobody), value: 1n }] }),
    ],
    ['CallsValidation', 'no call', tempo({ calls: [] })],
    ['CallsValidation', 'a late creation', tempo({ calls: [callTo(nobody), callTo(undefined)] })],
    ['ValidAfter', 'a second early', tempo({ validAfter: now + 1n })],
    ['ValidBefore', 'the second of expiry', tempo({ validBefore: now })],
    ['FeeTokenNotTip20', 'a plain account as fee token', tempo({ feeToken: nobody })],
    [
      'InvalidFeePayerSignature',
      "a sponsor's high s",
      tempo({
        ...sponsored,
        feePayerSignature: withHighS(sponsored.feePayerSignature as Secp256k1Signature),
      }),
    ],
  ])('%s: %s', async (reason, _case, signed) => {
    expect(await new TestChain('T6').fate(signed)).toBe(reason)
  })

  test.each([
    ['the least gas', eip1559({ gasLimit: 21_000n })],
    ['gas for the floor', eip1559({ data: floorData, gasLimit: 25_000n })],
    ['49,152 bytes of init code', eip1559(callTo(undefined, new Uint8Array(49_152)))],
    ['a window of one second', tempo({ validAfter: now, validBefore: now + 1n })],
    ['a sponsor', tempo(sponsored)],
  ])('%s is just valid', async (_case, signed) => {
    expect(await new TestChain('T6').fate(signed)).toBe('success')
  })

  test.each([
    ['legacy', legacyStyle('legacy')],
    ['EIP-2930', legacyStyle('eip2930')],
    ['EIP-1559', eip1559()],
    ['Tempo', tempo()],
  ])('a high s spoils the signature of a %s transaction', async (_type, signed) => {
    const signature = withHighS(signed.signature as Secp256k1Signature)
    const chain = new TestChain('Genesis')

    expect(await chain.fate(new SignedTransaction(signed.transaction, signature))).toBe(
      'InvalidSignature',
    )
    expect(await chain.fate(signed)).toBe('success')
  })

  test.each([
    ['Genesis', 16_777_217n, 'GasLimitAboveCap'],
    ['T1', 16_777_216n, 'success'],
    ['T1', 16_777_217n, 'GasLimitAboveCap'],
    ['T1A', 30_000_000n, 'success'],
    ['T1A', 30_000_001n, 'GasLimitAboveCap'],
    ['T13', 30_000_001n, 'GasLimitAboveCap'],
  ] as const)('at %s a gas limit of %s ends in %s', async (hardfork, gasLimit, fate) => {
    expect(await new TestChain(hardfork).fate(eip1559({ gasLimit }))).toBe(fate)
    expect(await new TestChain(hardfork).fate(tempo({ gasLimit }))).toBe(fate)
  })

  test("a gas limit above the block's is invalid", async () => {
    const chain = new TestChain('T13', { gasLimit: 9_999_999n })

    expect(await chain.fate(eip1559())).toBe('GasLimitAboveBlock')
  })

  test.each([
    ['bytecode', assemble('STOP'), 'SenderHasCode'],
    ['a delegation', hexToBytes(`0xef0100${nobody.slice(2)}`), 'success'],
  ])('a sender with %s (EIP-3607)', async (_case, code, fate) => {
    const chain = new TestChain('T13', { accounts: { [alice.address]: { nonce: 1n, code } } })

    expect(await chain.fate(eip1559())).toBe(fate)
    expect(await chain.fate(tempo({ nonceKey: 1n, nonce: 0n }))).toBe(fate)
  })

  test.each([
    ['T1C', 'success'],
    ['T2', 'SelfSponsoredFeePayer'],
  ] as const)('at %s sponsoring oneself ends in %s', async (hardfork, fate) => {
    const fields = sponsorTransaction(tempoFields(), alice.address, alice.privateKey)

    expect(await new TestChain(hardfork).fate(tempo(fields))).toBe(fate)
  })
})

test.each<[keyof Waivers, SignedTransaction]>([
  ['nonce', eip1559({ nonce: 9n })],
  ['baseFee', eip1559({ maxFeePerGas: 0n })],
  ['fee', eip1559({ nonce: 0n }, namedKey('poor'))],
  ['gasLimit', eip1559({ gasLimit: 600_000_000n })],
  ['validAfter', tempo({ validAfter: now + 1n })],
])('waiving the %s check lets a transaction through', async (waiver, signed) => {
  const chain = new TestChain('T13')

  await expect(chain.run(signed)).rejects.toMatchObject({ name: 'InvalidTransactionError' })
  expect(await chain.fate(signed, { waivers: { [waiver]: true } })).toBe('success')
})
