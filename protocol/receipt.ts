import { logsBloom } from './bloom.js'
import { bigIntToHex } from './bytes.js'
import { DecodingError } from './errors.js'
import type { Log } from './log.js'
import {
  decodeRlp,
  encodeRlp,
  encodeTypedRlp,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from './rlp.js'
import { type TransactionType, transactionTypeIds } from './transaction/transaction.js'

/** What the receipts root commits to. */
export interface Receipt {
  readonly type: TransactionType
  readonly success: boolean
  readonly cumulativeGasUsed: bigint
  readonly logsBloom: Uint8Array
  readonly logs: readonly Log[]
}

export function createReceipt(fields: Omit<Receipt, 'logsBloom'>): Receipt {
  const { type, success, cumulativeGasUsed, logs } = fields
  return { type, success, cumulativeGasUsed, logsBloom: logsBloom(logs), logs }
}

/** The EIP-2718 bytes, which are the receipt's value in the receipts trie. */
export function encodeReceipt(receipt: Receipt): Uint8Array {
  const fields = [
    receipt.success ? 1n : 0n,
    receipt.cumulativeGasUsed,
    receipt.logsBloom,
    receipt.logs.map(({ address, topics, data }) => [address, topics, data]),
  ]
  if (receipt.type === 'legacy') return encodeRlp(fields)
  return encodeTypedRlp(transactionTypeIds[receipt.type], fields)
}

export function decodeReceipt(bytes: Uint8Array): Receipt {
  const type = typeOf(bytes[0])
  const payload = decodeRlp(type === 'legacy' ? bytes : bytes.subarray(1))
  const [status, cumulativeGasUsed, bloom, logs] = rlpTuple(payload, 'receipt', 4)
  const success = rlpUint(status, 'receipt status', 8)
  if (success > 1n) throw new DecodingError(`receipt status must be 0 or 1, not ${success}`)
  return {
    type,
    success: success === 1n,
    cumulativeGasUsed: rlpUint(cumulativeGasUsed, 'cumulativeGasUsed', 64),
    logsBloom: rlpBytes(bloom, 'logsBloom', 256),
    logs: rlpList(logs, 'logs').map(decodeLog),
  }
}

function typeOf(firstByte: number | undefined): TransactionType {
  if (firstByte === undefined) throw new DecodingError('receipt is empty')
  if (firstByte >= 0x80) return 'legacy'
  const types = Object.keys(transactionTypeIds) as TransactionType[]
  const type = types.find((name) => name !== 'legacy' && transactionTypeIds[name] === firstByte)
  if (!type) throw new DecodingError(`unknown receipt type ${bigIntToHex(firstByte, 1)}`)
  return type
}

function decodeLog(item: RlpItem): Log {
  const [address, topics, data] = rlpTuple(item, 'log', 3)
  return {
    address: rlpHex(address, 'log address', 20),
    topics: rlpList(topics, 'topics').map((topic) => rlpHex(topic, 'topic', 32)),
    data: rlpBytes(data, 'log data'),
  }
}
