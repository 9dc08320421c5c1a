import { childPath, type Path } from './path.js'

/**
 * What a parent holds of a node: its 32-byte hash, or its encoding if that is shorter. It is a
 * string of one character per byte, which takes a fraction of the memory of a `Uint8Array`.
 */
export type Reference = string

export const hashLength = 32

/** A node, or only the hash of one that is blinded. Revealing swaps the hash for the node. */
export type Child<Value> = TrieNode<Value> | Reference

export type TrieNode<Value> = Leaf<Value> | Extension<Value> | Branch<Value>

/** Leaves and extensions hold their whole path, so that moving one up or down cuts no string. */
export class Leaf<Value> {
  reference: Reference | undefined = undefined

  constructor(
    readonly key: Path,
    readonly value: Value,
  ) {}
}

export class Extension<Value> {
  reference: Reference | undefined = undefined

  constructor(
    /** The path of the child. */
    readonly key: Path,
    public child: Branch<Value> | Reference,
  ) {}
}

export class Branch<Value> {
  reference: Reference | undefined = undefined

  constructor(
    readonly children: (Child<Value> | undefined)[],
    /** The value of the key that ends here. Keys of one length never do. */
    readonly value: Value | undefined,
  ) {}
}

/** Leaves keep their values decoded, because they are read far more often than hashed. */
export interface LeafCodec<Value> {
  encode(value: Value): Uint8Array
  /** Throws a `DecodingError` for a key or value that does not belong in this kind of trie. */
  decode(encoding: Uint8Array, key: Path): Value
}

/** Reveals blinded children in place. `key` is the key on whose behalf the node is needed. */
export interface Revealer<Value> {
  child(
    parent: Branch<Value>,
    nibble: number,
    depth: number,
    key: Path,
  ): TrieNode<Value> | undefined
  branch(parent: Extension<Value>, key: Path): Branch<Value>
}

export interface PlacedChild<Value> {
  readonly path: Path
  readonly child: Child<Value>
}

/** Stacks the children of a node so that they come off in the order of their paths. */
export function pushChildren<Value>(
  stack: PlacedChild<Value>[],
  node: TrieNode<Value>,
  path: Path,
): void {
  if (node instanceof Extension) stack.push({ path: node.key, child: node.child })
  if (!(node instanceof Branch)) return
  for (let nibble = 15; nibble >= 0; nibble--) {
    const child = node.children[nibble]
    if (child !== undefined) stack.push({ path: childPath(path, nibble), child })
  }
}

const hashCodes = new Array<number>(hashLength).fill(0)

export function bytesToReference(bytes: Uint8Array): Reference {
  if (bytes.length !== hashLength) return String.fromCharCode(...bytes)
  for (let index = 0; index < hashLength; index++) hashCodes[index] = bytes[index] as number
  return String.fromCharCode(...hashCodes)
}

export function referenceToBytes(reference: Reference): Uint8Array {
  const bytes = new Uint8Array(reference.length)
  for (let index = 0; index < bytes.length; index++) bytes[index] = reference.charCodeAt(index)
  return bytes
}
