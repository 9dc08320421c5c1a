import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import { type Address, bytesToBigInt, concatBytes, utf8ToBytes } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import { tryRecoverSigner } from '../../protocol/signature/recover.js'
import type { PrimitiveSignature, Signature } from '../../protocol/signature/signature.js'
import { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { feePayerSigningHash } from '../../protocol/transaction/tempo-codec.js'
import type { Transaction } from '../../protocol/transaction/transaction.js'
import { senderOf, type TransactionRequest } from './transaction-request.js'

const ethereumPlaceholder = { type: 'secp256k1', r: 0n, s: 0n, yParity: 0 } as const
const tempoPlaceholder = {
  type: 'secp256k1',
  r: 0x840cfc572845f5786e702984c2a582528cad4b49b2a10b9db1be7fca90058565n,
  s: 0x25e7109ceb98168d95b09b18bbf6b685130e0562f233877d492b94eee0c5b6d1n,
  yParity: 0,
} as const

const webAuthnSizes = { least: 87, usual: 800, most: 8192 }

/** What the node signs a filled or simulated transaction with. Clients see it in the hash. */
export function placeholderSignature({ type }: Transaction): PrimitiveSignature {
  return type === 'tempo' ? tempoPlaceholder : ethereumPlaceholder
}

/** Gives `transaction` a made-up signature that costs what the request's real one will. */
export function withStandInSignature(
  transaction: Transaction,
  request: TransactionRequest,
  rules: Rules,
): SignedTransaction {
  const sender = senderOf(request)
  const { id } = request.key
  const inner = primitiveStandIn(transaction, request.key)
  const version = rules.keychainSignatureVersion === 1 ? 1 : 2
  const signature: Signature = id
    ? { type: 'keychain', version, userAddress: sender, inner }
    : inner
  const feePayer = sponsorOf(transaction, request)
  return new SignedTransaction(transaction, signature).withSigners({
    sender,
    accessKeyId: id,
    feePayer,
  })
}

/** A sponsor signed the request as it came, not what a trial makes of its gas and nonce. */
function sponsorOf(transaction: Transaction, request: TransactionRequest): Address | undefined {
  if (transaction.type !== 'tempo' || !transaction.feePayerSignature) return undefined
  const { nonce, gas: gasLimit, maxFeePerGas, maxPriorityFeePerGas } = request
  const isWhole =
    nonce !== undefined &&
    gasLimit !== undefined &&
    maxFeePerGas !== undefined &&
    maxPriorityFeePerGas !== undefined
  if (isWhole) {
    const asSigned = { ...transaction, nonce, gasLimit, maxFeePerGas, maxPriorityFeePerGas }
    const hash = feePayerSigningHash(asSigned, senderOf(request))
    const sponsor = tryRecoverSigner(transaction.feePayerSignature, hash)
    if (sponsor) return sponsor
  }
  const message = 'fee payer signature recovery failed'
  throw new InvalidTransactionError('InvalidFeePayerSignature', message)
}

function primitiveStandIn(
  transaction: Transaction,
  { type, data }: TransactionRequest['key'],
): PrimitiveSignature {
  if (type === 'secp256k1') return placeholderSignature(transaction)
  const blank = { r: 0n, s: 0n, publicKey: { x: 0n, y: 0n } }
  if (type === 'p256') return { type, ...blank, prehash: false }
  return { type, ...blank, webAuthnData: webAuthnStandIn(data) }
}

/** A `keyData` of 1, 2 or 4 bytes says how long the passkey's data will be. */
function webAuthnStandIn(hint: Uint8Array | undefined): Uint8Array {
  const { least, usual, most } = webAuthnSizes
  const asked = hint && [1, 2, 4].includes(hint.length) ? Number(bytesToBigInt(hint)) : usual
  const origin = 'x'.repeat(Math.min(Math.max(asked, least), most) - least)
  const authenticatorData = new Uint8Array(37)
  // The flag that says that the user was present.
  authenticatorData[32] = 1
  const clientData = JSON.stringify({ type: 'webauthn.get', challenge: '', origin })
  return concatBytes(authenticatorData, utf8ToBytes(clientData))
}
