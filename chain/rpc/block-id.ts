import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import type { StateReader } from '../../state/reader.js'
import type { SimulatedNode } from '../node.js'
import { PrunedHistoryError, type StoredBlock } from '../store/chain-store.js'
import { errorCodes, RpcError } from './errors.js'

const tags = ['latest', 'pending', 'earliest', 'safe', 'finalized'] as const

export type BlockNumber = (typeof tags)[number] | bigint

/** A tag, a number or a hash. */
export type BlockId = BlockNumber | { readonly hash: Hex }

/** Takes EIP-1898's objects too. Absent means `latest`. */
export function readBlockId(reader: JsonReader | undefined): BlockId {
  if (!reader) return 'latest'
  const { value } = reader
  if (typeof value === 'string' && value.length === 66) return { hash: reader.hash() }
  if (typeof value !== 'object') return readBlockNumber(reader)
  const [hash, number] = [reader.optional('blockHash'), reader.optional('blockNumber')]
  // Only canonical blocks are kept, so this holds either way.
  reader.optional('requireCanonical')?.boolean()
  if (hash && !number) return { hash: hash.hash() }
  if (number && !hash) return readBlockNumber(number)
  throw reader.error('give either blockHash or blockNumber')
}

export function readBlockNumber(reader: JsonReader): BlockNumber {
  const isTag = typeof reader.value === 'string' && /^[a-z]/i.test(reader.value)
  return isTag ? reader.oneOf(tags) : reader.quantity(64)
}

/** Tempo's blocks are final at once, so every tag but `earliest` is the head. */
export function blockNumberOf(node: SimulatedNode, id: BlockNumber): bigint {
  if (typeof id === 'bigint') return id
  return id === 'earliest' ? node.chain.store.earliest : node.head.number
}

export function findBlock(node: SimulatedNode, id: BlockId): StoredBlock | undefined {
  const { store } = node.chain
  if (typeof id === 'object') return store.blockByHash(id.hash)
  const number = blockNumberOf(node, id)
  if (number < store.earliest) throw new PrunedHistoryError(number, store.earliest)
  return store.block(number)
}

export function requireBlock(node: SimulatedNode, id: BlockId): StoredBlock {
  const stored = findBlock(node, id)
  if (stored) return stored
  const name =
    typeof id === 'object' ? `hash ${id.hash}` : typeof id === 'bigint' ? bigIntToHex(id) : id
  throw new RpcError(errorCodes.notFound, `block not found: ${name}`)
}

/** `latest` and `pending` include the cheats since the head. Any other is the block's own. */
export function stateAt(node: SimulatedNode, id: BlockId): StateReader {
  if (id === 'latest' || id === 'pending') return node.state
  return node.chain.store.state(requireBlock(node, id).block.header.number)
}
