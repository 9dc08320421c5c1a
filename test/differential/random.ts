import { bytesToHex, type Hex, utf8ToBytes } from '../../protocol/bytes.js'
import { keccak256 } from '../../protocol/hash.js'

/** A chain of hashes, so that a seed gives the same choices everywhere. */
export class Random {
  #state: Uint8Array

  constructor(seed: string) {
    this.#state = utf8ToBytes(seed)
  }

  hash(): Hex {
    this.#state = keccak256(this.#state)
    return bytesToHex(this.#state)
  }

  below(bound: number): number {
    return Number(BigInt(this.hash()) % BigInt(bound))
  }

  between(lowest: bigint, highest: bigint): bigint {
    return lowest + (BigInt(this.hash()) % (highest - lowest + 1n))
  }

  chance(percent: number): boolean {
    return this.below(100) < percent
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item
  }

  list<Item>(fewest: number, most: number, make: () => Item): Item[] {
    return Array.from({ length: fewest + this.below(most - fewest + 1) }, make)
  }
}
