import type { Hex } from '../../protocol/bytes.js'

/** Such as `1 entry` or `2,000 entries`. */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${grouped(amount)} ${amount === 1 ? singular : plural}`
}

export function grouped(amount: number | bigint): string {
  return amount.toLocaleString('en-US')
}

/** Enough of a key, a hash or an address to know it by. */
export function shortHex(hex: Hex): string {
  return hex.length > 16 ? `${hex.slice(0, 8)}…${hex.slice(-4)}` : hex
}

/** Millionths of a token, such as `1,200.000050`. */
export function tokenAmount(millionths: bigint): string {
  return `${grouped(millionths / 1_000_000n)}.${String(millionths % 1_000_000n).padStart(6, '0')}`
}
