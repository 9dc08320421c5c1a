import { bytesToHex, type Hex } from '../../../protocol/bytes.js'
import { encodeHeader } from '../../../protocol/header.js'
import type { SimulatedNode } from '../../node.js'
import { executionWitness, exportBlock } from '../../witness.js'
import { type BlockId, readBlockId, requireBlock } from '../block-id.js'
import type { RpcMethods } from '../method.js'

export const witnessMethods: RpcMethods = {
  debug_executionWitness: (params, { node }) => witnessAt(node, readBlockId(params.at(0))),
  debug_executionWitnessByBlockHash: (params, { node }) =>
    witnessAt(node, { hash: params.at(0).hash() }),

  sim_exportBlock(params, { node }) {
    const labels = params.optional(1)?.object(['name', 'description'])
    return exportBlock(node.chain, requireBlock(node, readBlockId(params.at(0))), {
      name: labels?.optional('name')?.string(),
      description: labels?.optional('description')?.string(),
    })
  },
}

async function witnessAt(
  node: SimulatedNode,
  id: BlockId,
): Promise<Record<string, readonly Hex[]>> {
  const { state, codes, keys, headers } = await executionWitness(node.chain, requireBlock(node, id))
  const toHex = (list: readonly Uint8Array[]): Hex[] => list.map((bytes) => bytesToHex(bytes))
  return {
    state: toHex(state),
    codes: toHex(codes),
    keys,
    headers: toHex(headers.map(encodeHeader)),
  }
}
