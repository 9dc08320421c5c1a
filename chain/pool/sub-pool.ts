import { type Entry, tipOf } from './entry.js'
import { Heap } from './heap.js'

/** The pending or the queued transactions of one pool, in the order of their eviction. */
export class SubPool {
  readonly entries = new Set<Entry>()
  bytes = 0
  readonly #maxCount: number
  readonly #maxBytes: number
  #orders: { byTipCap: Heap<Entry>; byFeeCap: Heap<Entry> } | undefined

  constructor(maxCount: number, maxBytes: number) {
    this.#maxCount = maxCount
    this.#maxBytes = maxBytes
  }

  add(entry: Entry): void {
    this.entries.add(entry)
    this.bytes += entry.signed.encoded.length
    this.#orders?.byTipCap.add(entry)
    this.#orders?.byFeeCap.add(entry)
  }

  delete(entry: Entry): boolean {
    if (!this.entries.delete(entry)) return false
    this.bytes -= entry.signed.encoded.length
    this.#orders?.byTipCap.delete(entry)
    this.#orders?.byFeeCap.delete(entry)
    if (this.entries.size === 0) this.#orders = undefined
    return true
  }

  /**
   * While a limit is exceeded, the newest of those with the lowest tip. A tip is bounded by one of
   * two caps, so it is first in one of two orders that no change of the base fee disturbs.
   */
  excess(baseFee: bigint): Entry | undefined {
    if (this.entries.size <= this.#maxCount && this.bytes <= this.#maxBytes) return undefined
    const { byTipCap, byFeeCap } = this.#ordered()
    const left = byTipCap.first as Entry
    const right = byFeeCap.first as Entry
    return isCheaper(left, tipOf(left, baseFee), right, tipOf(right, baseFee)) ? left : right
  }

  pricedBelow(baseFee: bigint): Entry[] {
    return this.#ordered().byFeeCap.leading(({ feeCap }) => feeCap < baseFee)
  }

  /** Few pools ever fill up, so the orders are kept only from their first use on. */
  #ordered(): { byTipCap: Heap<Entry>; byFeeCap: Heap<Entry> } {
    if (this.#orders) return this.#orders
    const byTipCap = new Heap<Entry>((a, b) => isCheaper(a, a.tipCap, b, b.tipCap))
    const byFeeCap = new Heap<Entry>((a, b) => isCheaper(a, a.feeCap, b, b.feeCap))
    for (const entry of this.entries) {
      byTipCap.add(entry)
      byFeeCap.add(entry)
    }
    this.#orders = { byTipCap, byFeeCap }
    return this.#orders
  }
}

function isCheaper(left: Entry, leftPrice: bigint, right: Entry, rightPrice: bigint): boolean {
  return leftPrice === rightPrice ? left.arrival > right.arrival : leftPrice < rightPrice
}
