import { bigIntToHex, bytesToHex, type Hex } from '../../../protocol/bytes.js'
import type { WorldState } from '../../../state/world-state.js'
import type { SimulatedNode } from '../../node.js'
import { type BlockId, readBlockId, requireBlock, stateAt } from '../block-id.js'
import { limits } from '../limits.js'
import type { RpcMethods } from '../method.js'

/** Tempo has no native coin. The node reports this, so that wallets do not refuse to send. */
const placeholderBalance = bigIntToHex(BigInt('42'.repeat(38)))

export const stateMethods: RpcMethods = {
  eth_getBalance(params) {
    params.at(0).address()
    readBlockId(params.optional(1))
    return placeholderBalance
  },

  eth_getTransactionCount(params, { node }) {
    const [address, id] = [params.at(0).address(), readBlockId(params.optional(1))]
    return node.chain.withState(() => {
      const nonce = stateAt(node, id).account(address)?.nonce ?? 0n
      return bigIntToHex(id === 'pending' ? node.pool.nextNonce(address, 0n, nonce) : nonce)
    })
  },

  eth_getCode(params, { node }) {
    const [address, id] = [params.at(0).address(), readBlockId(params.optional(1))]
    return node.chain.withState(() => bytesToHex(stateAt(node, id).code(address)))
  },

  eth_getStorageAt(params, { node }) {
    const [address, slot] = [params.at(0).address(), params.at(1).word()]
    const id = readBlockId(params.optional(2))
    return node.chain.withState(() => bigIntToHex(stateAt(node, id).storage(address, slot), 32))
  },

  async eth_getProof(params, { node }) {
    const [address, keys] = [params.at(0).address(), params.at(1).array()]
    if (keys.length > limits.proofSlots)
      throw params.at(1).error(`may list up to ${limits.proofSlots} slots`)
    const slots = keys.map((key) => key.word())
    const id = readBlockId(params.optional(2))
    const proof = await node.chain.withState(() => trieAt(node, id).proof(address, slots))
    const nodes = (encodings: readonly Uint8Array[]): Hex[] =>
      encodings.map((encoding) => bytesToHex(encoding))
    return {
      address,
      balance: bigIntToHex(proof.balance),
      codeHash: proof.codeHash,
      nonce: bigIntToHex(proof.nonce),
      storageHash: proof.storageHash,
      accountProof: nodes(proof.accountProof),
      storageProof: proof.storageProof.map((slot, index) => ({
        // A key comes back as it went in: as a whole word, or as a quantity.
        key: bigIntToHex(slot.key, String(keys[index]?.value).length === 66 ? 32 : undefined),
        value: bigIntToHex(slot.value),
        proof: nodes(slot.proof),
      })),
    }
  },
}

function trieAt(node: SimulatedNode, id: BlockId): WorldState {
  const state = node.chain.store.state(requireBlock(node, id).block.header.number)
  const hasCheats = (id === 'latest' || id === 'pending') && node.cheats.size > 0
  return hasCheats ? state.apply(node.cheats).state : state
}
