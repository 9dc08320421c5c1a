import { stablecoinDexAddress } from '../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { transferPolicyId } from '../tip20/policy.js'
import { isAuthorizedAs, type PolicyRole } from '../tip403/authorization.js'
import { isPolicyLookupError } from '../tip403/policies.js'
import { stablecoinDexInterface } from './abi.js'
import { addToBalance } from './balances.js'
import { readBook } from './books.js'
import { tokensOf } from './escrow.js'
import type { Order } from './layout.js'
import { countFreedSlots, creditMaker } from './maker-credits.js'
import { deleteOrder, readOrder } from './orders.js'
import { baseToQuote } from './prices.js'
import { unlink } from './queue.js'

const { errors, events } = stablecoinDexInterface

export function cancel(context: CallContext, orderId: bigint): void {
  const order = readOrder(context, orderId)
  if (order.maker === zeroAddress) throw errors.OrderDoesNotExist()
  if (order.maker !== context.sender) throw errors.Unauthorized()
  if (order.remaining === 0n) throw errors.OrderDoesNotExist()
  removeOrder(context, order)
}

/** Anyone may cancel the order of a maker whom a transfer policy has since shut out. */
export function cancelStaleOrder(context: CallContext, orderId: bigint): void {
  const order = readOrder(context, orderId)
  if (order.maker === zeroAddress) throw errors.OrderDoesNotExist()
  if (!isStale(context, order)) throw errors.OrderNotStale()
  removeOrder(context, order)
}

function isStale(context: CallContext, { bookKey, isBid, maker }: Order): boolean {
  const { sold, bought } = tokensOf(readBook(context, bookKey), isBid)
  if (!isPermitted(context, sold, maker, 'sender')) return true
  return context.rules.checksStaleOrderPayout && !isPermitted(context, bought, maker, 'recipient')
}

/** A policy that cannot be looked up permits nobody. */
function isPermitted(
  context: CallContext,
  token: Address,
  user: Address,
  role: PolicyRole,
): boolean {
  const policyId = transferPolicyId(context, token)
  try {
    return isAuthorizedAs(context, policyId, user, role)
  } catch (error) {
    if (isPolicyLookupError(context.rules, error)) return false
    throw error
  }
}

/** The escrow goes to the maker's balance in the DEX, rounded up as it was when taken. */
function removeOrder(context: CallContext, order: Order): void {
  const { orderId, maker, isBid, remaining, tick } = order
  unlink(context, order)
  const { sold } = tokensOf(readBook(context, order.bookKey), isBid)
  addToBalance(context, maker, sold, isBid ? baseToQuote(remaining, tick, 'up') : remaining)
  const freed = countFreedSlots(context, () => deleteOrder(context, orderId))
  creditMaker(context, maker, freed)
  context.emit(stablecoinDexAddress, events.OrderCancelled({ orderId }))
}
