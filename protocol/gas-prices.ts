/** The prices that differ between forks, or between Tempo and Ethereum. */
export interface GasPrices {
  /** Filling a slot that was zero when the transaction began, beyond the access. */
  readonly newSlot: bigint
  /** For emptying such a slot again. */
  readonly newSlotRefund: bigint
  readonly clearedSlotRefund: bigint
  /** CREATE, CREATE2 and a creating transaction. */
  readonly create: bigint
  readonly codeByte: bigint
  /** Bringing an account into being by sending it value. */
  readonly newAccount: bigint
  readonly authorization: bigint
  /** For an authorization whose account exists already. */
  readonly authorizationRefund: bigint
}

export const ethereumPrices: GasPrices = {
  newSlot: 19_900n,
  newSlotRefund: 19_900n,
  clearedSlotRefund: 4_800n,
  create: 32_000n,
  codeByte: 200n,
  newAccount: 25_000n,
  authorization: 25_000n,
  authorizationRefund: 12_500n,
}

/** TIP-1000 makes new state dear, and leaves the refund for a new slot as it was. */
export const stateGrowthPrices: GasPrices = {
  ...ethereumPrices,
  newSlot: 250_000n,
  create: 500_000n,
  codeByte: 1_000n,
  newAccount: 250_000n,
  authorization: 12_500n,
  authorizationRefund: 0n,
}

/** TIP-1060 moves most of a new slot's price into a storage credit. */
export const storageCreditPrices: GasPrices = {
  ...stateGrowthPrices,
  newSlot: 5_000n,
  newSlotRefund: 5_000n,
  clearedSlotRefund: 0n,
}

export const storageCreditGas = 245_000n

export const warmAccessGas = 100n
/** What a cold slot costs beyond a warm one. A store pays `warmAccessGas` more. */
export const coldSlotSurcharge = 2_000n
export const coldAccountSurcharge = 2_500n
/** The first change to a slot that was not zero, beyond the access. */
export const slotUpdateGas = 2_800n
/** A store needs more than this left, so that a call's stipend cannot write (EIP-2200). */
export const storeSentryGas = 2_300n

export interface SlotTransition {
  readonly original: bigint
  readonly present: bigint
  readonly next: bigint
}

/** The price of a store beyond its warm access (EIP-2200, EIP-2929). */
export function storeGas(prices: GasPrices, slot: SlotTransition, cold: boolean): bigint {
  const access = cold ? coldSlotSurcharge + warmAccessGas : 0n
  if (slot.next === slot.present || slot.present !== slot.original) return access
  return access + (slot.original === 0n ? prices.newSlot : slotUpdateGas)
}

/** What a store adds to the refund counter, or takes from it (EIP-3529). */
export function storeRefund(
  prices: GasPrices,
  { original, present, next }: SlotTransition,
): bigint {
  if (next === present) return 0n
  let refund = 0n
  if (original !== 0n && present === 0n) refund -= prices.clearedSlotRefund
  if (original !== 0n && next === 0n) refund += prices.clearedSlotRefund
  if (next === original) refund += original === 0n ? prices.newSlotRefund : slotUpdateGas
  return refund
}
