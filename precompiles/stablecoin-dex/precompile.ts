import { stablecoinDexAddress } from '../../protocol/addresses.js'
import type { Rules } from '../../protocol/rules.js'
import { definePrecompile, implement } from '../dispatch.js'
import { preservingCredits } from '../storage-credits/credits.js'
import { stablecoinDexInterface } from './abi.js'
import { balanceOf, withdraw } from './balances.js'
import {
  bookIndexForKey,
  bookKeyForIndex,
  bookKeyOf,
  createPair,
  readBook,
  setBookIndex,
} from './books.js'
import { cancel, cancelStaleOrder } from './cancellation.js'
import { stablecoinDexLayout } from './layout.js'
import { getTickLevel } from './levels.js'
import { makerCredits } from './maker-credits.js'
import { getOrder, nextOrderId } from './orders.js'
import { minOrderAmount, place, placeFlip } from './placement.js'
import {
  maxPrice,
  maxTick,
  minPrice,
  minTick,
  priceScale,
  priceToTick,
  tickSpacing,
  tickToPrice,
} from './prices.js'
import { quoteSwap } from './quotes.js'
import { swapExactAmountIn, swapExactAmountOut } from './swaps.js'

const hasBookIndexes = (rules: Rules): boolean => rules.hasBookIndexes

export const stablecoinDex = definePrecompile({
  name: 'StablecoinDEX',
  address: stablecoinDexAddress,
  layout: stablecoinDexLayout,
  implementations: [
    implement(stablecoinDexInterface, {
      createPair: preservingCredits(createPair),
      place: preservingCredits(place),
      placeFlip: preservingCredits(placeFlip),
      cancel: preservingCredits(cancel),
      cancelStaleOrder: preservingCredits(cancelStaleOrder),
      swapExactAmountIn: preservingCredits(swapExactAmountIn),
      swapExactAmountOut: preservingCredits(swapExactAmountOut),
      withdraw: preservingCredits(withdraw),
      setBookIndex: { when: hasBookIndexes, run: preservingCredits(setBookIndex) },

      quoteSwapExactAmountIn: (context, tokenIn, tokenOut, amountIn) =>
        quoteSwap(context, tokenIn, tokenOut, 'input', amountIn),
      quoteSwapExactAmountOut: (context, tokenIn, tokenOut, amountOut) =>
        quoteSwap(context, tokenIn, tokenOut, 'output', amountOut),
      balanceOf,
      getOrder,
      getTickLevel,
      nextOrderId,
      books: readBook,
      bookIndexForKey: { when: hasBookIndexes, run: bookIndexForKey },
      bookKeyForIndex: { when: hasBookIndexes, run: bookKeyForIndex },
      storageCredits: { when: (rules) => rules.hasStorageCredits, run: makerCredits },

      pairKey: (_context, base, quote) => bookKeyOf(base, quote),
      tickToPrice,
      priceToTick,
      MIN_TICK: () => minTick,
      MAX_TICK: () => maxTick,
      TICK_SPACING: () => tickSpacing,
      PRICE_SCALE: () => priceScale,
      MIN_ORDER_AMOUNT: () => minOrderAmount,
      MIN_PRICE: () => minPrice,
      MAX_PRICE: () => maxPrice,
    }),
  ],
})
