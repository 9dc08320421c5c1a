import { encodeBlock, type TempoBlock } from '../../../protocol/block.js'
import { bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import { timestampMillis } from '../../../protocol/header.js'
import type { JsonObject } from './signatures.js'
import { formatTransaction } from './transactions.js'

const sizes = new WeakMap<TempoBlock, number>()

export function formatHeader(block: TempoBlock): JsonObject {
  const { header } = block
  const size = sizes.get(block) ?? encodeBlock(block).length
  sizes.set(block, size)
  const fields = {
    hash: header.hash,
    mainBlockGeneralGasLimit: header.generalGasLimit,
    sharedGasLimit: header.sharedGasLimit,
    timestampMillisPart: header.timestampMillisPart,
    parentHash: header.parentHash,
    sha3Uncles: header.ommersHash,
    miner: header.beneficiary,
    stateRoot: header.stateRoot,
    transactionsRoot: header.transactionsRoot,
    receiptsRoot: header.receiptsRoot,
    logsBloom: bytesToHex(header.logsBloom),
    difficulty: header.difficulty,
    number: header.number,
    gasLimit: header.gasLimit,
    gasUsed: header.gasUsed,
    timestamp: header.timestamp,
    extraData: bytesToHex(header.extraData),
    mixHash: header.mixHash,
    nonce: header.nonce,
    baseFeePerGas: header.baseFeePerGas,
    withdrawalsRoot: header.withdrawalsRoot,
    blobGasUsed: header.blobGasUsed,
    excessBlobGas: header.excessBlobGas,
    parentBeaconBlockRoot: header.parentBeaconBlockRoot,
    requestsHash: header.requestsHash,
    blockAccessListHash: header.blockAccessListHash,
    slotNumber: header.slotNumber,
    size: BigInt(size),
    timestampMillis: timestampMillis(header),
  }
  const json: JsonObject = {}
  for (const [name, value] of Object.entries(fields))
    if (value !== undefined) json[name] = typeof value === 'bigint' ? bigIntToHex(value) : value
  if (header.consensusContext) {
    // The node writes these three as plain numbers.
    const { epoch, view, parentView, proposer } = header.consensusContext
    json.consensusContext = {
      epoch: Number(epoch),
      view: Number(view),
      parentView: Number(parentView),
      proposer,
    }
  }
  return json
}

export function formatBlock(block: TempoBlock, withTransactions: boolean): JsonObject {
  const { header, transactions, withdrawals } = block
  return {
    ...formatHeader(block),
    uncles: [],
    transactions: transactions.map((signed, index) =>
      withTransactions ? formatTransaction(signed, { header, index }) : signed.hash,
    ),
    ...(withdrawals && { withdrawals: [] }),
  }
}
