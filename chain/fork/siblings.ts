import { bytesToHex, type Hex, hexToBytes } from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'
import { decodeRlp, encodeRlp } from '../../protocol/rlp.js'
import { nibbleAt, type Path } from '../../state/trie/path.js'

// A removal that leaves a branch with one child needs that child, and `eth_getProof` gives nodes
// only on the way to a key whose preimage is known. Here are two ways to get it all the same.

/** Five nibbles take a million hashes on average, and each further one 16 times as many. */
export const longestSearchedPath = 5
const hashesBetweenPauses = 2 ** 16

/** A key of `size` bytes whose hash starts with `path`. Its proof passes the node there. */
export async function findKeyUnder(path: Path, size: 20 | 32): Promise<Hex> {
  const nibbles = Array.from(path, (_, depth) => nibbleAt(path, depth))
  const key = new Uint8Array(size)
  const view = new DataView(key.buffer)
  for (let count = 1; ; count++) {
    view.setUint32(size - 4, count)
    const hash = keccak256(key)
    const isUnder = nibbles.every(
      (nibble, depth) => (((hash[depth >> 1] ?? 0) >> (depth & 1 ? 0 : 4)) & 15) === nibble,
    )
    if (isUnder) return bytesToHex(key)
    if (count % hashesBetweenPauses === 0) await new Promise((resolve) => setTimeout(resolve))
  }
}

/** What a leaf or an extension may have been before a removal moved it up and lengthened its path. */
export function formerShapes(node: Uint8Array): Uint8Array[] {
  const items = decodeRlp(node)
  if (items instanceof Uint8Array || items.length !== 2) return []
  const [prefixed, content] = items
  if (!(prefixed instanceof Uint8Array) || !content) return []
  const flag = (prefixed[0] ?? 0) >> 4
  const path = bytesToHex(prefixed).slice(flag & 1 ? 3 : 4)
  return Array.from(path, (_, index) => {
    const rest = path.slice(index + 1)
    const prefix = rest.length % 2 === 1 ? `${(flag & 2) + 1}` : `${flag & 2}0`
    return encodeRlp([hexToBytes(`0x${prefix}${rest}`), content])
  })
}
