import { Branch, type Child, Extension, Leaf, type Revealer, type TrieNode } from './node.js'
import { childPath, nibbleAt, type Path, partingDepth } from './path.js'

export interface LeafUpdate<Value> {
  readonly key: Path
  /** Undefined removes the key. */
  readonly value: Value | undefined
}

const noChildren: readonly undefined[] = Array.from({ length: 16 }, () => undefined)

/**
 * Merges sorted updates with distinct keys into a trie in one descent, and changes no node.
 * A branch collapses only once all updates below it are in, so a removal never asks for a sibling
 * that an insert makes needless, and the witness of any order of updates suffices.
 */
export class Merge<Value> {
  constructor(
    private readonly updates: readonly LeafUpdate<Value>[],
    private readonly revealer: Revealer<Value>,
  ) {}

  /** Applies the updates from `from` up to `to`. Returns `node` itself if they change nothing. */
  into(
    node: TrieNode<Value> | undefined,
    depth: number,
    from: number,
    to: number,
  ): TrieNode<Value> | undefined {
    if (node instanceof Branch) return this.intoBranch(node, depth, from, to)

    const { key, value } = this.at(from)
    if (to - from === 1 && (node === undefined || (node instanceof Leaf && node.key === key))) {
      if (value === undefined) return undefined
      return node?.value === value ? node : new Leaf(key, value)
    }

    let fork = partingDepth(key, this.at(to - 1).key, depth)
    if (node !== undefined) fork = Math.min(fork, partingDepth(key, node.key, depth))
    const passesThrough = node instanceof Extension && fork === node.key.length
    const branch = passesThrough ? this.revealer.branch(node, key) : branchAround(node, fork)
    const merged = this.intoBranch(branch, fork, from, to)
    if (merged === branch) return node
    if (!(merged instanceof Branch)) return merged

    if (node !== undefined && fork < node.key.length) {
      const nibble = nibbleAt(node.key, fork)
      if (merged.children[nibble] === node) merged.children[nibble] = pushedDown(node, fork + 1)
    }
    return fork === depth ? merged : new Extension(key.slice(0, fork), merged)
  }

  private intoBranch(
    branch: Branch<Value>,
    depth: number,
    from: number,
    to: number,
  ): TrieNode<Value> | undefined {
    const first = this.at(from)
    const endsHere = first.key.length === depth
    const value = endsHere ? first.value : branch.value
    let children = branch.children
    for (let start = endsHere ? from + 1 : from, end = start; start < to; start = end) {
      const { key } = this.at(start)
      const nibble = nibbleAt(key, depth)
      while (end < to && nibbleAt(this.at(end).key, depth) === nibble) end++
      const child = this.revealer.child(branch, nibble, depth, key)
      const merged = this.into(child, depth + 1, start, end)
      if (merged === child) continue
      if (children === branch.children) children = children.slice()
      children[nibble] = merged
    }
    if (children === branch.children && value === branch.value) return branch

    let entries = value === undefined ? 0 : 1
    let last = 0
    for (let nibble = 0; nibble < 16 && entries < 2; nibble++) {
      if (children[nibble] === undefined) continue
      entries++
      last = nibble
    }
    if (entries === 2) return new Branch(children, value)
    if (entries === 0) return undefined

    const path = first.key.slice(0, depth)
    if (value !== undefined) return new Leaf(path, value)
    // The sibling is revealed in the old branch, where a comparison of the versions will find it.
    const left = children[last]
    const only =
      typeof left === 'string' ? this.revealer.child(branch, last, depth, first.key) : left
    return only instanceof Branch ? new Extension(childPath(path, last), only) : only && moved(only)
  }

  private at(index: number): LeafUpdate<Value> {
    return this.updates[index] as LeafUpdate<Value>
  }
}

/** A provisional branch that holds the node as it is, until it is known whether the node moves. */
function branchAround<Value>(
  node: Leaf<Value> | Extension<Value> | undefined,
  depth: number,
): Branch<Value> {
  const children: (Child<Value> | undefined)[] = noChildren.slice()
  if (node instanceof Leaf && node.key.length === depth) return new Branch(children, node.value)
  if (node !== undefined) children[nibbleAt(node.key, depth)] = node
  return new Branch(children, undefined)
}

function pushedDown<Value>(node: Leaf<Value> | Extension<Value>, depth: number): Child<Value> {
  return node instanceof Extension && node.key.length === depth ? node.child : moved(node)
}

/** A copy without the reference, which depends on the depth. */
function moved<Value>(node: Leaf<Value> | Extension<Value>): TrieNode<Value> {
  return node instanceof Leaf ? new Leaf(node.key, node.value) : new Extension(node.key, node.child)
}
