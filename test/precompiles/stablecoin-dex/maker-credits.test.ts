import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { creditBalance } from '../../../precompiles/storage-credits/credits.js'
import { stablecoinDexAddress } from '../../../protocol/addresses.js'
import { type Address, bigIntToHex, maxUint128 } from '../../../protocol/bytes.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { alpha, lot, Market, usd } from './market.js'

const user = (index: number): Address => bigIntToHex(0x1000 + index, 20)

/** The reference's order lifecycle: its name for a measured step, the sender, and the call. */
const lifecycle: [label: string, sender: number, name: string, ...args: unknown[]][] = [
  ['create_pair', 0, 'createPair', alpha],
  ['place_bid_wallet', 1, 'place', alpha, 4n * lot, true, 0],
  ['cancel_bid_earn_credits', 1, 'cancel', 1n],
  ['place_bid_reuse_cancel_credits', 1, 'place', alpha, lot, true, -60],
  ['', 15, 'place', alpha, lot, true, -120],
  ['place_bid_append_same_level', 16, 'place', alpha, lot, true, -120],
  ['', 6, 'place', alpha, lot, true, -10],
  ['', 6, 'cancel', 5n],
  ['place_bid_cross_user_after_cancel_credits', 7, 'place', alpha, lot, true, -70],
  ['place_ask_wallet', 2, 'place', alpha, 4n * lot, false, 100],
  ['swap_exact_in_partial_ask_no_credits', 8, 'swapExactAmountIn', usd, alpha, lot, 0n],
  ['withdraw_internal_balance', 2, 'withdraw', usd, lot],
  ['', 3, 'place', alpha, lot, false, 90],
  ['swap_exact_in_full_ask_earn_credits', 8, 'swapExactAmountIn', usd, alpha, 100_090_000n, 0n],
  ['place_bid_reuse_swap_credits', 3, 'place', alpha, lot, true, -40],
  ['', 4, 'place', alpha, lot, false, 80],
  ['swap_exact_out_full_ask_earn_credits', 8, 'swapExactAmountOut', usd, alpha, lot, maxUint128],
  ['place_bid_cross_user_after_fill_credits', 7, 'place', alpha, lot, true, -80],
  ['place_flip_bid_wallet', 5, 'placeFlip', alpha, lot, true, 20, 30],
  ['swap_exact_in_full_flip_bid', 8, 'swapExactAmountIn', alpha, usd, lot, 0n],
  ['', 9, 'place', alpha, lot, true, -90],
  ['', 10, 'place', alpha, lot, true, -90],
  ['cancel_tail_bid_credits_predecessor_next', 10, 'cancel', 14n],
  ['place_bid_reuse_predecessor_next_credit', 9, 'place', alpha, lot, true, -100],
  ['', 13, 'place', alpha, lot, true, 120],
  ['', 14, 'place', alpha, lot, true, 120],
  [
    'swap_exact_in_full_head_bid_tracks_successor_prev',
    8,
    'swapExactAmountIn',
    alpha,
    usd,
    lot,
    0n,
  ],
  ['', 11, 'place', alpha, lot, true, 110],
  ['', 12, 'place', alpha, lot, true, 110],
  ['cancel_head_bid_tracks_successor_prev', 11, 'cancel', 18n],
]

/** For each step, the credits that its holders (a user, or the DEX as a whole) end with. */
function readSnapshot(hardfork: string): Record<string, Record<string, bigint>> {
  const file = `it__gas__stablecoin_dex__stablecoin_dex_lifecycle_gas_snapshot_${hardfork.toLowerCase()}.snap`
  const text = readFileSync(sharedPath('tempo-reference/gas', file), 'utf8')
  const steps = [...text.matchAll(/^(\w+):\n((?: {2}.*\n?)+)/gm)].map(([, label, body]) => {
    const changes = [...body!.matchAll(/(user\d+|DEX)[^:]*: \d+ -> (\d+)/g)]
    return [label, Object.fromEntries(changes.map(([, holder, after]) => [holder, BigInt(after!)]))]
  })
  return Object.fromEntries(steps)
}

describeShared('storage credits over the life of orders', () => {
  test.each(['T7', 'T8'] as const)(
    "%s: makers and the pool hold what the node's snapshot says",
    (hardfork) => {
      const expected = readSnapshot(hardfork)
      const market = new Market(
        hardfork,
        Array.from({ length: 17 }, (_, index) => user(index)),
      )
      const creditsOf = (holder: string): bigint =>
        holder === 'DEX'
          ? market.host.run((context) => creditBalance(context, stablecoinDexAddress))
          : market.view('storageCredits', user(Number(holder.slice('user'.length))))

      const actual: typeof expected = {}
      for (const [label, sender, name, ...args] of lifecycle) {
        market.send(user(sender), name, ...args)
        if (!label) continue
        const holders = new Set(['DEX', ...Object.keys(expected[label] ?? {})])
        actual[label] = Object.fromEntries(
          [...holders].map((holder) => [holder, creditsOf(holder)]),
        )
      }

      expect(actual).toEqual(expected)
    },
  )
})
