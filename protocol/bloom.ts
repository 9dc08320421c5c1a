import { type Hex, hexToBytes } from './bytes.js'
import { borrowKeccak256 } from './hash.js'
import type { Log } from './log.js'
import { rememberingRecent } from './recent.js'

const bloomLength = 256

export const emptyBloom: Uint8Array = new Uint8Array(bloomLength)

export function logsBloom(logs: Iterable<Log>): Uint8Array {
  const bloom = new Uint8Array(bloomLength)
  for (const { address, topics } of logs) {
    add(bloom, address)
    for (const topic of topics) add(bloom, topic)
  }
  return bloom
}

/** A block's bloom, from those of its receipts. */
export function mergeBlooms(blooms: Iterable<Uint8Array>): Uint8Array {
  const merged = new Uint8Array(bloomLength)
  for (const bloom of blooms) {
    for (let index = 0; index < bloomLength; index++) {
      merged[index] = (merged[index] as number) | (bloom[index] as number)
    }
  }
  return merged
}

/** False only where no log behind the bloom has this address or topic. */
export function bloomMayContain(bloom: Uint8Array, entry: Hex): boolean {
  return bitsOf(entry).every((bit) => (bloom[byteOf(bit)] as number) & (1 << (bit & 7)))
}

function add(bloom: Uint8Array, entry: Hex): void {
  for (const bit of bitsOf(entry)) {
    bloom[byteOf(bit)] = (bloom[byteOf(bit)] as number) | (1 << (bit & 7))
  }
}

function byteOf(bit: number): number {
  return bloomLength - 1 - (bit >> 3)
}

/** The low 11 bits of each of the hash's first three byte pairs. */
const bitsOf = rememberingRecent((entry: Hex): readonly number[] => {
  const hash = borrowKeccak256(hexToBytes(entry))
  return [0, 2, 4].map((at) => (((hash[at] as number) << 8) | (hash[at + 1] as number)) & 2047)
})
