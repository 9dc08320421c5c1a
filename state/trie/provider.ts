import type { Address, Hex } from '../../protocol/bytes.js'
import type { Path } from './path.js'

export interface NodePosition {
  /** The hashed address of the account whose storage trie this is; undefined in any other trie. */
  readonly owner: Hex | undefined
  readonly path: Path
}

/** Both names of a node, for stores that are keyed by position and for those keyed by hash. */
export interface NodeRequest extends NodePosition {
  readonly hash: Hex
}

/** A provider is not trusted: what it returns is checked against the hash that was asked for. */
export interface NodeProvider {
  /** The RLP of a node, or undefined if it is not to be had. */
  node(request: NodeRequest): Uint8Array | undefined
}

export interface StateProvider extends NodeProvider {
  code(codeHash: Hex, address: Address): Uint8Array | undefined
}

export const emptyProvider: StateProvider = { node: () => undefined, code: () => undefined }
