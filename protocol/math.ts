export function min(left: bigint, right: bigint): bigint {
  return left < right ? left : right
}

export function max(left: bigint, right: bigint): bigint {
  return left > right ? left : right
}

export function divideRoundingUp(dividend: bigint, divisor: bigint): bigint {
  return (dividend + divisor - 1n) / divisor
}

/** How many 32-byte words `byteLength` bytes begin. */
export function wordCount(byteLength: number): bigint {
  return BigInt(Math.ceil(byteLength / 32))
}
