import { type Address, maxUint128 } from '../../protocol/bytes.js'
import { stablecoinDexInterface } from './abi.js'
import type { Order, Orderbook } from './layout.js'
import { bidEscrow } from './prices.js'

type Tokens = Pick<Orderbook, 'base' | 'quote'>

interface OrderTokens {
  /** The token that the maker puts up. */
  readonly sold: Address
  readonly bought: Address
}

export interface Escrow extends OrderTokens {
  readonly amount: bigint
}

export function tokensOf({ base, quote }: Tokens, isBid: boolean): OrderTokens {
  return isBid ? { sold: quote, bought: base } : { sold: base, bought: quote }
}

/** What the DEX must hold to back a new order. */
export function escrowFor(pair: Tokens, order: Pick<Order, 'isBid' | 'amount' | 'tick'>): Escrow {
  const amount = order.isBid ? bidEscrow(order.amount, order.tick) : order.amount
  if (amount > maxUint128) throw stablecoinDexInterface.errors.InsufficientBalance()
  return { ...tokensOf(pair, order.isBid), amount }
}
