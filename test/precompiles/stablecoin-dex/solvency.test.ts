import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { balanceOf } from '../../../precompiles/stablecoin-dex/balances.js'
import { readBook } from '../../../precompiles/stablecoin-dex/books.js'
import { getTickLevel } from '../../../precompiles/stablecoin-dex/levels.js'
import { makerCredits } from '../../../precompiles/stablecoin-dex/maker-credits.js'
import { nextOrderId, readOrder } from '../../../precompiles/stablecoin-dex/orders.js'
import { creditBalance } from '../../../precompiles/storage-credits/credits.js'
import { stablecoinDexAddress } from '../../../protocol/addresses.js'
import { maxUint128, zeroAddress } from '../../../protocol/bytes.js'
import { rulesAt } from '../../../protocol/rules.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { alpha, beta, gamma, lot, Market, tokens, usd } from './market.js'
import { bookKey } from './slots.js'

const users = [alice, bob, carol]
const pairs = [
  [alpha, usd],
  [beta, usd],
  [gamma, alpha],
] as const
// Few ticks, so that queues form, in several words of the bitmap.
const ticks = [-2000, -270, -10, 0, 30, 1990]

const sender = fc.constantFrom(...users)
const token = fc.constantFrom(...tokens)
const tick = fc.constantFrom(...ticks)
const placement = fc.record({
  kind: fc.constant('place'),
  sender,
  base: fc.constantFrom(alpha, alpha, beta, gamma),
  amount: fc.bigInt(lot, 2n * lot),
  isBid: fc.boolean(),
  tick,
  flipTick: fc.option(tick),
})
const swap = fc.record({
  kind: fc.constant('swap'),
  sender,
  path: fc.shuffledSubarray(tokens, { minLength: 2, maxLength: 2 }),
  end: fc.constantFrom('In', 'Out'),
  amount: fc.bigInt(0n, 3n * lot),
})
const action = fc.oneof(
  { arbitrary: placement, weight: 4 },
  { arbitrary: swap, weight: 4 },
  fc.record({ kind: fc.constant('cancel'), pick: fc.nat() }),
  fc.record({ kind: fc.constant('withdraw'), sender, token }),
  fc.record({ kind: fc.constant('index'), index: fc.nat(2) }),
)

function restingOrders(market: Market) {
  return market.host.run((context) =>
    Array.from({ length: Number(nextOrderId(context)) - 1 }, (_, index) =>
      readOrder(context, BigInt(index + 1)),
    ).filter((order) => order.maker !== zeroAddress),
  )
}

/** Returns how many orders the action filled whole. */
function perform(market: Market, step: any): number {
  if (step.kind === 'place') {
    const terms = [step.base, step.amount, step.isBid]
    const [low, high] = [step.tick, step.flipTick].sort((left, right) => left - right)
    if (step.flipTick === null) market.send(step.sender, 'place', ...terms, step.tick)
    else
      market.attempt(step.sender, 'placeFlip', [
        ...terms,
        ...(step.isBid ? [low, high] : [high, low]),
      ])
  } else if (step.kind === 'swap') {
    return trade(market, step)
  } else if (step.kind === 'cancel') {
    const orders = restingOrders(market)
    const order = orders[step.pick % orders.length]
    if (order) market.send(order.maker, 'cancel', order.orderId)
  } else if (step.kind === 'withdraw') {
    market.send(
      step.sender,
      'withdraw',
      step.token,
      market.view('balanceOf', step.sender, step.token),
    )
  } else {
    market.attempt(alice, 'setBookIndex', [step.index])
  }
  return 0
}

function trade(market: Market, { sender, path, end, amount }: any): number {
  const quote = market.attempt(sender, `quoteSwapExactAmount${end}`, [...path, amount])
  const limit = end === 'In' ? 0n : maxUint128
  const outcome = market.attempt(sender, `swapExactAmount${end}`, [...path, amount, limit])
  expect([undefined, 'InsufficientLiquidity', 'PairDoesNotExist']).toContain(outcome.error)
  if (rulesAt(market.host.hardfork).quotesPerOrder) expect(quote.output).toBe(outcome.output)
  return outcome.events.filter((event) => event.partialFill === false).length
}

/** Each level's list holds exactly the resting orders at its tick, and the best ticks are right. */
function expectSoundBooks(market: Market): void {
  const orders = restingOrders(market)
  market.host.run((context) => {
    for (const [base, quote] of pairs) {
      const book = readBook(context, bookKey(base, quote))
      if (book.base === zeroAddress) continue
      const inBook = orders.filter((order) => order.bookKey === bookKey(base, quote))
      const ticksOf = (isBid: boolean) =>
        inBook.filter((order) => order.isBid === isBid).map((order) => order.tick)
      expect(book.bestBidTick).toBe(Math.max(-32_768, ...ticksOf(true)))
      expect(book.bestAskTick).toBe(Math.min(32_767, ...ticksOf(false)))

      for (const first of inBook.filter((order) => order.prev === 0n)) {
        const queue = inBook.filter(
          ({ isBid, tick }) => isBid === first.isBid && tick === first.tick,
        )
        const sum = queue.reduce((total, order) => total + order.remaining, 0n)
        const last = queue.find((order) => order.next === 0n)
        const level = getTickLevel(context, base, first.tick, first.isBid)
        expect(level).toEqual([first.orderId, last?.orderId, sum])
      }
    }
  })
}

/** Every counter of credits is backed by the pool, less the one that its own slot has borrowed. */
function expectBackedCredits(market: Market): void {
  market.host.run((context) => {
    const counters = users.map((user) => makerCredits(context, user)).filter((held) => held > 0n)
    const owed = counters.reduce((total, held) => total + held - 1n, 0n)
    expect(creditBalance(context, stablecoinDexAddress)).toBeGreaterThanOrEqual(owed)
  })
}

function expectEveryoneCanLeave(market: Market): void {
  for (const { maker, orderId } of restingOrders(market)) market.send(maker, 'cancel', orderId)
  for (const user of users) {
    for (const token of tokens) {
      const held = market.host.run((context) => balanceOf(context, user, token))
      if (held > 0n) market.send(user, 'withdraw', token, held)
    }
  }
}

describe('after any trading, the books are sound and the DEX can pay everyone', () => {
  test.each([
    { forks: ['T0', 'T1C', 'T4'] },
    { forks: ['T4', 'T5', 'T7'] },
    { forks: ['T7', 'T8', 'T12'] },
    { forks: ['T13', 'T13', 'T13'] },
  ] as const)('across $forks', ({ forks }) => {
    const phase = fc.array(action, { minLength: 25, maxLength: 25 })
    let wholeFills = 0

    const property = fc.property(fc.tuple(phase, phase, phase), (phases) => {
      const market = new Market(forks[0])
      for (const [index, steps] of phases.entries()) {
        market.host.hardfork = forks[index]!
        for (const step of steps) wholeFills += perform(market, step)
        expectSoundBooks(market)
        expectBackedCredits(market)
      }
      expectEveryoneCanLeave(market)
      // Only rounding stays behind, a unit or two for each fill.
      for (const token of tokens)
        expect(market.wallet(stablecoinDexAddress, token)).toBeLessThan(200n)
    })

    fc.assert(property, { seed: 1088, numRuns: 5 })
    expect(wholeFills).toBeGreaterThan(20)
  })
})
