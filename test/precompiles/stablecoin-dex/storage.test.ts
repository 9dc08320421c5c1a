import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { FatalPrecompileError } from '../../../precompiles/failures.js'
import {
  orderbook,
  orderLayouts,
  stablecoinDexLayout,
} from '../../../precompiles/stablecoin-dex/layout.js'
import { stablecoinDexAddress } from '../../../protocol/addresses.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { alpha, beta, lot, Market, usd } from './market.js'
import { askLevelSlot, bookKey, bookSlot, orderSlot } from './slots.js'

function orderWords(market: Market, orderId: bigint): bigint[] {
  return [0n, 1n, 2n, 3n, 4n, 5n].map((index) => market.word(orderSlot(orderId) + index))
}

describeShared('the DEX layout', () => {
  test.each([
    { name: 'the contract', type: undefined, fields: stablecoinDexLayout.fields },
    { name: 'a book', type: 't_struct(Orderbook)', fields: orderbook.fields },
    { name: 'a legacy order', type: 't_struct(Order)', fields: orderLayouts.legacy.fields },
  ])('of $name is what solc gives', ({ type, fields }) => {
    const file = readFileSync(
      sharedPath('tempo-reference/layouts/stablecoin_dex.layout.json'),
      'utf8',
    )
    const [contract]: any[] = Object.values(JSON.parse(file).contracts)
    const { storage, types } = contract['storage-layout']
    const members = type
      ? types[Object.keys(types).find((key) => key.startsWith(type))!].members
      : storage

    expect(fields.map(({ name, slot, offset }) => [name, slot, offset])).toEqual(
      expect.arrayContaining(members.map((m: any) => [m.label, Number(m.slot), m.offset])),
    )
  })
})

describe('order versions', () => {
  const amounts = (lot << 128n) | lot
  // Flags 3 (a bid that flips), tick -10 and flip tick 20 follow the maker.
  const terms = (0x0014_fff6_03n << 160n) | BigInt(alice)
  const key = BigInt(bookKey(alpha, usd))

  test.each([
    {
      pairAt: 'T7',
      orderAt: 'T7',
      words: [1n, BigInt(alice), key, (lot << 24n) | 0xfff6_01n, lot, 0x0014_01n << 128n],
    },
    { pairAt: 'T7', orderAt: 'T8', words: [(1n << 248n) | terms, amounts, 0n, key, 0n, 0n] },
    {
      pairAt: 'T8',
      orderAt: 'T8',
      words: [(2n << 248n) | (1n << 200n) | terms, amounts, 0n, 0n, 0n, 0n],
    },
  ] as const)('a book from $pairAt stores an order at $orderAt in its layout', (row) => {
    const market = new Market(row.pairAt)
    market.send(alice, 'createPair', beta)
    market.send(alice, 'createPair', alpha)
    market.host.hardfork = row.orderAt

    market.send(alice, 'placeFlip', alpha, lot, true, -10, 20)

    expect(orderWords(market, 1n)).toEqual(row.words)
    expect(market.view('getOrder', 1n)).toMatchObject({
      bookKey: bookKey(alpha, usd),
      isBid: true,
      isFlip: true,
      tick: -10,
      flipTick: 20,
    })
  })

  test('orders of all three layouts share one queue', () => {
    const market = new Market('T7')
    market.send(alice, 'place', alpha, lot, false, 0)
    market.host.hardfork = 'T8'
    market.send(bob, 'place', alpha, lot, false, 0)
    market.send(bob, 'setBookIndex', 0)
    market.send(carol, 'place', alpha, lot, false, 0)
    const ids = [1n, 2n, 3n]
    expect(ids.map((id) => market.word(orderSlot(id)) >> 248n)).toEqual([0n, 1n, 2n])

    const { events } = market.send(bob, 'swapExactAmountIn', usd, alpha, 3n * lot, 0n)

    expect(events.map((event) => event.orderId)).toEqual(ids)
    expect(ids.flatMap((id) => orderWords(market, id))).toEqual(Array(18).fill(0n))
  })

  test('a flip rewrites a legacy order compactly, and credits its maker for the freed slots', () => {
    const market = new Market('T7')
    market.send(alice, 'placeFlip', alpha, lot, false, 20, -10)
    market.host.hardfork = 'T8'
    market.send(bob, 'setBookIndex', 0)

    market.send(bob, 'swapExactAmountOut', usd, alpha, lot, 2n * lot)

    expect(orderWords(market, 1n)).toEqual([(2n << 248n) | terms, amounts, 0n, 0n, 0n, 0n])
    expect(market.view('storageCredits', alice)).toBe(4n)
  })

  test('an unknown version is a fault, not an order', () => {
    const market = new Market('T8')
    market.host.run((context) => context.store(stablecoinDexAddress, orderSlot(1n), 3n << 248n))

    expect(() => market.view('getOrder', 1n)).toThrow(FatalPrecompileError)
  })
})

