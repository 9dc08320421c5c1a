import { bytesToHex, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { DecodingError, InputError } from '../../protocol/errors.js'
import { emptyTrieRoot, keccak256Hex } from '../../protocol/hash.js'
import { asExtensionChild, decodeNode } from './decode-node.js'
import { encodeNode, referenceOf } from './encode-node.js'
import { InvalidTrieNodeError, MissingTrieNodeError } from './errors.js'
import { type LeafUpdate, Merge } from './merge.js'
import {
  Branch,
  type Child,
  Extension,
  hashLength,
  Leaf,
  type LeafCodec,
  type PackedHash,
  type PlacedChild,
  packedHashToHex,
  packHash,
  pushChildren,
  type TrieNode,
} from './node.js'
import { childPath, nibbleAt, type Path, pathToHex } from './path.js'
import { emptyProvider, type NodeProvider } from './provider.js'

/**
 * One version of a Merkle Patricia trie, fully hashed. Versions share their unchanged nodes. The
 * only mutation is the reveal of a blinded node, which changes no content.
 */
export class Trie<Value> {
  private constructor(
    private readonly codec: LeafCodec<Value>,
    /** The key of the account, if this is a storage trie. */
    private readonly owner: Path | undefined,
    private root: Child<Value> | undefined,
    readonly hash: Hex,
  ) {}

  static fromRoot<Value>(codec: LeafCodec<Value>, root: Hex, owner?: Path): Trie<Value> {
    if (root === emptyTrieRoot) return new Trie(codec, owner, undefined, emptyTrieRoot)
    const hash = hexToBytes(root)
    if (hash.length !== hashLength) {
      throw new InputError(`a trie root must have 32 bytes, not ${hash.length}`)
    }
    const lowerCase = bytesToHex(hash)
    const blinded = lowerCase === emptyTrieRoot ? undefined : packHash(hash)
    return new Trie(codec, owner, blinded, lowerCase)
  }

  get(key: Path, provider: NodeProvider): Value | undefined {
    let node = this.revealRoot(key, provider)
    for (let depth = 0; node !== undefined; ) {
      if (node instanceof Branch) {
        if (depth === key.length) return node.value
        node = this.revealChild(node, nibbleAt(key, depth), depth++, key, provider)
      } else if (node instanceof Leaf) {
        return node.key === key ? node.value : undefined
      } else {
        if (!key.startsWith(node.key)) return undefined
        depth = node.key.length
        node = this.revealBranch(node, key, provider)
      }
    }
    return undefined
  }

  /** Sorts `updates` in place. Their keys must be distinct. */
  update(updates: LeafUpdate<Value>[], provider: NodeProvider): Trie<Value> {
    const [first] = updates.sort((left, right) => (left.key < right.key ? -1 : 1))
    if (first === undefined) return this
    const merge = new Merge(updates, {
      child: (parent, nibble, depth, key) => this.revealChild(parent, nibble, depth, key, provider),
      branch: (parent, key) => this.revealBranch(parent, key, provider),
    })
    const root = merge.into(this.revealRoot(first.key, provider), 0, 0, updates.length)
    if (root === this.root) return this
    if (root === undefined) return new Trie(this.codec, this.owner, undefined, emptyTrieRoot)
    const reference = referenceOf(root, 0, this.codec)
    const hash =
      typeof reference === 'string' ? packedHashToHex(reference) : keccak256Hex(reference)
    return new Trie(this.codec, this.owner, root, hash)
  }

  /** The nodes from the root towards `key`, without those that are embedded in their parent. */
  proof(key: Path, provider: NodeProvider): Uint8Array[] {
    return this.descend(key, provider)
      .filter(({ node, depth }) => this.standsAlone(node, depth))
      .map(({ node, depth }) => encodeNode(node, depth, this.codec))
  }

  encodingAt(path: Path, provider: NodeProvider): Uint8Array | undefined {
    const last = this.descend(path, provider).at(-1)
    return last?.depth === path.length ? encodeNode(last.node, last.depth, this.codec) : undefined
  }

  /** Keys from `start` on, in order. What is fetched on the way is not kept. */
  *leaves(start: Path, provider: NodeProvider): Generator<[Path, Value]> {
    const stack = this.rootStack()
    for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
      const { path, child } = next
      if (path < start && !start.startsWith(path)) continue
      const node = this.peek(child, path, provider)
      const key = node instanceof Leaf ? node.key : path
      const value = node instanceof Extension ? undefined : node.value
      if (value !== undefined && key >= start) yield [key, value]
      pushChildren(stack, node, path)
    }
  }

  /**
   * The nodes that an update of `before` wrote, and undefined for those that it removed, in the
   * order of their paths. The update revealed all of them, so nothing is fetched or hashed.
   */
  nodesChangedSince(before: Trie<Value>): Map<Path, Uint8Array | undefined> {
    const changed = new Map<Path, Uint8Array | undefined>()
    if (before.hash === this.hash) return changed
    const oldStack = before.rootStack()
    const newStack = this.rootStack()
    while (oldStack.length + newStack.length > 0) {
      const old = oldStack.at(-1)
      const current = newStack.at(-1)
      if (old && current && old.path === current.path && this.isSame(old, current)) {
        oldStack.pop()
        newStack.pop()
        continue
      }
      // The old node of a path goes first, so that its successor overrides the removal.
      const isOld = old !== undefined && (current === undefined || old.path <= current.path)
      const stack = isOld ? oldStack : newStack
      const { path, child } = stack.pop() as PlacedChild<Value>
      const node = this.peek(child, path, emptyProvider)
      if (this.standsAlone(node, path.length)) {
        changed.set(path, isOld ? undefined : encodeNode(node, path.length, this.codec))
      }
      pushChildren(stack, node, path)
    }
    return changed
  }

  /** A copy of the top `levels` of nodes, which shares nothing with this version below them. */
  blind(levels: number, blindValue: (value: Value) => Value): Trie<Value> {
    const copy = (child: Child<Value>, depth: number, level: number): Child<Value> => {
      if (typeof child === 'string' || !this.standsAlone(child, depth)) return child
      if (level >= levels) {
        // Only a short root stands alone and has no hash for a reference.
        return typeof child.reference === 'string'
          ? child.reference
          : packHash(hexToBytes(this.hash))
      }
      let node: TrieNode<Value>
      if (child instanceof Leaf) {
        node = new Leaf(child.key, blindValue(child.value))
      } else if (child instanceof Extension) {
        const below = copy(child.child, child.key.length, level + 1)
        node = new Extension(child.key, below as Branch<Value> | PackedHash)
      } else {
        const children = child.children.map((below) => below && copy(below, depth + 1, level + 1))
        node = new Branch(children, child.value)
      }
      node.reference = child.reference
      return node
    }
    return new Trie(this.codec, this.owner, this.root && copy(this.root, 0, 0), this.hash)
  }

  private descend(key: Path, provider: NodeProvider): { node: TrieNode<Value>; depth: number }[] {
    const trail: { node: TrieNode<Value>; depth: number }[] = []
    let node = this.revealRoot(key, provider)
    for (let depth = 0; node !== undefined; ) {
      trail.push({ node, depth })
      if (node instanceof Branch && depth < key.length) {
        node = this.revealChild(node, nibbleAt(key, depth), depth++, key, provider)
      } else if (node instanceof Extension && key.startsWith(node.key)) {
        depth = node.key.length
        node = this.revealBranch(node, key, provider)
      } else break
    }
    return trail
  }

  private rootStack(): PlacedChild<Value>[] {
    return this.root === undefined ? [] : [{ path: '', child: this.root }]
  }

  /** May miss equal embedded nodes, which no store holds. */
  private isSame(left: PlacedChild<Value>, right: PlacedChild<Value>): boolean {
    if (left.child === right.child) return true
    const depth = left.path.length
    return (
      referenceOf(left.child, depth, this.codec) === referenceOf(right.child, depth, this.codec)
    )
  }

  /** Whether a node is known by its hash, as the root always is, rather than embedded. */
  private standsAlone(node: TrieNode<Value>, depth: number): boolean {
    return depth === 0 || typeof referenceOf(node, depth, this.codec) === 'string'
  }

  private revealRoot(key: Path, provider: NodeProvider): TrieNode<Value> | undefined {
    if (typeof this.root === 'string') this.root = this.fetch(this.root, '', key, provider, asIs)
    return this.root
  }

  private revealChild(
    parent: Branch<Value>,
    nibble: number,
    depth: number,
    key: Path,
    provider: NodeProvider,
  ): TrieNode<Value> | undefined {
    const child = parent.children[nibble]
    if (typeof child !== 'string') return child
    const node = this.fetch(child, childPath(key.slice(0, depth), nibble), key, provider, asIs)
    parent.children[nibble] = node
    return node
  }

  private revealBranch(parent: Extension<Value>, key: Path, provider: NodeProvider): Branch<Value> {
    if (typeof parent.child === 'string') {
      parent.child = this.fetch(parent.child, parent.key, key, provider, asExtensionChild)
    }
    return parent.child
  }

  private peek(child: Child<Value>, path: Path, provider: NodeProvider): TrieNode<Value> {
    return typeof child === 'string' ? this.fetch(child, path, path, provider, asIs) : child
  }

  private fetch<Node extends TrieNode<Value>>(
    reference: PackedHash,
    path: Path,
    key: Path,
    provider: NodeProvider,
    narrow: (node: TrieNode<Value>) => Node,
  ): Node {
    const owner = this.owner === undefined ? undefined : pathToHex(this.owner)
    const request = { owner, path, hash: packedHashToHex(reference) }
    const encoding = provider.node(request)
    if (encoding === undefined) throw new MissingTrieNodeError({ ...request, key })
    const hash = keccak256Hex(encoding)
    if (hash !== request.hash) {
      throw new InvalidTrieNodeError(request, `it hashes to ${hash}, not to ${request.hash}`)
    }
    try {
      const node = narrow(decodeNode(encoding, path, this.codec))
      node.reference = encoding.length < hashLength ? new Uint8Array(encoding) : reference
      return node
    } catch (cause) {
      if (!(cause instanceof DecodingError)) throw cause
      throw new InvalidTrieNodeError(request, cause.message, { cause })
    }
  }
}

function asIs<Value>(node: TrieNode<Value>): TrieNode<Value> {
  return node
}
