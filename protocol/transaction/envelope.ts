import { bigIntToHex } from '../bytes.js'
import { DecodingError } from '../errors.js'
import { decodeRlp, encodeRlp, type RlpItem } from '../rlp.js'
import {
  decodeEip1559Transaction,
  decodeEip2930Transaction,
  decodeEip4844Transaction,
  decodeEip7702Transaction,
  decodeLegacyTransaction,
  type FeeBits,
  feeBitsOn,
} from './ethereum-codec.js'
import { SignedTransaction } from './signed-transaction.js'
import { decodeTempoTransaction } from './tempo-codec.js'
import { transactionTypeIds } from './transaction.js'

export type ChainKind = 'ethereum' | 'tempo'

const foreignTypes = { ethereum: 'tempo', tempo: 'eip4844' } as const

const ethereumDecoders = new Map<number, typeof decodeLegacyTransaction>([
  [transactionTypeIds.eip2930, decodeEip2930Transaction],
  [transactionTypeIds.eip1559, decodeEip1559Transaction],
  [transactionTypeIds.eip4844, decodeEip4844Transaction],
  [transactionTypeIds.eip7702, decodeEip7702Transaction],
])

/**
 * Decodes EIP-2718 bytes as Tempo does, but leaves a blob transaction for the caller to refuse. No
 * signature is checked until a signer is asked for. The result keeps views of `bytes`.
 */
export function decodeTransaction(bytes: Uint8Array): SignedTransaction {
  return decodeEnvelope(bytes, feeBitsOn.tempo)
}

function decodeEnvelope(bytes: Uint8Array, feeBits: FeeBits): SignedTransaction {
  const first = bytes[0]
  if (first === undefined) throw new DecodingError('transaction is empty')
  if (first >= 0x80) {
    const { transaction, signature } = decodeLegacyTransaction(decodeRlp(bytes), feeBits)
    return new SignedTransaction(transaction, signature, bytes)
  }
  if (first === transactionTypeIds.tempo) {
    const { transaction, signature } = decodeTempoTransaction(decodeRlp(bytes.subarray(1)))
    // Tempo's signatures have several spellings and one hash, so all but the usual is encoded afresh.
    const { feePayerSignature, keyAuthorization, authorizationList } = transaction
    const isCanonical =
      signature.type === 'secp256k1' &&
      bytes[bytes.length - 1] === 27 + signature.yParity &&
      !(feePayerSignature || keyAuthorization || authorizationList.length > 0)
    return new SignedTransaction(transaction, signature, isCanonical ? bytes : undefined)
  }
  const decode = ethereumDecoders.get(first)
  if (!decode) throw new DecodingError(`unknown transaction type ${bigIntToHex(first, 1)}`)
  const { transaction, signature } = decode(decodeRlp(bytes.subarray(1)), feeBits)
  return new SignedTransaction(transaction, signature, bytes)
}

/** The form in a block body: a legacy transaction is a list, and a typed one a string. */
export function encodeNetworkTransaction({ transaction, encoded }: SignedTransaction): Uint8Array {
  return transaction.type === 'legacy' ? encoded : encodeRlp(encoded)
}

/** The inverse of `encodeNetworkTransaction`, on an item of a decoded list. */
export function decodeNetworkTransaction(item: RlpItem, chain: ChainKind): SignedTransaction {
  if (!(item instanceof Uint8Array)) {
    const { transaction, signature } = decodeLegacyTransaction(item, feeBitsOn[chain])
    return new SignedTransaction(transaction, signature)
  }
  if ((item[0] ?? 0) >= 0x80) {
    throw new DecodingError('transaction wrapped in a string must start with a type byte')
  }
  const foreignType = foreignTypes[chain]
  if (item[0] === transactionTypeIds[foreignType]) {
    throw new DecodingError(`this chain has no ${foreignType} transactions`)
  }
  return decodeEnvelope(item, feeBitsOn[chain])
}
