import { bigIntToHex, zeroHash } from '../../../protocol/bytes.js'
import { NotImplementedError } from '../../../protocol/errors.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import type { SimulatedNode } from '../../node.js'
import { invalidParams } from '../errors.js'
import type { RpcMethod, RpcMethods } from '../method.js'
import { readRawTransaction } from '../sending.js'
import { clientVersion } from './network.js'

const snapshot: RpcMethod = async (_, { node }) => bigIntToHex(await node.snapshot())

/** As in anvil, a snapshot is used up. */
const revert: RpcMethod = async (params, { node }) => {
  const id = params.at(0).number()
  if (!node.hasSnapshot(id)) return false
  await node.revert(id, false)
  return true
}

export const anvilHistoryMethods: RpcMethods = {
  evm_snapshot: snapshot,
  anvil_snapshot: snapshot,
  evm_revert: revert,
  anvil_revert: revert,

  anvil_rollback: (params, { node }) =>
    replaceBlocks(node, readDepth(params.optional(0), node), []),

  anvil_reorg(params, { node }) {
    const first = params.at(0)
    const isObject = typeof first.value === 'object'
    const depth = readDepth(isObject ? first.field('depth') : first, node)
    const pairs = isObject ? first.optional('txBlockPairs', 'tx_block_pairs') : params.optional(1)
    const blocks = Array.from({ length: Number(depth) }, (): SignedTransaction[] => [])
    for (const pair of pairs?.array() ?? []) {
      const [transaction, index] = pair.array()
      const block = index && blocks[index.number()]
      if (!transaction || !block)
        throw pair.error(`expected a transaction and a block index below ${depth}`)
      if (typeof transaction.value !== 'string')
        throw new NotImplementedError('anvil_reorg takes signed transactions only')
      block.push(readRawTransaction(transaction))
    }
    return replaceBlocks(node, depth, blocks)
  },

  async anvil_reset(params, { node }) {
    const forking = params.optional(0)?.optional('forking')
    // viem sends NaN, which JSON turns into null, for a block number that was left out.
    const number = forking?.optional('blockNumber')
    if (forking?.optional('jsonRpcUrl') || (number && !Number.isNaN(number.value)))
      throw new NotImplementedError('anvil_reset cannot fork: create a chain with forkUrl')
    const first = node.history === undefined ? node.chain.store.earliest : 0n
    await node.reorg(node.head.number - first, [])
    await node.inTurn(() => node.pool.clear())
  },

  async anvil_dropTransaction(params, { node }) {
    const hash = params.at(0).hash()
    return (await node.inTurn(() => node.pool.drop(hash))) ? hash : null
  },
  anvil_dropAllTransactions: (_, { node }) => node.inTurn(() => node.pool.clear()),
  async anvil_removePoolTransactions(params, { node }) {
    const sender = params.at(0).address()
    await node.inTurn(() => node.pool.dropSender(sender))
  },

  anvil_metadata: (_, { node: { chain, head } }) => ({
    clientVersion,
    chainId: Number(chain.network.config.chainId),
    instanceId: chain.store.blockHash(0n) ?? zeroHash,
    latestBlockNumber: Number(head.number),
    latestBlockHash: head.hash,
  }),
}

function readDepth(reader: JsonReader | undefined, node: SimulatedNode): bigint {
  const depth = reader?.quantity(64) ?? 1n
  const kept = node.head.number - node.chain.store.earliest
  if (depth > kept) throw invalidParams(`cannot undo ${depth} blocks: the chain keeps ${kept}`)
  return depth
}

/** A real reorg returns the transactions of the old blocks to the pool. anvil's forgets them. */
async function replaceBlocks(
  node: SimulatedNode,
  depth: bigint,
  blocks: readonly SignedTransaction[][],
): Promise<void> {
  const undone = Array.from({ length: Number(depth) }, (_, back) =>
    node.chain.store.block(node.head.number - BigInt(back)),
  ).flatMap((stored) => stored?.block.transactions ?? [])
  // Both take their turns at once, so that no block is mined between them.
  const reorg = node.reorg(depth, blocks)
  const forgetting = node.inTurn(() => {
    for (const { hash } of undone) node.pool.drop(hash, 'its block was undone')
  })
  await Promise.all([reorg, forgetting])
}
