import { bigIntToHex, bytesToHex } from '../../../protocol/bytes.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import type { SimulatedNode } from '../../node.js'
import type { StoredBlock } from '../../store/chain-store.js'
import { findBlock, readBlockId, readBlockNumber } from '../block-id.js'
import { formatBlock, formatHeader } from '../json/blocks.js'
import { formatReceipt } from '../json/receipts.js'
import { formatTransaction } from '../json/transactions.js'
import type { Params, RpcMethods } from '../method.js'

type Answer = (stored: StoredBlock, params: Params) => unknown

/** The node builds no pending block, and answers null for it. */
function minedBlock(node: SimulatedNode, reader: JsonReader): StoredBlock | undefined {
  const number = readBlockNumber(reader)
  return number === 'pending' ? undefined : findBlock(node, number)
}

/** A method that comes in two forms. The star in `name` stands for Hash and for Number. */
function byHashAndNumber(name: string, answer: Answer): RpcMethods {
  return {
    [name.replace('*', 'Hash')]: (params, { node }) => {
      const stored = findBlock(node, { hash: params.at(0).hash() })
      return stored && answer(stored, params)
    },
    [name.replace('*', 'Number')]: (params, { node }) => {
      const stored = minedBlock(node, params.at(0))
      return stored && answer(stored, params)
    },
  }
}

export const blockMethods: RpcMethods = {
  eth_blockNumber: (_, { node }) => bigIntToHex(node.head.number),
  ...byHashAndNumber('eth_getBlockBy*', ({ block }, params) =>
    formatBlock(block, params.optional(1)?.boolean() ?? false),
  ),
  ...byHashAndNumber('eth_getHeaderBy*', ({ block }) => formatHeader(block)),
  ...byHashAndNumber('eth_getBlockTransactionCountBy*', ({ block }) =>
    bigIntToHex(block.transactions.length),
  ),
  ...byHashAndNumber('eth_getUncleCountByBlock*', ({ block }) => bigIntToHex(block.ommers.length)),
  ...byHashAndNumber('eth_getUncleByBlock*AndIndex', () => null),
  ...byHashAndNumber('eth_getTransactionByBlock*AndIndex', ({ block }, params) => {
    const index = params.at(1).number()
    const signed = block.transactions[index]
    return signed && formatTransaction(signed, { header: block.header, index })
  }),
  ...byHashAndNumber('eth_getRawTransactionByBlock*AndIndex', ({ block }, params) => {
    const signed = block.transactions[params.at(1).number()]
    return signed && bytesToHex(signed.encoded)
  }),

  eth_getBlockReceipts(params, { node }) {
    const id = readBlockId(params.at(0))
    const stored = id === 'pending' ? undefined : findBlock(node, id)
    return stored?.transactions.map((_, index) => formatReceipt(stored, index))
  },

  eth_getTransactionByHash(params, { node }) {
    const hash = params.at(0).hash()
    const found = node.chain.store.locate(hash)
    const signed = found ? found.stored.block.transactions[found.index] : node.pool.get(hash)
    const place = found && { header: found.stored.block.header, index: found.index }
    return signed && formatTransaction(signed, place)
  },

  eth_getRawTransactionByHash(params, { node }) {
    const hash = params.at(0).hash()
    const found = node.chain.store.locate(hash)
    const signed = found ? found.stored.block.transactions[found.index] : node.pool.get(hash)
    return signed && bytesToHex(signed.encoded)
  },

  eth_getTransactionReceipt(params, { node }) {
    const found = node.chain.store.locate(params.at(0).hash())
    return found && formatReceipt(found.stored, found.index)
  },
}
