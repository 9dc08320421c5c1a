import { bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import { createAddress } from '../../../protocol/contract-address.js'
import type { Log } from '../../../protocol/log.js'
import { effectiveGasPrice } from '../../../protocol/transaction/pricing.js'
import { callsOf, transactionTypeIds } from '../../../protocol/transaction/transaction.js'
import type { StoredBlock } from '../../store/chain-store.js'
import type { JsonObject } from './signatures.js'

/** A mined block, or a simulated one. */
export type ExecutedBlock = Pick<StoredBlock, 'block' | 'transactions'>

/** Kept, or fetching each receipt of a large block would count all logs before it again. */
const firstLogIndexes = new WeakMap<ExecutedBlock, number[]>()

function firstLogIndex(executed: ExecutedBlock, index: number): number {
  if (index === 0) return 0
  let indexes = firstLogIndexes.get(executed)
  if (!indexes) {
    indexes = []
    let count = 0
    for (const { receipt } of executed.transactions) {
      indexes.push(count)
      count += receipt.logs.length
    }
    firstLogIndexes.set(executed, indexes)
  }
  return indexes[index] ?? 0
}

/** The logs of the transaction at `index`, or those of them that `matches`. */
export function formatLogs(
  executed: ExecutedBlock,
  index: number,
  matches: (log: Log) => boolean = () => true,
): JsonObject[] {
  const mined = executed.transactions[index]
  const { header } = executed.block
  const logs: JsonObject[] = []
  mined?.receipt.logs.forEach((log, position) => {
    if (!matches(log)) return
    logs.push({
      address: log.address,
      topics: [...log.topics],
      data: bytesToHex(log.data),
      blockHash: header.hash,
      blockNumber: bigIntToHex(header.number),
      blockTimestamp: bigIntToHex(header.timestamp),
      transactionHash: mined.signed.hash,
      transactionIndex: bigIntToHex(index),
      logIndex: bigIntToHex(firstLogIndex(executed, index) + position),
      removed: false,
    })
  })
  return logs
}

export function formatReceipt(executed: ExecutedBlock, index: number): JsonObject | null {
  const mined = executed.transactions[index]
  if (!mined) return null
  const { header } = executed.block
  const { signed, receipt, gasUsed, createdAddress } = mined
  const { transaction, sender } = signed
  const to = callsOf(transaction)[0]?.to
  const price = effectiveGasPrice(transaction, header.baseFeePerGas ?? 0n)
  const json: JsonObject = {
    type: bigIntToHex(transactionTypeIds[transaction.type]),
    status: receipt.success ? '0x1' : '0x0',
    cumulativeGasUsed: bigIntToHex(receipt.cumulativeGasUsed),
    logs: formatLogs(executed, index),
    logsBloom: bytesToHex(receipt.logsBloom),
    transactionHash: signed.hash,
    transactionIndex: bigIntToHex(index),
    blockHash: header.hash,
    blockNumber: bigIntToHex(header.number),
    gasUsed: bigIntToHex(gasUsed),
    effectiveGasPrice: bigIntToHex(price),
    from: sender,
    to: to ?? null,
    contractAddress: to ? null : (createdAddress ?? createAddress(sender, transaction.nonce)),
    feePayer: signed.feePayer ?? sender,
  }
  // The last log of a transaction that paid is the transfer of its fee.
  const feeToken = price > 0n && gasUsed > 0n ? receipt.logs.at(-1)?.address : undefined
  if (feeToken) json.feeToken = feeToken
  return json
}
