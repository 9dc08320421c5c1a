import { type Address, type Hex, wordToAddress, zeroAddress } from '../../protocol/bytes.js'
import { max } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { FatalPrecompileError } from '../failures.js'
import { type Handler, slotCount } from '../storage/storage-type.js'
import { stablecoinDexInterface } from './abi.js'
import { bookKeyForIndex } from './books.js'
import { dexStorage, type Order, type OrderRecord, orderLayouts } from './layout.js'

const { errors } = stablecoinDexInterface

const versions = ['legacy', 'v1', 'v2'] as const
type Version = (typeof versions)[number]

const bidFlag = 1
const flipFlag = 2

function versionIn(firstWord: bigint): Version {
  const byte = Number(firstWord >> 248n)
  const version = versions[byte]
  if (!version) throw new FatalPrecompileError(`a DEX order is stored with unknown version ${byte}`)
  return version
}

/** No access remembers the version, so each one pays for this load again. */
function loadVersion(context: CallContext, record: OrderRecord): Version {
  return context.rules.hasVersionedOrders ? versionIn(record.words.at(0).read()) : 'legacy'
}

function clearWords(record: OrderRecord, from: number, version: Version): void {
  for (let index = from; index < slotCount(orderLayouts[version]); index++) {
    record.words.at(index).delete()
  }
}

export function nextOrderId(context: CallContext): bigint {
  return max(dexStorage(context).nextOrderId.read(), 1n)
}

/** An order that does not exist reads as zeros. Knowing the book spares looking up its index. */
export function readOrder(context: CallContext, orderId: bigint, knownBookKey?: Hex): Order {
  const record = dexStorage(context).orders.at(orderId)
  const version = loadVersion(context, record)
  if (version === 'legacy') return record.legacy.read()

  const stored = record[version].read()
  const { maker, flags, tick, flipTick, amount, remaining, prev, next } = stored
  const bookKey =
    'bookKey' in stored
      ? stored.bookKey
      : (knownBookKey ?? bookKeyForIndex(context, stored.bookIndex))
  const isBid = (flags & bidFlag) !== 0
  const isFlip = (flags & flipFlag) !== 0
  return { orderId, maker, bookKey, isBid, tick, amount, remaining, prev, next, isFlip, flipTick }
}

export function getOrder(context: CallContext, orderId: bigint): Order {
  const order = readOrder(context, orderId)
  if (order.maker === zeroAddress || order.orderId >= nextOrderId(context)) {
    throw errors.OrderDoesNotExist()
  }
  return order
}

export function readMaker(context: CallContext, orderId: bigint): Address {
  const record = dexStorage(context).orders.at(orderId)
  if (context.rules.hasVersionedOrders) {
    // A compact order's maker comes with its version, for no second load.
    const firstWord = record.words.at(0).read()
    if (versionIn(firstWord) !== 'legacy') return wordToAddress(firstWord)
  }
  return record.legacy.maker.read()
}

/** One of the fields that change while an order rests, in whichever layout the order has. */
export function orderField(
  context: CallContext,
  orderId: bigint,
  name: 'remaining' | 'prev' | 'next',
): Handler<bigint> {
  const record = dexStorage(context).orders.at(orderId)
  return record[loadVersion(context, record)][name]
}

/** Writes the smallest layout that the fork and the book allow, and clears what a larger left. */
export function writeOrder(
  context: CallContext,
  orderId: bigint,
  order: Order,
  bookIndex: number | undefined,
): void {
  const record = dexStorage(context).orders.at(orderId)
  if (!context.rules.hasVersionedOrders) {
    record.legacy.write(order)
    return
  }
  const oldFirstWord = record.words.at(0).read()
  const oldVersion = versionIn(oldFirstWord)
  const flags = (order.isBid ? bidFlag : 0) | (order.isFlip ? flipFlag : 0)
  if (bookIndex === undefined) record.v1.write({ ...order, flags, unused: 0n, version: 1 })
  else record.v2.write({ ...order, flags, bookIndex, unused: 0, version: 2 })

  const written = slotCount(bookIndex === undefined ? orderLayouts.v1 : orderLayouts.v2)
  if (oldFirstWord !== 0n) clearWords(record, written, oldVersion)
}

export function deleteOrder(context: CallContext, orderId: bigint): void {
  const record = dexStorage(context).orders.at(orderId)
  clearWords(record, 0, loadVersion(context, record))
}
