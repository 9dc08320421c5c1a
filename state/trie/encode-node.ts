import { emptyBytes } from '../../protocol/bytes.js'
import { borrowKeccak256 } from '../../protocol/hash.js'
import {
  type Branch,
  type Child,
  Extension,
  hashLength,
  Leaf,
  type LeafCodec,
  packHash,
  type Reference,
  type TrieNode,
  writeHash,
} from './node.js'
import { nibbleAt, type Path } from './path.js'

/** Nodes are written backwards from the end of a buffer, so each length is known by its header. */
const sharedBuffer = new Uint8Array(4096)
/** Sixteen hashes and three of the longest headers: all that a node holds but key and value. */
const maxOverhead = 16 * (hashLength + 1) + 3 * 5

/** Hashes a node at `depth`, and whatever below it has no reference yet. */
export function referenceOf<Value>(
  child: Child<Value>,
  depth: number,
  codec: LeafCodec<Value>,
): Reference {
  if (typeof child === 'string') return child
  if (child.reference === undefined) {
    const encoding = encodeInPlace(child, depth, codec)
    child.reference =
      encoding.length < hashLength ? encoding.slice() : packHash(borrowKeccak256(encoding))
  }
  return child.reference
}

export function encodeNode<Value>(
  node: TrieNode<Value>,
  depth: number,
  codec: LeafCodec<Value>,
): Uint8Array {
  return encodeInPlace(node, depth, codec).slice()
}

/** The result is overwritten by the next call, so each case recurses before it writes. */
function encodeInPlace<Value>(
  node: TrieNode<Value>,
  depth: number,
  codec: LeafCodec<Value>,
): Uint8Array {
  if (node instanceof Leaf) {
    const value = codec.encode(node.value)
    const buffer = bufferFor(node.key.length + value.length)
    const start = writeString(buffer, buffer.length, value)
    return closeList(buffer, writePath(buffer, start, node.key, depth, 0x20))
  }
  if (node instanceof Extension) {
    const child = referenceOf(node.child, node.key.length, codec)
    const buffer = bufferFor(node.key.length)
    const start = writeReference(buffer, buffer.length, child)
    return closeList(buffer, writePath(buffer, start, node.key, depth, 0x00))
  }
  return encodeBranch(node, depth, codec)
}

function encodeBranch<Value>(
  { children, value }: Branch<Value>,
  depth: number,
  codec: LeafCodec<Value>,
): Uint8Array {
  for (const child of children) if (child !== undefined) referenceOf(child, depth + 1, codec)
  const encodedValue = value === undefined ? emptyBytes : codec.encode(value)
  const buffer = bufferFor(encodedValue.length)
  let start = writeString(buffer, buffer.length, encodedValue)
  for (let nibble = 15; nibble >= 0; nibble--) {
    const child = children[nibble]
    if (child === undefined) buffer[--start] = 0x80
    else start = writeReference(buffer, start, referenceOf(child, depth + 1, codec))
  }
  return closeList(buffer, start)
}

function bufferFor(contentLength: number): Uint8Array {
  const length = contentLength + maxOverhead
  return length <= sharedBuffer.length ? sharedBuffer : new Uint8Array(length)
}

function closeList(buffer: Uint8Array, start: number): Uint8Array {
  return buffer.subarray(writeHeader(buffer, start, 0xc0, buffer.length - start))
}

// Each writer fills the bytes before `end` and returns where they start.

function writeReference(buffer: Uint8Array, end: number, reference: Reference): number {
  if (typeof reference !== 'string') {
    buffer.set(reference, end - reference.length)
    return end - reference.length
  }
  writeHash(buffer, end - hashLength, reference)
  return writeHeader(buffer, end - hashLength, 0x80, hashLength)
}

function writeString(buffer: Uint8Array, end: number, bytes: Uint8Array): number {
  buffer.set(bytes, end - bytes.length)
  return closeString(buffer, end - bytes.length, end)
}

/** The hex-prefix encoding of the part of `key` below `depth`. */
function writePath(
  buffer: Uint8Array,
  end: number,
  key: Path,
  depth: number,
  flag: number,
): number {
  let start = end
  let rest = key.length
  for (; rest - depth >= 2; rest -= 2) {
    buffer[--start] = (nibbleAt(key, rest - 2) << 4) | nibbleAt(key, rest - 1)
  }
  buffer[--start] = rest > depth ? flag | 0x10 | nibbleAt(key, depth) : flag
  return closeString(buffer, start, end)
}

function closeString(buffer: Uint8Array, start: number, end: number): number {
  const encodesItself = end - start === 1 && (buffer[start] as number) < 0x80
  return encodesItself ? start : writeHeader(buffer, start, 0x80, end - start)
}

function writeHeader(buffer: Uint8Array, end: number, base: number, length: number): number {
  let start = end
  if (length >= 56) for (let rest = length; rest > 0; rest >>>= 8) buffer[--start] = rest
  buffer[start - 1] = base + (length < 56 ? length : 55 + end - start)
  return start - 1
}
