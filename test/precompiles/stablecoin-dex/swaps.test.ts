import { toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { alpha, beta, funds, gamma, lot, Market, usd } from './market.js'

describe('a route through several books', () => {
  function threeHops(hardfork: Hardfork): Market {
    const market = new Market(hardfork)
    market.send(alice, 'place', gamma, 2n * lot, true, -1000)
    market.send(alice, 'place', alpha, 2n * lot, true, 0)
    market.send(alice, 'place', beta, 2n * lot, false, -1000)
    return market
  }

  test.each([
    { name: 'swapExactAmountIn', limit: 0n, filled: [1n, 2n, 3n] },
    { name: 'swapExactAmountOut', limit: lot, filled: [3n, 2n, 1n] },
  ])('$name fills orders $filled and moves only the end tokens', ({ name, limit, filled }) => {
    const market = threeHops('T13')

    const { result, events } = market.send(bob, name, gamma, beta, lot, limit)

    expect(result).toBe(lot)
    expect(events.map((event) => event.orderId)).toEqual(filled)
    const changes = [gamma, alpha, usd, beta].map((token) => market.wallet(bob, token) - funds)
    expect(changes).toEqual([-lot, 0n, 0n, lot])
  })

  test.each([
    { hardfork: 'T2', error: undefined },
    { hardfork: 'T3', error: toFunctionSelector('ContractPaused()') },
  ] as const)('$hardfork: a paused token on the way gives $error', ({ hardfork, error }) => {
    const market = threeHops(hardfork)
    market.pause(alpha)

    expect(market.attempt(bob, 'quoteSwapExactAmountIn', [gamma, beta, lot]).error).toBe(error)
  })
})

describe('quotes over two orders at one tick', () => {
  // At tick 10 each order is worth 100,015,000.5, and the two together 200,030,001.
  const amount = 100_005_000n

  test.each([
    { hardfork: 'T11', isBid: true, quoted: 200_030_001n, swapped: 200_030_000n },
    { hardfork: 'T12', isBid: true, quoted: 200_030_000n, swapped: 200_030_000n },
    { hardfork: 'T11', isBid: false, quoted: 200_030_001n, swapped: 200_030_002n },
    { hardfork: 'T12', isBid: false, quoted: 200_030_002n, swapped: 200_030_002n },
  ] as const)('$hardfork, isBid $isBid: quotes $quoted for a swap of $swapped', (row) => {
    const market = new Market(row.hardfork)
    market.send(alice, 'place', alpha, amount, row.isBid, 10)
    market.send(carol, 'place', alpha, amount, row.isBid, 10)
    const [end, path, limit] = row.isBid ? ['In', [alpha, usd], 0n] : ['Out', [usd, alpha], funds]

    const quoted = market.view(`quoteSwapExactAmount${end}`, ...path, 2n * amount)
    const { result } = market.send(bob, `swapExactAmount${end}`, ...path, 2n * amount, limit)

    expect([quoted, result]).toEqual([row.quoted, row.swapped])
  })
})

describe.each(['T11', 'T12'] as const)('%s: walking the book', (hardfork) => {
  const ticks = [-2000, -260, -10, 0, 250, 260, 2000]

  test.each([
    { isBid: false, path: [usd, alpha], name: 'AmountOut', limit: funds, order: ticks },
    { isBid: true, path: [alpha, usd], name: 'AmountIn', limit: 0n, order: [...ticks].reverse() },
  ])('isBid $isBid: takes the best tick first, to the last unit', (row) => {
    const market = new Market(hardfork)
    for (const tick of ticks) market.send(alice, 'place', alpha, lot, row.isBid, tick)
    const quoteFor = (amount: bigint) =>
      market.attempt(bob, `quoteSwapExact${row.name}`, [...row.path, amount])

    expect(quoteFor(7n * lot).result).toBe(700_240_000n)
    expect(quoteFor(7n * lot + 1n).error).toBe('InsufficientLiquidity')
    const { events, result } = market.send(
      bob,
      `swapExact${row.name}`,
      ...row.path,
      7n * lot,
      row.limit,
    )
    expect(result).toBe(700_240_000n)
    expect(events.map((event) => ticks[Number(event.orderId) - 1])).toEqual(row.order)
    expect(quoteFor(0n).error).toBe('InsufficientLiquidity')
  })
})