describe('book indexes', () => {
  function twoBooks(hardfork: Hardfork): Market {
    const market = new Market(hardfork)
    market.send(alice, 'createPair', alpha)
    market.send(alice, 'createPair', beta)
    market.host.hardfork = 'T8'
    return market
  }

  test.each([
    { createdAt: 'T7', index: [false, 0] },
    { createdAt: 'T8', index: [true, 1] },
  ] as const)('a book from $createdAt has index $index until anyone sets it', (row) => {
    const market = twoBooks(row.createdAt)
    const key = bookKey(beta, usd)

    expect(market.view('bookKeyForIndex', 1)).toBe(key)
    expect(market.view('bookIndexForKey', key)).toEqual(row.index)
    market.send(bob, 'setBookIndex', 1)
    expect(market.view('bookIndexForKey', key)).toEqual([true, 1])
  })

  test.each([
    { name: 'bookKeyForIndex', argument: 2 },
    { name: 'setBookIndex', argument: 2 },
    { name: 'bookIndexForKey', argument: bookKey(usd, alpha) },
  ])('$name refuses a book that does not exist', ({ name, argument }) => {
    expect(twoBooks('T8').attempt(bob, name, [argument]).error).toBe('PairDoesNotExist')
  })

  test('a recorded index is never replaced', () => {
    const market = twoBooks('T8')
    market.host.run((context) =>
      context.store(stablecoinDexAddress, bookSlot(beta, usd) + 4n, 7n << 32n),
    )

    expect(market.attempt(bob, 'setBookIndex', [1]).error).toBe('IndexAlreadySet')
  })
})

describe('tick levels', () => {
  const links = askLevelSlot(alpha, usd, 10n)
  const liquidity = links + 1n

  function threeAsks(hardfork: Hardfork): Market {
    const market = new Market('T11')
    for (const maker of [alice, bob, carol]) market.send(maker, 'place', alpha, lot, false, 10)
    market.host.hardfork = hardfork
    return market
  }

  test.each([
    {
      action: 'an added order',
      call: [bob, 'place', alpha, lot, false, 10],
      movesAnEnd: true,
      sum: 4n * lot,
    },
    { action: 'a cancelled head', call: [alice, 'cancel', 1n], movesAnEnd: true, sum: 2n * lot },
    { action: 'a cancelled middle', call: [bob, 'cancel', 2n], movesAnEnd: false, sum: 2n * lot },
    { action: 'a cancelled tail', call: [carol, 'cancel', 3n], movesAnEnd: true, sum: 2n * lot },
    {
      action: 'a partial fill',
      call: [bob, 'swapExactAmountOut', usd, alpha, 5n, 6n],
      movesAnEnd: false,
      sum: 3n * lot - 5n,
    },
    {
      action: 'an emptied tick',
      call: [bob, 'swapExactAmountOut', usd, alpha, 3n * lot, 4n * lot],
      movesAnEnd: true,
      sum: 0n,
    },
  ] as const)('$action updates the stored sum at T11, and leaves it stale at T12', (row) => {
    const [sender, name, ...args] = row.call
    const before = threeAsks('T11')
    const after = threeAsks('T12')

    before.send(sender, name, ...args)
    after.send(sender, name, ...args)

    expect(before.accessesOf(links)).toContain('store')
    expect(after.accessesOf(links).includes('store')).toBe(row.movesAnEnd)
    expect(after.accessesOf(liquidity)).toEqual([])
    expect([before.word(liquidity), after.word(liquidity)]).toEqual([row.sum, 3n * lot])
    for (const market of [before, after]) {
      expect(market.view('getTickLevel', alpha, 10, false)[2]).toBe(row.sum)
    }
  })
})
