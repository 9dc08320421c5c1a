import { type Address, concatBytes, type Hex, hexToBytes, zeroAddress } from '../bytes.js'
import { InputError } from '../errors.js'
import { keccak256Hex } from '../hash.js'
import { recoverKey, tryRecoverSigner } from '../signature/recover.js'
import type { Signature } from '../signature/signature.js'
import { encodeEthereumTransaction, ethereumSigningPayload } from './ethereum-codec.js'
import { encodeTempoTransaction, feePayerSigningHash, tempoSigningPayload } from './tempo-codec.js'
import type { Transaction } from './transaction.js'

/** Who signed a transaction. Plain data, so that it can pass between threads. */
export interface Signers {
  readonly sender: Address
  readonly accessKeyId?: Address | undefined
  readonly feePayer?: Address | undefined
}

/** A transaction with its signature. Whatever takes hashing or a curve is worked out once. */
export class SignedTransaction<T extends Transaction = Transaction> {
  readonly transaction: T
  /** Always secp256k1, unless the transaction is of Tempo's type. */
  readonly signature: Signature
  /** The canonical EIP-2718 bytes, which may differ from those received in a signature's form. */
  readonly encoded: Uint8Array

  #hash: Hex | undefined
  #signingHash: Hex | undefined
  #uniqueId: Hex | undefined
  #sender: Address | undefined
  #accessKeyId: Address | undefined
  /** Null once the fee payer's signature has failed. */
  #feePayer: Address | null | undefined

  /** Pass `encoded` only where it is known to be the canonical encoding. */
  constructor(transaction: T, signature: Signature, encoded?: Uint8Array) {
    this.transaction = transaction
    this.signature = signature
    this.encoded = encoded ?? encode(transaction, signature)
  }

  get hash(): Hex {
    this.#hash ??= keccak256Hex(this.encoded)
    return this.#hash
  }

  get signingHash(): Hex {
    this.#signingHash ??= signingHash(this.transaction)
    return this.#signingHash
  }

  /** A legacy transaction with an all-zero signature. Only Tempo allows one, from address zero. */
  get isSystem(): boolean {
    const { transaction, signature } = this
    if (transaction.type !== 'legacy' || signature.type !== 'secp256k1') return false
    return signature.r === 0n && signature.s === 0n && signature.yParity === 0
  }

  /** Throws an `InvalidSignatureError` where the signature does not hold. */
  get sender(): Address {
    if (this.#sender) return this.#sender
    const { signature } = this
    const key = this.isSystem ? zeroAddress : recoverKey(signature, this.signingHash)
    if (signature.type === 'keychain') this.#accessKeyId = key
    this.#sender = signature.type === 'keychain' ? signature.userAddress : key
    return this.#sender
  }

  /** The access key that signed for the sender, if one did. */
  get accessKeyId(): Address | undefined {
    if (this.signature.type !== 'keychain') return undefined
    this.#accessKeyId ??= recoverKey(this.signature, this.signingHash)
    return this.#accessKeyId
  }

  /** The sponsor, or else the sender. Undefined where the sponsor's signature does not hold. */
  get feePayer(): Address | undefined {
    const transaction: Transaction = this.transaction
    if (transaction.type !== 'tempo' || !transaction.feePayerSignature) return this.sender
    if (this.#feePayer === undefined) {
      const hash = feePayerSigningHash(transaction, this.sender)
      this.#feePayer = tryRecoverSigner(transaction.feePayerSignature, hash) ?? null
    }
    return this.#feePayer ?? undefined
  }

  /** See `uniqueTransactionId`. */
  get uniqueId(): Hex {
    this.#uniqueId ??= uniqueTransactionId(this.transaction, this.sender)
    return this.#uniqueId
  }

  get signers(): Signers {
    return { sender: this.sender, accessKeyId: this.accessKeyId, feePayer: this.feePayer }
  }

  /** A copy that takes these signers on trust: recovered in another thread, stored, or made up. */
  withSigners({ sender, accessKeyId, feePayer }: Signers): SignedTransaction<T> {
    const copy = new SignedTransaction(this.transaction, this.signature, this.encoded)
    copy.#hash = this.#hash
    copy.#sender = sender
    copy.#accessKeyId = accessKeyId
    copy.#feePayer = feePayer
    return copy
  }
}

/** The hash that the sender signs. */
export function signingHash(transaction: Transaction): Hex {
  return keccak256Hex(signingPayload(transaction))
}

/**
 * Identifies what a sender signed, whoever pays for it and however the signature is spelled. It is
 * the replay id of an expiring nonce, and salts the id of a payment channel.
 */
export function uniqueTransactionId(transaction: Transaction, sender: Address): Hex {
  return keccak256Hex(concatBytes(signingPayload(transaction), hexToBytes(sender)))
}

function signingPayload(transaction: Transaction): Uint8Array {
  return transaction.type === 'tempo'
    ? tempoSigningPayload(transaction)
    : ethereumSigningPayload(transaction)
}

function encode(transaction: Transaction, signature: Signature): Uint8Array {
  if (transaction.type === 'tempo') return encodeTempoTransaction(transaction, signature)
  if (signature.type !== 'secp256k1') {
    throw new InputError(`only a Tempo transaction can carry a ${signature.type} signature`)
  }
  return encodeEthereumTransaction(transaction, signature)
}
