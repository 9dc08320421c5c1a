import { bytesToHex, type Hex } from '../../protocol/bytes.js'
import { childPath, type Path } from './path.js'

/** A hash as a string of 16 code units, which takes a fraction of the memory of a `Uint8Array`. */
export type PackedHash = string

/** What a parent's encoding holds of a node: its hash, or its encoding if that is shorter. */
export type Reference = PackedHash | Uint8Array

export const hashLength = 32

/** A node, or only the hash of one that is blinded. Revealing swaps the hash for the node. */
export type Child<Value> = TrieNode<Value> | PackedHash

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
    public child: Branch<Value> | PackedHash,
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

const hashUnits = new Array<number>(hashLength / 2).fill(0)

export function packHash(hash: Uint8Array): PackedHash {
  for (let index = 0; index < hashUnits.length; index++) {
    hashUnits[index] = (hash[2 * index] as number) | ((hash[2 * index + 1] as number) << 8)
  }
  return String.fromCharCode(...hashUnits)
}

export function writeHash(target: Uint8Array, offset: number, hash: PackedHash): void {
  for (let index = 0, to = offset; index < hashLength / 2; index++) {
    const unit = hash.charCodeAt(index)
    target[to++] = unit
    target[to++] = unit >> 8
  }
}

export function packedHashToHex(hash: PackedHash): Hex {
  const bytes = new Uint8Array(hashLength)
  writeHash(bytes, 0, hash)
  return bytesToHex(bytes)
}
