import { bytesToHex } from '../../protocol/bytes.js'
import { DecodingError } from '../../protocol/errors.js'
import { decodeRlp, encodeRlp, type RlpItem, rlpBytes, rlpList } from '../../protocol/rlp.js'
import {
  Branch,
  type Child,
  Extension,
  hashLength,
  Leaf,
  type LeafCodec,
  packHash,
  type TrieNode,
} from './node.js'
import { childPath, type Path } from './path.js'

/** Accepts only the canonical form, so that a revealed node encodes to the same bytes again. */
export function decodeNode<Value>(
  encoding: Uint8Array,
  path: Path,
  codec: LeafCodec<Value>,
): TrieNode<Value> {
  if (encoding.length < hashLength && path !== '') {
    throw new DecodingError('a node of under 32 bytes must be embedded in its parent')
  }
  return decodeItems(rlpList(decodeRlp(encoding), 'a trie node'), path, codec)
}

export function asExtensionChild<Value>(node: TrieNode<Value>): Branch<Value> {
  if (node instanceof Branch) return node
  throw new DecodingError('an extension must lead to a branch')
}

function decodeItems<Value>(
  items: readonly RlpItem[],
  path: Path,
  codec: LeafCodec<Value>,
): TrieNode<Value> {
  if (items.length === 17) return decodeBranch(items, path, codec)
  if (items.length !== 2) {
    throw new DecodingError(`a trie node has 2 or 17 items, not ${items.length}`)
  }
  const prefixed = rlpBytes(items[0], 'the path of a node')
  const flag = (prefixed[0] ?? 0xff) >> 4
  const isOdd = flag % 2 === 1
  if (flag > 3 || (!isOdd && prefixed[0] !== flag << 4)) {
    throw new DecodingError('the path of a node is not in hex-prefix encoding')
  }
  const key = path + bytesToHex(prefixed).slice(isOdd ? 3 : 4)

  if (flag >= 2) {
    const value = rlpBytes(items[1], 'the value of a leaf')
    if (value.length === 0) throw new DecodingError('a leaf must have a value')
    return new Leaf(key, codec.decode(value, key))
  }
  const child = decodeChild(items[1] as RlpItem, key, codec)
  if (key === path || child === undefined) {
    throw new DecodingError('an extension must have a path and a child')
  }
  return new Extension(key, typeof child === 'string' ? child : asExtensionChild(child))
}

function decodeBranch<Value>(
  items: readonly RlpItem[],
  path: Path,
  codec: LeafCodec<Value>,
): Branch<Value> {
  const children = items
    .slice(0, 16)
    .map((item, nibble) => decodeChild(item, childPath(path, nibble), codec))
  const encodedValue = rlpBytes(items[16], 'the value of a branch')
  const value = encodedValue.length === 0 ? undefined : codec.decode(encodedValue, path)
  if (children.filter((child) => child !== undefined).length < (value === undefined ? 2 : 1)) {
    throw new DecodingError('a branch must have at least two entries')
  }
  return new Branch(children, value)
}

function decodeChild<Value>(
  item: RlpItem,
  path: Path,
  codec: LeafCodec<Value>,
): Child<Value> | undefined {
  if (item instanceof Uint8Array) {
    if (item.length === 0) return undefined
    if (item.length === hashLength) return packHash(item)
    throw new DecodingError(`the hash of a child must have 32 bytes, not ${item.length}`)
  }
  const encoding = encodeRlp(item)
  if (encoding.length >= hashLength) {
    throw new DecodingError('an embedded node must have under 32 bytes')
  }
  const node = decodeItems(item, path, codec)
  node.reference = encoding
  return node
}
