import { blobBaseFee, osakaBlobParameters } from '../../../protocol/blob-gas.js'
import { bigIntToHex, type Hex } from '../../../protocol/bytes.js'
import type { Header } from '../../../protocol/header.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { min } from '../../../protocol/math.js'
import { effectiveTip } from '../../../protocol/transaction/pricing.js'
import type { StoredBlock } from '../../store/chain-store.js'
import { readBlockNumber, requireBlock } from '../block-id.js'
import { invalidParams } from '../errors.js'
import { currentBaseFee } from '../fill.js'
import { limits } from '../limits.js'
import type { RpcMethods } from '../method.js'

export const feeMethods: RpcMethods = {
  eth_gasPrice: (_, { node }) => bigIntToHex(currentBaseFee(node)),
  eth_maxPriorityFeePerGas: () => '0x0',
  eth_blobBaseFee: (_, { node }) => blobFeeOf(node.nextHeader()),

  eth_feeHistory(params, { node }) {
    const { store } = node.chain
    const asked = min(params.at(0).quantity(64), limits.feeHistoryBlocks)
    const newest = requireBlock(node, readBlockNumber(params.at(1))).block.header.number
    const percentiles = readPercentiles(params.optional(2))
    if (asked === 0n) return { oldestBlock: '0x0', gasUsedRatio: [] }

    const count = min(asked, newest + 1n - store.earliest)
    const oldest = newest + 1n - count
    const blocks = Array.from({ length: Number(count) }, (_, index) =>
      requireBlock(node, oldest + BigInt(index)),
    )
    const headers = blocks.map(({ block }) => block.header)
    const withNext = [...headers, store.block(newest + 1n)?.block.header ?? node.nextHeader()]
    return {
      oldestBlock: bigIntToHex(oldest),
      baseFeePerGas: withNext.map((header) => bigIntToHex(header.baseFeePerGas ?? 0n)),
      gasUsedRatio: headers.map(({ gasUsed, gasLimit }) => Number(gasUsed) / Number(gasLimit)),
      baseFeePerBlobGas: withNext.map(blobFeeOf),
      blobGasUsedRatio: headers.map(() => 0),
      ...(percentiles && { reward: blocks.map((stored) => tipsAt(stored, percentiles)) }),
    }
  },
}

function blobFeeOf({ excessBlobGas = 0n }: Pick<Header, 'excessBlobGas'>): Hex {
  return bigIntToHex(blobBaseFee(excessBlobGas, osakaBlobParameters))
}

function readPercentiles(reader: JsonReader | undefined): number[] | undefined {
  const items = reader?.array()
  if (items && items.length > limits.rewardPercentiles)
    throw invalidParams(`invalid reward percentiles: more than ${limits.rewardPercentiles}`)
  let previous = 0
  return items?.map(({ value }) => {
    if (typeof value !== 'number' || !(value >= previous && value <= 100))
      throw invalidParams('invalid reward percentiles')
    previous = value
    return value
  })
}

/** The tip that was paid at each percentile of a block's gas, cheapest first. */
function tipsAt({ block: { header }, transactions }: StoredBlock, percentiles: number[]): Hex[] {
  const paid = transactions
    .filter(({ gasUsed }) => gasUsed > 0n)
    .map(({ signed, gasUsed }) => ({
      tip: effectiveTip(signed.transaction, header.baseFeePerGas ?? 0n) ?? 0n,
      gas: Number(gasUsed),
    }))
    .sort((left, right) => Number(left.tip - right.tip))
  return percentiles.map((percentile) => {
    let missing = Math.floor((Number(header.gasUsed) * percentile) / 100)
    for (const { tip, gas } of paid) {
      missing -= gas
      if (missing <= 0) return bigIntToHex(tip)
    }
    return '0x0'
  })
}
