import { emptyBytes, maxUint64 } from '../bytes.js'
import { DecodingError } from '../errors.js'
import {
  encodeRlp,
  encodeTypedRlp,
  type RlpInput,
  type RlpItem,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from '../rlp.js'
import type { Secp256k1Signature } from '../signature/signature.js'
import { authorizationToRlp, decodeEip7702Authorization } from './authorization.js'
import {
  accessListToRlp,
  decodeAccessList,
  decodeCall,
  decodeParitySignature,
  paritySignatureToRlp,
} from './fields.js'
import {
  type Eip1559Transaction,
  type EthereumTransaction,
  transactionTypeIds,
} from './transaction.js'

/** Ethereum's specification lets a gas price fill a word. Tempo's node decodes half of that. */
export const feeBitsOn = { ethereum: 256, tempo: 128 } as const

export type FeeBits = (typeof feeBitsOn)[keyof typeof feeBitsOn]

interface Decoded {
  readonly transaction: EthereumTransaction
  readonly signature: Secp256k1Signature
}

export function encodeEthereumTransaction(
  transaction: EthereumTransaction,
  signature: Secp256k1Signature,
): Uint8Array {
  const fields = fieldsOf(transaction)
  if (transaction.type !== 'legacy') {
    const typeId = transactionTypeIds[transaction.type]
    return encodeTypedRlp(typeId, [...fields, ...paritySignatureToRlp(signature)])
  }
  return encodeRlp([...fields, legacyV(transaction.chainId, signature), signature.r, signature.s])
}

/** A legacy transaction carries its chain id inside v (EIP-155). */
export function legacyV(chainId: bigint | undefined, { yParity }: Secp256k1Signature): bigint {
  return BigInt(yParity) + (chainId === undefined ? 27n : 35n + 2n * chainId)
}

export function ethereumSigningPayload(transaction: EthereumTransaction): Uint8Array {
  const fields = fieldsOf(transaction)
  if (transaction.type !== 'legacy') {
    return encodeTypedRlp(transactionTypeIds[transaction.type], fields)
  }
  const { chainId } = transaction
  return encodeRlp(chainId === undefined ? fields : [...fields, chainId, 0n, 0n])
}

function fieldsOf(transaction: EthereumTransaction): RlpInput[] {
  const { nonce, gasLimit, to, value, data } = transaction
  const fees =
    'gasPrice' in transaction
      ? [transaction.gasPrice]
      : [transaction.maxPriorityFeePerGas, transaction.maxFeePerGas]
  const common = [nonce, ...fees, gasLimit, to ?? emptyBytes, value, data]
  if (transaction.type === 'legacy') return common

  const fields = [transaction.chainId, ...common, accessListToRlp(transaction.accessList)]
  if (transaction.type === 'eip4844') {
    fields.push(transaction.maxFeePerBlobGas, transaction.blobVersionedHashes)
  }
  if (transaction.type === 'eip7702') {
    fields.push(transaction.authorizationList.map(authorizationToRlp))
  }
  return fields
}

export function decodeLegacyTransaction(item: RlpItem, feeBits: FeeBits): Decoded {
  const items = rlpTuple(item, 'legacy transaction', 9)
  const v = rlpUint(items[6], 'v', 128)
  const chainId = v >= 35n ? (v - 35n) / 2n : undefined
  if (chainId === undefined ? v !== 27n && v !== 28n : chainId > maxUint64) {
    throw new DecodingError(`v must be 27, 28 or hold a chain id of 64 bits, but is ${v}`)
  }
  return {
    transaction: {
      type: 'legacy',
      chainId,
      nonce: rlpUint(items[0], 'nonce', 64),
      gasPrice: rlpUint(items[1], 'gasPrice', feeBits),
      gasLimit: rlpUint(items[2], 'gasLimit', 64),
      ...decodeCall(items, 3),
    },
    signature: {
      type: 'secp256k1',
      r: rlpUint(items[7], 'r', 256),
      s: rlpUint(items[8], 's', 256),
      yParity: v % 2n === 0n ? 1 : 0,
    },
  }
}

export function decodeEip2930Transaction(item: RlpItem, feeBits: FeeBits): Decoded {
  const items = rlpTuple(item, 'EIP-2930 transaction', 11)
  return {
    transaction: {
      type: 'eip2930',
      chainId: rlpUint(items[0], 'chainId', 64),
      nonce: rlpUint(items[1], 'nonce', 64),
      gasPrice: rlpUint(items[2], 'gasPrice', feeBits),
      gasLimit: rlpUint(items[3], 'gasLimit', 64),
      ...decodeCall(items, 4),
      accessList: decodeAccessList(items[7]),
    },
    signature: decodeParitySignature(items),
  }
}

export function decodeEip1559Transaction(item: RlpItem, feeBits: FeeBits): Decoded {
  const items = rlpTuple(item, 'EIP-1559 transaction', 12)
  return {
    transaction: decodeEip1559Fields(items, feeBits),
    signature: decodeParitySignature(items),
  }
}

export function decodeEip4844Transaction(item: RlpItem, feeBits: FeeBits): Decoded {
  if (Array.isArray(rlpList(item, 'blob transaction')[0])) {
    throw new DecodingError('blob transaction is wrapped with its sidecar')
  }
  const items = rlpTuple(item, 'blob transaction', 14)
  const fields = decodeEip1559Fields(items, feeBits)
  if (!fields.to) throw new DecodingError('blob transaction cannot create a contract')
  return {
    transaction: {
      ...fields,
      type: 'eip4844',
      to: fields.to,
      maxFeePerBlobGas: rlpUint(items[9], 'maxFeePerBlobGas', feeBits),
      blobVersionedHashes: rlpList(items[10], 'blobVersionedHashes').map((hash) =>
        rlpHex(hash, 'blob versioned hash', 32),
      ),
    },
    signature: decodeParitySignature(items),
  }
}

export function decodeEip7702Transaction(item: RlpItem, feeBits: FeeBits): Decoded {
  const items = rlpTuple(item, 'EIP-7702 transaction', 13)
  const fields = decodeEip1559Fields(items, feeBits)
  if (!fields.to) throw new DecodingError('EIP-7702 transaction cannot create a contract')
  return {
    transaction: {
      ...fields,
      type: 'eip7702',
      to: fields.to,
      authorizationList: rlpList(items[9], 'authorizationList').map(decodeEip7702Authorization),
    },
    signature: decodeParitySignature(items),
  }
}

function decodeEip1559Fields(items: readonly RlpItem[], feeBits: FeeBits): Eip1559Transaction {
  return {
    type: 'eip1559',
    chainId: rlpUint(items[0], 'chainId', 64),
    nonce: rlpUint(items[1], 'nonce', 64),
    maxPriorityFeePerGas: rlpUint(items[2], 'maxPriorityFeePerGas', feeBits),
    maxFeePerGas: rlpUint(items[3], 'maxFeePerGas', feeBits),
    gasLimit: rlpUint(items[4], 'gasLimit', 64),
    ...decodeCall(items, 5),
    accessList: decodeAccessList(items[8]),
  }
}
