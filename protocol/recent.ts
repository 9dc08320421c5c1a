/** Few enough to stay in the processor's cache: missing that costs more than a hash does. */
const capacity = 1024

/** Remembers a pure function's latest results, for keys that recur in most transactions. */
export function rememberingRecent<Key extends string, Value>(
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const results = new Map<Key, Value>()
  return (key) => {
    let value = results.get(key)
    if (value === undefined) {
      value = compute(key)
      if (results.size === capacity) results.clear()
      results.set(key, value)
    }
    return value
  }
}

const lowLane = new BigUint64Array(1)
const lowHalves = new Int32Array(lowLane.buffer)

function lowBits(word: bigint): number {
  lowLane[0] = word
  return (lowHalves[0] as number) ^ (lowHalves[1] as number)
}

/**
 * The same for a function of one or two words. A `Map` is slow with `bigint` keys, so here their
 * low bits pick the one place where a result can be.
 */
export function rememberingRecentWords<Value>(
  compute: (first: bigint, second?: bigint) => Value,
): (first: bigint, second?: bigint) => Value {
  type Result = { first: bigint; second: bigint | undefined; value: Value }
  const results = new Array<Result | undefined>(capacity).fill(undefined)
  return (first, second) => {
    const mixed = Math.imul(lowBits(first), 31) + (second === undefined ? 0 : lowBits(second))
    const place = mixed & (capacity - 1)
    const known = results[place]
    if (known?.first === first && known.second === second) return known.value
    const value = compute(first, second)
    results[place] = { first, second, value }
    return value
  }
}
