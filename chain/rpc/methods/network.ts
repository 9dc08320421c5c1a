import { bigIntToHex } from '../../../protocol/bytes.js'
import { keccak256Hex } from '../../../protocol/hash.js'
import type { RpcMethods } from '../method.js'

export const clientVersion = 'tempo-sim'

export const networkMethods: RpcMethods = {
  eth_chainId: (_, { node }) => bigIntToHex(node.chain.network.config.chainId),
  eth_coinbase: (_, { node }) => node.head.beneficiary,
  eth_syncing: () => false,
  net_version: (_, { node }) => node.chain.network.config.chainId.toString(),
  net_listening: () => true,
  net_peerCount: () => '0x0',
  web3_clientVersion: () => clientVersion,
  web3_sha3: (params) => keccak256Hex(params.at(0).bytes()),
}
