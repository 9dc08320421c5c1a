import { MerklePatriciaTrie } from '@ethereumjs/mpt'
import { bytesToHex, type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { decodeRlp, type RlpItem } from '../../../protocol/rlp.js'

/** A trie of @ethereumjs/mpt, built by inserts alone. */
export async function referenceTrie(
  entries: Iterable<readonly [Uint8Array, Uint8Array]>,
  options = {},
) {
  const trie = new MerklePatriciaTrie(options)
  for (const [key, value] of entries) await trie.put(key, value)
  return trie
}

export const rootOf = (trie: MerklePatriciaTrie) => bytesToHex(trie.root())

/** Every node of a reference trie that is known by its hash, keyed by its path. */
export async function nodesByPath(trie: MerklePatriciaTrie) {
  const nodes = new Map<string, Hex>()
  async function visit(reference: RlpItem, path: string) {
    // An embedded node is too short to hold a hash.
    if (!(reference instanceof Uint8Array) || reference.length === 0) return
    const encoding = await trie.database().get(reference)
    if (encoding === undefined) return
    nodes.set(path, bytesToHex(encoding))
    const items = decodeRlp(encoding) as Uint8Array[]
    if (items.length === 17) {
      for (let nibble = 0; nibble < 16; nibble++) {
        await visit(items[nibble], path + nibble.toString(16))
      }
    } else if (items[0][0] < 0x20) {
      await visit(items[1], path + bytesToHex(items[0]).slice(items[0][0] < 0x10 ? 4 : 3))
    }
  }
  await visit(trie.root(), '')
  return nodes
}

export function saveNodes(store: Map<string, Hex>, updates) {
  for (const [path, encoding] of updates) {
    if (encoding !== undefined) store.set(path, bytesToHex(encoding))
    else if (!store.delete(path)) throw new Error(`removed a node that is not at path ${path}`)
  }
}

export function loadNode(store: Map<string, Hex> | undefined, path: string) {
  const encoding = store?.get(path)
  return encoding && hexToBytes(encoding)
}

export function thrownBy(action: () => unknown) {
  try {
    action()
  } catch (error) {
    return error
  }
  throw new Error('nothing was thrown')
}
