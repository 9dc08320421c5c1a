import { concat, keccak256, pad, toHex } from 'viem'
import type { Address } from '../../../protocol/bytes.js'

// Worked out by Solidity's rules, apart from the layout under test.

function entry(key: bigint, slot: bigint): bigint {
  return BigInt(keccak256(concat([pad(toHex(key)), pad(toHex(slot))])))
}

export const nextOrderIdSlot = 3n

export function orderSlot(orderId: bigint): bigint {
  return entry(orderId, 1n)
}

export function bookKey(base: Address, quote: Address) {
  return keccak256(concat([base, quote]))
}

export function bookSlot(base: Address, quote: Address): bigint {
  return entry(BigInt(bookKey(base, quote)), 0n)
}

/** The slot of a level's head and tail. Its liquidity is in the next. */
export function askLevelSlot(base: Address, quote: Address, tick: bigint): bigint {
  return entry(tick, bookSlot(base, quote) + 3n)
}
