export type { Account, AccountChange, StateChanges } from '../reader.js'
export { type AllocatedAccount, WorldState } from '../world-state.js'
export {
  InvalidCodeError,
  InvalidProofError,
  InvalidTrieNodeError,
  MissingCodeError,
  MissingTrieNodeError,
} from './errors.js'
export { orderedTrieRoot } from './ordered-root.js'
export type { AccountProof, Multiproof } from './proofs.js'
export type { NodeProvider, NodeRequest, StateProvider } from './provider.js'
export { SparseTrie } from './sparse-trie.js'
export type { TrieUpdates } from './trie-updates.js'
export { Witness } from './witness.js'
