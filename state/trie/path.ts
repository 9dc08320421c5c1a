import { type Hex, hexToBytes } from '../../protocol/bytes.js'

/** Nibbles from the root of a trie, a lower-case hex digit each. Paths sort as their keys do. */
export type Path = string

const digits = '0123456789abcdef'
const hashDigitCodes = new Array<number>(64).fill(0)

export function nibbleAt(path: Path, depth: number): number {
  const code = path.charCodeAt(depth)
  return (code & 15) + 9 * (code >> 6)
}

export function childPath(path: Path, nibble: number): Path {
  return path + digits.charAt(nibble)
}

export function bytesToPath(key: Uint8Array): Path {
  if (key.length !== 32) {
    return key.reduce((path, byte) => childPath(childPath(path, byte >> 4), byte & 15), '')
  }
  // Leaves keep hashed keys for good, and a string made in one piece is the smallest.
  for (let index = 0; index < 32; index++) {
    const byte = key[index] as number
    hashDigitCodes[2 * index] = digits.charCodeAt(byte >> 4)
    hashDigitCodes[2 * index + 1] = digits.charCodeAt(byte & 15)
  }
  return String.fromCharCode(...hashDigitCodes)
}

export function hexToPath(key: Hex): Path {
  return bytesToPath(hexToBytes(key))
}

export function pathToHex(key: Path): Hex {
  return `0x${key}`
}

/** The first depth at which two paths differ or one ends, given that they agree above `start`. */
export function partingDepth(left: Path, right: Path, start: number): number {
  const end = Math.min(left.length, right.length)
  let depth = start
  while (depth < end && left.charCodeAt(depth) === right.charCodeAt(depth)) depth++
  return depth
}
