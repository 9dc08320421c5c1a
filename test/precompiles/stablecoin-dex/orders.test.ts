import { toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { approve } from '../../../precompiles/tip20/allowances.js'
import { stablecoinDexAddress } from '../../../protocol/addresses.js'
import { alice, bob } from '../../support/precompile-host.js'
import { alpha, funds, lot, Market, usd } from './market.js'
import { nextOrderIdSlot } from './slots.js'

const contractPaused = toFunctionSelector('ContractPaused()')

describe('tick conversions', () => {
  test.each([
    { hardfork: 'T1C', name: 'tickToPrice', input: 15, result: 100_015 },
    { hardfork: 'T2', name: 'tickToPrice', input: 15, error: 'InvalidTick' },
    { hardfork: 'T2', name: 'tickToPrice', input: -30_000, result: 70_000 },
    { hardfork: 'T1C', name: 'priceToTick', input: 99_985, result: -15 },
    { hardfork: 'T2', name: 'priceToTick', input: 99_985, error: 'InvalidTick' },
    { hardfork: 'T2', name: 'priceToTick', input: 98_000, result: -2000 },
    { hardfork: 'T2', name: 'priceToTick', input: 102_001, error: 'TickOutOfBounds' },
  ] as const)('$hardfork: $name($input)', (row: any) => {
    const { result, error } = new Market(row.hardfork).attempt(alice, row.name, [row.input])

    expect({ result, error }).toEqual({ result: row.result, error: row.error })
  })
})

describe('placing an order', () => {
  test('a bid puts up its price in the quote token, rounded up', () => {
    const market = new Market('T13')

    market.send(alice, 'place', alpha, lot + 1n, true, -10)

    expect(funds - market.wallet(alice, usd)).toBe(99_990_001n)
  })

  test.each([
    { hardfork: 'T4', error: toFunctionSelector('InsufficientAllowance()') },
    { hardfork: 'T5', error: undefined },
  ] as const)('$hardfork: without an allowance the error is $error', ({ hardfork, error }) => {
    const market = new Market(hardfork)
    market.host.run((context) => approve(context, alpha, alice, stablecoinDexAddress, 0n))

    expect(market.attempt(alice, 'place', [alpha, lot, false, 0]).error).toBe(error)
  })

  test.each([
    { hardfork: 'T3', paused: alpha, error: undefined },
    { hardfork: 'T3', paused: usd, error: undefined },
    { hardfork: 'T4', paused: alpha, error: contractPaused },
    { hardfork: 'T4', paused: usd, error: contractPaused },
  ] as const)('$hardfork: from a DEX balance with $paused paused the error is $error', (row) => {
    const market = new Market(row.hardfork)
    market.send(alice, 'place', alpha, lot, false, 0)
    market.send(alice, 'cancel', 1n)
    market.pause(row.paused)

    expect(market.attempt(alice, 'place', [alpha, lot, false, 0]).error).toBe(row.error)
  })

  test.each([
    { hardfork: 'T4', isBid: true, flipTick: 20, error: 'InvalidFlipTick' },
    { hardfork: 'T4', isBid: false, flipTick: 20, error: 'InvalidFlipTick' },
    { hardfork: 'T5', isBid: true, flipTick: 20, error: undefined },
    { hardfork: 'T5', isBid: false, flipTick: 20, error: undefined },
    { hardfork: 'T5', isBid: true, flipTick: 10, error: 'InvalidFlipTick' },
    { hardfork: 'T5', isBid: false, flipTick: 30, error: 'InvalidFlipTick' },
  ] as const)('$hardfork: isBid $isBid from 20 to $flipTick gives $error', (row) => {
    const args = [alpha, lot, row.isBid, 20, row.flipTick]

    expect(new Market(row.hardfork).attempt(alice, 'placeFlip', args).error).toBe(row.error)
  })

  test.each([
    { hardfork: 'T1B', accesses: ['load', 'load', 'store'] },
    { hardfork: 'T1C', accesses: ['load', 'store'] },
  ] as const)('$hardfork: a flip order takes its id by $accesses', ({ hardfork, accesses }) => {
    const market = new Market(hardfork)

    market.send(alice, 'placeFlip', alpha, lot, true, 0, 10)

    expect(market.accessesOf(nextOrderIdSlot)).toEqual(accesses)
  })
})

describe('cancelling a stale ask', () => {
  test.each([
    { hardfork: 'T3', barredFrom: alpha, error: undefined },
    { hardfork: 'T3', barredFrom: usd, error: 'OrderNotStale' },
    { hardfork: 'T4', barredFrom: usd, error: undefined },
    { hardfork: 'T13', barredFrom: usd, error: undefined },
  ] as const)('$hardfork: with its maker barred from $barredFrom the error is $error', (row) => {
    const market = new Market(row.hardfork)
    market.send(alice, 'place', alpha, lot, false, 0)
    market.blacklist(row.barredFrom, alice)

    expect(market.attempt(bob, 'cancelStaleOrder', [1n]).error).toBe(row.error)
    expect(market.view('balanceOf', alice, alpha)).toBe(row.error ? 0n : lot)
  })
})
