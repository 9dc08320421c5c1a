import { type Address, bigIntToHex, equalBytes, type Hex, zeroHash } from '../../protocol/bytes.js'
import { emptyTrieRoot, keccak256Hex } from '../../protocol/hash.js'
import { type Account, emptyAccount } from '../reader.js'
import { accountCodec } from './codecs.js'
import { InvalidProofError, InvalidTrieNodeError, MissingTrieNodeError } from './errors.js'
import { accountKey, slotKey } from './hashed-keys.js'
import { hexToPath } from './path.js'
import type { NodePosition, NodeProvider } from './provider.js'
import { readAccount, readSlot, type StateTrie } from './state-trie.js'
import { Trie } from './trie.js'
import { Witness } from './witness.js'

interface StorageProof {
  readonly key: bigint
  readonly value: bigint
  readonly proof: readonly Uint8Array[]
}

/** The result of `eth_getProof`. An absent account has the fields of an empty one. */
export interface AccountProof extends Account {
  readonly address: Address
  readonly storageHash: Hex
  readonly accountProof: readonly Uint8Array[]
  readonly storageProof: readonly StorageProof[]
}

export interface MultiproofNode extends NodePosition {
  readonly encoding: Uint8Array
}

/** The nodes of many proofs, each once, in any order. */
export type Multiproof = readonly MultiproofNode[]

export function proveAccount(
  state: StateTrie,
  address: Address,
  slots: readonly bigint[],
  provider: NodeProvider,
): AccountProof {
  const leaf = readAccount(state, address, provider)
  const { nonce, balance, codeHash } = leaf?.account ?? emptyAccount
  return {
    address,
    nonce,
    balance,
    codeHash,
    storageHash: leaf?.storage.hash ?? emptyTrieRoot,
    accountProof: state.proof(accountKey(address), provider),
    storageProof: slots.map((slot) => ({
      key: slot,
      value: readSlot(state, address, slot, provider),
      proof: leaf?.storage.proof(slotKey(slot), provider) ?? [],
    })),
  }
}

/** The node at a position of the account trie or of a storage trie, if there is one. */
export function encodingAt(
  state: StateTrie,
  { owner, path }: NodePosition,
  provider: NodeProvider,
): Uint8Array | undefined {
  const trie = owner === undefined ? state : state.get(hexToPath(owner), provider)?.storage
  return trie?.encodingAt(path, provider)
}

export function revealProof(state: StateTrie, proof: AccountProof): void {
  const nodes = [...proof.accountProof, ...proof.storageProof.flatMap((slot) => slot.proof)]
  const witness = new Witness({ nodes })
  revealChecked(state, (trie) => checkClaims(trie, proof, witness))
}

export function revealMultiproof(state: StateTrie, multiproof: Multiproof): void {
  const nameOf = ({ owner, path }: NodePosition): string => `${owner}/${path}`
  const encodings = new Map(multiproof.map((node) => [nameOf(node), node.encoding]))
  const provider: NodeProvider = { node: (request) => encodings.get(nameOf(request)) }
  revealChecked(state, (trie) => {
    for (const node of multiproof) {
      // Some clients list the empty string as the root of an empty trie.
      const found = encodingAt(trie, node, provider)
      const isEmptyRoot = node.path === '' && keccak256Hex(node.encoding) === emptyTrieRoot
      if (found === undefined ? isEmptyRoot : equalBytes(found, node.encoding)) continue
      throw new InvalidTrieNodeError(node, 'the trie has no such node there')
    }
  })
}

/** Tries `reveal` on a blinded copy first, so a proof stands by itself and a bad one leaves nothing. */
function revealChecked(state: StateTrie, reveal: (trie: StateTrie) => void): void {
  try {
    reveal(Trie.fromRoot(accountCodec, state.hash))
  } catch (cause) {
    if (!(cause instanceof MissingTrieNodeError || cause instanceof InvalidTrieNodeError))
      throw cause
    throw new InvalidProofError(`the proof does not fit root ${state.hash}: ${cause.message}`, {
      cause,
    })
  }
  reveal(state)
}

function checkClaims(state: StateTrie, proof: AccountProof, provider: NodeProvider): void {
  const { address } = proof
  const leaf = readAccount(state, address, provider)
  const proven = {
    ...(leaf?.account ?? emptyAccount),
    storageHash: leaf?.storage.hash ?? emptyTrieRoot,
  }
  const check = (field: string, claimed: bigint | Hex, actual: bigint | Hex): void => {
    if (claimed === actual) return
    throw new InvalidProofError(
      `the proof of account ${address} claims ${claimed} for ${field}, but proves ${actual}`,
    )
  }
  for (const field of ['nonce', 'balance', 'codeHash', 'storageHash'] as const) {
    // Some clients report the hashes of an absent account as zero.
    if (leaf !== undefined || proof[field] !== zeroHash) check(field, proof[field], proven[field])
  }
  for (const { key, value } of proof.storageProof) {
    check(`slot ${bigIntToHex(key)}`, value, readSlot(state, address, key, provider))
  }
}
