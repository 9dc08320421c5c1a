import { type Hex, hexToBytes } from '../../protocol/bytes.js'
import { emptyTrieRoot } from '../../protocol/hash.js'
import { bytesCodec } from './codecs.js'
import { bytesToPath, type Path, pathToHex } from './path.js'
import { emptyProvider, type NodeProvider } from './provider.js'
import { Trie } from './trie.js'

/** An immutable Merkle Patricia trie over byte strings. Keys are used as they are, not hashed. */
export class SparseTrie {
  private constructor(
    private readonly trie: Trie<Uint8Array>,
    private readonly provider: NodeProvider,
  ) {}

  static empty(): SparseTrie {
    return SparseTrie.fromRoot(emptyTrieRoot, emptyProvider)
  }

  /** A trie of which only the root hash is known. Nodes are fetched when they are needed. */
  static fromRoot(root: Hex, provider: NodeProvider): SparseTrie {
    return new SparseTrie(Trie.fromRoot(bytesCodec, root), provider)
  }

  get root(): Hex {
    return this.trie.hash
  }

  get(key: Uint8Array): Uint8Array | undefined {
    return this.trie.get(bytesToPath(key), this.provider)?.slice()
  }

  /** The next version. An undefined or empty value removes its key; a key's last entry counts. */
  update(entries: Iterable<readonly [Uint8Array, Uint8Array | undefined]>): SparseTrie {
    const latest = new Map<Path, Uint8Array | undefined>()
    for (const [key, value] of entries) {
      latest.set(bytesToPath(key), value?.length ? new Uint8Array(value) : undefined)
    }
    const updates = Array.from(latest, ([key, value]) => ({ key, value }))
    return new SparseTrie(this.trie.update(updates, this.provider), this.provider)
  }

  /** The nodes that prove the value of a key, or its absence, from the root down. */
  proof(key: Uint8Array): Uint8Array[] {
    return this.trie.proof(bytesToPath(key), this.provider)
  }

  /** Keys and values in the order of the keys, from `start` on. */
  *entries(start?: Uint8Array): Generator<[Uint8Array, Uint8Array]> {
    for (const [key, value] of this.trie.leaves(start ? bytesToPath(start) : '', this.provider)) {
      yield [hexToBytes(pathToHex(key)), value.slice()]
    }
  }
}
