import type { Hex } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import type { Handler } from '../storage/storage-type.js'
import { stablecoinDexInterface } from './abi.js'
import { dexStorage, type Orderbook } from './layout.js'
import { maxTick, minTick } from './prices.js'

const { errors } = stablecoinDexInterface

/** The bids or the asks of one book. */
export interface Side {
  readonly bookKey: Hex
  readonly isBid: boolean
}

/** One price on one side. An order is its own position. */
export interface Position extends Side {
  readonly tick: number
}

/** What a book holds as the best tick of a side without orders. */
export const noBids = -32_768
export const noAsks = 32_767

export function bestTickOf(book: Orderbook, isBid: boolean): number | undefined {
  if (isBid) return book.bestBidTick === noBids ? undefined : book.bestBidTick
  return book.bestAskTick === noAsks ? undefined : book.bestAskTick
}

export function writeBestTick(context: CallContext, side: Side, tick: number | undefined): void {
  const book = dexStorage(context).books.at(side.bookKey)
  if (side.isBid) book.bestBidTick.write(tick ?? noBids)
  else book.bestAskTick.write(tick ?? noAsks)
}

/** Each word of a side's bitmap has a bit for 256 ticks, set while the tick has orders. */
function bitmapWord(context: CallContext, side: Side, index: number): Handler<bigint> {
  const book = dexStorage(context).books.at(side.bookKey)
  return (side.isBid ? book.bidBitmap : book.askBitmap).at(index)
}

export function markTick(context: CallContext, position: Position, hasOrders: boolean): void {
  const { tick } = position
  if (tick < minTick || tick > maxTick) throw errors.InvalidTick()
  const word = bitmapWord(context, position, tick >> 8)
  const bit = 1n << BigInt(tick & 0xff)
  word.write(hasOrders ? word.read() | bit : word.read() & ~bit)
}

/** The nearest worse tick that has orders: the next lower bid, or the next higher ask. */
export function nextTick(context: CallContext, position: Position): number | undefined {
  return position.isBid ? nextLowerTick(context, position) : nextHigherTick(context, position)
}

function nextLowerTick(context: CallContext, position: Position): number | undefined {
  for (let from = position.tick - 1; from >= minTick; from = (from & ~0xff) - 1) {
    const bits = BigInt.asUintN((from & 0xff) + 1, bitmapWord(context, position, from >> 8).read())
    if (bits === 0n) continue
    const tick = (from & ~0xff) + highestBit(bits)
    return tick >= minTick ? tick : undefined
  }
  return undefined
}

function nextHigherTick(context: CallContext, position: Position): number | undefined {
  for (let from = position.tick + 1; from <= maxTick; from = (from | 0xff) + 1) {
    const bits = bitmapWord(context, position, from >> 8).read() >> BigInt(from & 0xff)
    if (bits === 0n) continue
    const tick = from + highestBit(bits & -bits)
    return tick <= maxTick ? tick : undefined
  }
  return undefined
}

function highestBit(bits: bigint): number {
  return bits.toString(2).length - 1
}
