import { type Address, type Hex, maxUint256, wordToAddress } from '../bytes.js'
import { signSecp256k1 } from '../signature/secp256k1.js'
import type { Secp256k1Signature, Signature } from '../signature/signature.js'
import { SignedTransaction, signingHash } from './signed-transaction.js'
import { feePayerSigningHash } from './tempo-codec.js'
import type { TempoTransaction, Transaction } from './transaction.js'

export function signTransaction<T extends Transaction>(
  transaction: T,
  privateKey: Hex,
): SignedTransaction<T> {
  return new SignedTransaction(transaction, signSecp256k1(signingHash(transaction), privateKey))
}

/** Adds a fee payer's signature. A sender's signature holds whichever fee payer signs. */
export function sponsorTransaction(
  transaction: TempoTransaction,
  sender: Address,
  feePayerKey: Hex,
): TempoTransaction {
  const feePayerSignature = signSecp256k1(feePayerSigningHash(transaction, sender), feePayerKey)
  return { ...transaction, feePayerSignature }
}

/** A transaction from an account whose key is not at hand. */
export function impersonateTransaction<T extends Transaction>(
  transaction: T,
  sender: Address,
): SignedTransaction<T> {
  // With the sender in r, two senders never share a hash. With this s, recovery always fails, so
  // the bytes alone cannot pass for some other account's transaction.
  const signature: Secp256k1Signature = {
    type: 'secp256k1',
    r: BigInt(sender),
    s: maxUint256,
    yParity: 0,
  }
  return new SignedTransaction(transaction, signature).withSigners({ sender })
}

/** The sender that `impersonateTransaction` wrote into a signature, for bytes that are trusted. */
export function impersonatedSender(signature: Signature): Address | undefined {
  const isMadeUp = signature.type === 'secp256k1' && signature.s === maxUint256
  return isMadeUp && signature.r < 2n ** 160n ? wordToAddress(signature.r) : undefined
}
