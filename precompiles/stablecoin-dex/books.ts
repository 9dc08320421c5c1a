import { stablecoinDexAddress } from '../../protocol/addresses.js'
import { type Address, type Hex, hexToBytes, zeroAddress } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { CallContext } from '../context.js'
import { tokenStorage } from '../tip20/layout.js'
import { ensureUsdCurrency, isDeployedToken } from '../tip20/quote-token.js'
import { stablecoinDexInterface } from './abi.js'
import { dexStorage, type Orderbook } from './layout.js'
import { noAsks, noBids } from './ticks.js'

const { errors, events } = stablecoinDexInterface

export interface Pair {
  readonly base: Address
  readonly quote: Address
  readonly bookKey: Hex
}

/** The order of the tokens matters, and the hash costs no gas. */
export function bookKeyOf(base: Address, quote: Address): Hex {
  return keccak256Hex(hexToBytes(base + quote.slice(2)))
}

export function quoteTokenOf(context: CallContext, token: Address): Address {
  return tokenStorage(context, token).quoteToken.read()
}

/** The pair in which `base` trades now. A change of its quote token leaves the old book behind. */
export function pairOf(context: CallContext, base: Address): Pair {
  const quote = quoteTokenOf(context, base)
  return { base, quote, bookKey: bookKeyOf(base, quote) }
}

export function readBook(context: CallContext, bookKey: Hex): Orderbook {
  return dexStorage(context).books.at(bookKey).read()
}

export function bookExists(context: CallContext, bookKey: Hex): boolean {
  return readBook(context, bookKey).base !== zeroAddress
}

export function createPair(context: CallContext, token: Address): Hex {
  if (!isDeployedToken(context, token)) throw errors.InvalidBaseToken()
  const { base, quote, bookKey } = pairOf(context, token)
  ensureUsdCurrency(context, base)
  ensureUsdCurrency(context, quote)
  if (bookExists(context, bookKey)) throw errors.PairAlreadyExists()

  const { books, bookKeys } = dexStorage(context)
  const bookId = context.rules.hasBookIndexes ? bookKeys.length() + 1 : 0
  books.at(bookKey).write({ base, quote, bestBidTick: noBids, bestAskTick: noAsks, bookId })
  bookKeys.push(bookKey)
  context.emit(stablecoinDexAddress, events.PairCreated({ key: bookKey, base, quote }))
  return bookKey
}

export function indexOfBook({ bookId }: Orderbook): number | undefined {
  return bookId === 0 ? undefined : bookId - 1
}

export function bookKeyForIndex(context: CallContext, index: number): Hex {
  const { bookKeys } = dexStorage(context)
  if (index >= bookKeys.length()) throw errors.PairDoesNotExist()
  return bookKeys.at(index).read()
}

export function bookIndexForKey(context: CallContext, bookKey: Hex): [set: boolean, index: number] {
  const book = readBook(context, bookKey)
  if (book.base === zeroAddress) throw errors.PairDoesNotExist()
  const index = indexOfBook(book)
  return [index !== undefined, index ?? 0]
}

/** Anyone may record the index of a book that is older than book indexes. */
export function setBookIndex(context: CallContext, index: number): void {
  const bookKey = bookKeyForIndex(context, index)
  const [isSet, recorded] = bookIndexForKey(context, bookKey)
  if (!isSet)
    dexStorage(context)
      .books.at(bookKey)
      .bookId.write(index + 1)
  else if (recorded !== index) throw errors.IndexAlreadySet()
}
