import { getAddress, toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob } from '../../support/precompile-host.js'
import { alpha, lot, Market, usd } from './market.js'

const sellLot = [alpha, usd, lot, 0n]

function marketWithFlipBid(hardfork: Hardfork): Market {
  const market = new Market(hardfork)
  market.send(alice, 'placeFlip', alpha, lot, true, -10, 20)
  return market
}

describe('a filled flip order', () => {
  test.each([
    { hardfork: 'T4', event: 'OrderPlaced', orderId: 2n },
    { hardfork: 'T5', event: 'OrderFlipped', orderId: 1n },
    { hardfork: 'T13', event: 'OrderFlipped', orderId: 1n },
  ] as const)('$hardfork: logs $event and rests as order $orderId', (row) => {
    const market = marketWithFlipBid(row.hardfork)
    const ask = { orderId: row.orderId, amount: lot, isBid: false, tick: 20, flipTick: -10 }

    const { events } = market.send(bob, 'swapExactAmountIn', ...sellLot)

    expect(events).toMatchObject([{ name: 'OrderFilled' }, { name: row.event, ...ask }])
    expect(market.view('getOrder', row.orderId)).toMatchObject({ ...ask, remaining: lot })
    expect(market.view('nextOrderId')).toBe(row.orderId + 1n)
    expect(market.view('balanceOf', alice, alpha)).toBe(0n)
  })

  test.each([
    { hardfork: 'T4', failures: [] },
    {
      hardfork: 'T5',
      failures: [
        {
          name: 'FlipFailed',
          orderId: 1n,
          maker: getAddress(alice),
          reason: toFunctionSelector('PolicyForbids()'),
        },
      ],
    },
  ] as const)('$hardfork: is dropped if its maker is barred, and the swap goes on', (row) => {
    const market = marketWithFlipBid(row.hardfork)
    market.blacklist(alpha, alice)

    const { events, result } = market.send(bob, 'swapExactAmountIn', ...sellLot)

    expect(result).toBe(99_990_000n)
    expect(events.slice(1)).toEqual(row.failures)
    expect(market.attempt(bob, 'getOrder', [1n]).error).toBe('OrderDoesNotExist')
    expect(market.view('balanceOf', alice, alpha)).toBe(lot)
  })

  // The gas covers the swap, but runs out at one of the flip's 250,000 gas stores.
  test.each([
    { hardfork: 'T1', status: 'success' },
    { hardfork: 'T1A', status: 'halt' },
  ] as const)('$hardfork: running out of gas in the flip ends in $status', (row) => {
    const market = marketWithFlipBid(row.hardfork)

    const { status } = market.attempt(bob, 'swapExactAmountIn', sellLot, 750_000n)

    expect(status).toBe(row.status)
  })

  test('goes behind the orders that already wait at its new tick', () => {
    const market = marketWithFlipBid('T13')
    market.send(bob, 'place', alpha, lot, false, 20)

    market.send(bob, 'swapExactAmountIn', ...sellLot)

    expect(market.view('getTickLevel', alpha, 20, false)).toEqual([2n, 1n, 2n * lot])
  })
})
