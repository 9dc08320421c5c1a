import { stablecoinDexAddress } from '../../protocol/addresses.js'
import type { CallContext } from '../context.js'
import { array } from '../storage/array.js'
import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import type { Slots } from '../storage/slots.js'
import { type HandlerOf, slotCount, type ValueOf } from '../storage/storage-type.js'
import { struct } from '../storage/struct.js'
import {
  address,
  bool,
  bytes32,
  int16,
  uint,
  uint8,
  uint16,
  uint32,
  uint64,
  uint128,
  uint256,
} from '../storage/values.js'
import { vector } from '../storage/vector.js'

const tickLevel = struct({
  links: struct({ head: uint128, tail: uint128 }),
  totalLiquidity: uint128,
})

export const orderbook = struct({
  base: address,
  quote: address,
  bids: mapping(int16, tickLevel),
  asks: mapping(int16, tickLevel),
  bestBidTick: int16,
  bestAskTick: int16,
  bookId: uint32, // the index in bookKeys plus one, or zero if not recorded
  bidBitmap: mapping(int16, uint256),
  askBitmap: mapping(int16, uint256),
})

const legacyOrder = struct({
  orderId: uint128,
  maker: address,
  bookKey: bytes32,
  isBid: bool,
  tick: int16,
  amount: uint128,
  remaining: uint128,
  prev: uint128,
  next: uint128,
  isFlip: bool,
  flipTick: int16,
})

const compactTerms = { maker: address, flags: uint8, tick: int16, flipTick: int16 }
const compactBody = { amount: uint128, remaining: uint128, prev: uint128, next: uint128 }

/** By version: the top byte of the first slot, which the legacy layout leaves at zero. */
export const orderLayouts = {
  legacy: legacyOrder,
  v1: struct({
    ...compactTerms,
    unused: uint(48),
    version: uint8,
    ...compactBody,
    bookKey: bytes32,
  }),
  v2: struct({
    ...compactTerms,
    bookIndex: uint32,
    unused: uint16,
    version: uint8,
    ...compactBody,
  }),
}

const orderWords = array(uint256, slotCount(legacyOrder))

export type OrderRecord = { readonly words: HandlerOf<typeof orderWords> } & {
  readonly [Version in keyof typeof orderLayouts]: HandlerOf<(typeof orderLayouts)[Version]>
}

/** What an order's slots mean depends on their content, so they are named as plain words. */
const orderRecord = {
  ...orderWords,
  handler: (slots: Slots, slot: bigint): OrderRecord => ({
    words: orderWords.handler(slots, slot),
    legacy: orderLayouts.legacy.handler(slots, slot),
    v1: orderLayouts.v1.handler(slots, slot),
    v2: orderLayouts.v2.handler(slots, slot),
  }),
}

export const stablecoinDexLayout = layout({
  books: mapping(bytes32, orderbook),
  orders: mapping(uint128, orderRecord),
  balances: mapping(address, mapping(address, uint128)), // by user, then token
  nextOrderId: uint128,
  bookKeys: vector(bytes32),
  dexStorageCredits: mapping(address, uint64),
})

export type Order = ValueOf<typeof legacyOrder>
export type Orderbook = ValueOf<typeof orderbook>
export type TickLevel = ValueOf<typeof tickLevel>
export type TickLevelHandler = HandlerOf<typeof tickLevel>

export function dexStorage(context: CallContext): ReturnType<typeof stablecoinDexLayout.bind> {
  return stablecoinDexLayout.bind(context, stablecoinDexAddress)
}
