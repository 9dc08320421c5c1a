import { expect, test } from 'vitest'
import {
  stablecoinDexAddress as dex,
  storageCreditsAddress,
  pathUsdAddress as usd,
} from '../../../protocol/addresses.js'
import { type Address, maxUint128, maxUint256 } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { divideRoundingUp } from '../../../protocol/math.js'
import { describeShared } from '../../support/shared.js'
import { readSnapshot } from './snapshots.js'
import { account, TestNode } from './test-node.js'

/** The smallest order. */
const lot = 100_000_000n

type DexCall = readonly [functionName: string, ...args: unknown[]]

function snapshot(kind: string, hardfork: Hardfork) {
  const suffix = `${kind}_gas_snapshot_${hardfork.toLowerCase()}`
  return readSnapshot(`it__gas__stablecoin_dex__stablecoin_dex_${suffix}`)
}

async function fund(node: TestNode, user: number, token: Address, amount: bigint) {
  await node.send(account(0), [token, 'mint', account(user), amount])
  await node.send(account(user), [token, 'approve', dex, maxUint256])
}

async function measureLifecycle(node: TestNode, hasCredits: boolean) {
  const base = await node.createToken('Test', 'TEST', 0x62)
  for (let user = 1; user <= 16; user++) {
    for (const token of [base, usd]) await fund(node, user, token, 1000n * lot)
  }

  const rows: Record<string, unknown> = {}
  const send = (user: number, call: DexCall) => node.send(account(user), [dex, ...call])
  const place = async (user: number, call: DexCall) => (await send(user, call)).result

  /** The credits that the DEX as a whole holds, then those that it keeps for each maker. */
  async function credits(makers: number[]) {
    if (!hasCredits) return [0n, ...makers.map(() => 0n)]
    return Promise.all([
      node.read([storageCreditsAddress, 'balanceOf', dex]),
      ...makers.map((maker) => node.read([dex, 'storageCredits', account(maker)])),
    ])
  }
  async function measure(label: string, user: number, call: DexCall, makers = [user]) {
    const before = await credits(makers)
    const { gasUsed, result } = await send(user, call)
    const [pooled, ...own] = (await credits(makers)).map((after, at) => `${before[at]} -> ${after}`)
    rows[label] = {
      gas: gasUsed,
      storage_credits: own.map((change, at) => `user${makers[at]}: ${change}`).join('; ') || 'n/a',
      pooled_storage_credits: `DEX TIP-1060: ${pooled}`,
    }
    return result
  }
  const bid = (tick: number, amount = lot): DexCall => ['place', base, amount, true, tick]
  const ask = (tick: number, amount = lot): DexCall => ['place', base, amount, false, tick]
  const spend = (amount: bigint): DexCall => ['swapExactAmountIn', usd, base, amount, 0n]
  const sellLot: DexCall = ['swapExactAmountIn', base, usd, lot, 0n]
  const buyLot: DexCall = ['swapExactAmountOut', usd, base, lot, maxUint128]

  await measure('create_pair', 0, ['createPair', base], [])
  const first = await measure('place_bid_wallet', 1, bid(0, 4n * lot))
  await measure('cancel_bid_earn_credits', 1, ['cancel', first])
  await measure('place_bid_reuse_cancel_credits', 1, bid(-60))

  await place(15, bid(-120))
  await measure('place_bid_append_same_level', 16, bid(-120), [16, 15])

  await send(6, ['cancel', await place(6, bid(-10))])
  await measure('place_bid_cross_user_after_cancel_credits', 7, bid(-70), [7, 6])

  await measure('place_ask_wallet', 2, ask(100, 4n * lot))
  await measure('swap_exact_in_partial_ask_no_credits', 8, spend(lot), [2])
  const proceeds = await node.read([dex, 'balanceOf', account(2), usd])
  await measure('withdraw_internal_balance', 2, ['withdraw', usd, proceeds])

  await place(3, ask(90))
  const priceOfLot = await node.read([dex, 'quoteSwapExactAmountOut', usd, base, lot])
  await measure('swap_exact_in_full_ask_earn_credits', 8, spend(priceOfLot), [3])
  await measure('place_bid_reuse_swap_credits', 3, bid(-40))

  await place(4, ask(80))
  await measure('swap_exact_out_full_ask_earn_credits', 8, buyLot, [4])
  await measure('place_bid_cross_user_after_fill_credits', 7, bid(-80), [7, 4])

  await measure('place_flip_bid_wallet', 5, ['placeFlip', base, lot, true, 20, 30])
  await measure('swap_exact_in_full_flip_bid', 8, sellLot, [5])

  await place(9, bid(-90))
  const tail = await place(10, bid(-90))
  await measure('cancel_tail_bid_credits_predecessor_next', 10, ['cancel', tail], [10, 9])
  await measure('place_bid_reuse_predecessor_next_credit', 9, bid(-100))

  await place(13, bid(120))
  await place(14, bid(120))
  await measure('swap_exact_in_full_head_bid_tracks_successor_prev', 8, sellLot, [13, 14])

  const head = await place(11, bid(110))
  await place(12, bid(110))
  await measure('cancel_head_bid_tracks_successor_prev', 11, ['cancel', head], [11, 12])
  return rows
}

/** The gas of a revert shows how far the call got before it overflowed. */
async function measureOverflows(node: TestNode) {
  const halves = [maxUint128 / 2n, maxUint128 - maxUint128 / 2n]
  async function measure(user: number, call: DexCall) {
    const { gasUsed, status } = await node.attempt(account(user), [dex, ...call])
    return { gas: gasUsed, status: status === 'success' }
  }

  const sold = await node.createToken('Overflow Ask', 'OASK', 0x63)
  for (const [index, amount] of halves.entries()) {
    await fund(node, 1 + index, sold, amount)
    await node.send(account(1 + index), [dex, 'place', sold, amount, false, 2000])
  }
  const swap = await measure(3, ['swapExactAmountOut', usd, sold, maxUint128, maxUint128])

  const quote = await node.createToken('Overflow Quote', 'OQUOTE', 0x64)
  const bought = await node.createToken('Overflow Bid', 'OBID', 0x65, quote)
  for (const [index, amount] of [...halves, lot].entries()) {
    await fund(node, 4 + index, quote, divideRoundingUp(amount * 98n, 100n))
  }
  for (const [index, amount] of halves.entries()) {
    await node.send(account(4 + index), [dex, 'place', bought, amount, true, -2000])
  }
  const placement = await measure(6, ['place', bought, lot, true, -2000])

  return { swap_exact_out_accumulation_overflow: swap, place_aggregate_overflow: placement }
}

describeShared("the reference's snapshots of the DEX", () => {
  test.each([
    ['T6', false],
    ['T7', true],
    ['T8', true],
  ] as const)('%s: orders cost the same gas and credits', async (hardfork, hasCredits) => {
    const rows = await measureLifecycle(new TestNode(hardfork), hasCredits)
    expect(rows).toEqual(snapshot('lifecycle', hardfork))
  })

  test.each(['T2', 'T3', 'T4', 'T6', 'T7', 'T8', 'T9'] as const)(
    '%s: overflows revert after the same gas',
    async (hardfork) => {
      expect(await measureOverflows(new TestNode(hardfork))).toEqual(snapshot('revert', hardfork))
    },
  )
})
