import { storageCreditsAddress } from '../../protocol/addresses.js'
import { type Address, maxUint64 } from '../../protocol/bytes.js'
import {
  coldSlotSurcharge,
  type SlotTransition,
  slotUpdateGas,
  storageCreditGas,
  warmAccessGas,
} from '../../protocol/gas-prices.js'
import { min } from '../../protocol/math.js'
import type { JournaledSlot } from '../../state/journal.js'
import type { Environment } from '../environment.js'

/** How a contract pays for new slots in this transaction. */
export const creditModes = { refund: 0, preserve: 1, direct: 2 } as const

/** A contract's credit settings, which live in one transient word. */
export interface CreditSettings {
  readonly mode: number
  readonly budget: bigint
  readonly pendingRefunds: bigint
}

export function unpackSettings(word: bigint): CreditSettings {
  return {
    mode: Number(word & 0xffn),
    budget: (word >> 64n) & maxUint64,
    pendingRefunds: word >> 192n,
  }
}

export function packSettings({ mode, budget, pendingRefunds }: CreditSettings): bigint {
  return BigInt(mode) | (budget << 64n) | (pendingRefunds << 192n)
}

/** The frame that stored, which is a precompile's or the interpreter's. */
export interface CreditPayer {
  /** Throws when the frame runs out of gas. */
  spend(gas: bigint): void
}

type CreditEnvironment = Pick<Environment, 'journal' | 'observer'>

/** Mints or spends `owner`'s storage credit when a store takes a slot to or from zero. */
export function accountForCredits(
  environment: CreditEnvironment,
  payer: CreditPayer,
  owner: Address,
  { present, next }: SlotTransition,
  mints: boolean,
): void {
  if ((present === 0n) === (next === 0n) || owner === storageCreditsAddress) return
  const { journal, observer } = environment
  const key = BigInt(owner)
  const balance = loadBalance(environment, key, payer)
  if (next === 0n) {
    if (mints) storeBalance(environment, key, balance, min(balance.value + 1n, maxUint64), payer)
    return
  }

  let settings = unpackSettings(journal.transient(storageCreditsAddress, key))
  if (settings.mode === creditModes.direct && balance.value > 0n && settings.budget > 0n) {
    if (settings.budget !== maxUint64) settings = { ...settings, budget: settings.budget - 1n }
    storeBalance(environment, key, balance, balance.value - 1n, payer)
  } else {
    payer.spend(storageCreditGas)
    observer?.step({ kind: 'compute', purpose: 'storage credit', gas: storageCreditGas }, true)
    if (settings.mode === creditModes.refund) {
      settings = { ...settings, pendingRefunds: settings.pendingRefunds + 1n }
    }
  }
  journal.setTransient(storageCreditsAddress, key, packSettings(settings))
}

/** After a successful transaction, refunds the slots that were paid for against credits. */
export function settleCredits(environment: CreditEnvironment): void {
  const { journal } = environment
  for (const [key, word] of journal.transientSlots(storageCreditsAddress)) {
    const { pendingRefunds } = unpackSettings(word)
    if (pendingRefunds === 0n) continue
    const balance = loadBalance(environment, key)
    const settled = min(pendingRefunds, balance.value)
    if (settled === 0n) continue
    storeBalance(environment, key, balance, balance.value - settled)
    journal.addRefund(settled * storageCreditGas)
  }
}

function loadBalance(
  { journal, observer }: CreditEnvironment,
  key: bigint,
  payer?: CreditPayer,
): JournaledSlot {
  const address = storageCreditsAddress
  const slot = journal.slot(address, key)
  const gas = slot.warm ? warmAccessGas : warmAccessGas + coldSlotSurcharge
  payer?.spend(gas)
  journal.warm(address)
  journal.warmSlot(slot)
  observer?.step({ kind: 'load', address, slot: key, value: slot.value, gas }, payer !== undefined)
  return slot
}

function storeBalance(
  { journal, observer }: CreditEnvironment,
  key: bigint,
  slot: JournaledSlot,
  value: bigint,
  payer?: CreditPayer,
): void {
  const address = storageCreditsAddress
  const before = slot.value
  const gas = value !== before && before === slot.original ? slotUpdateGas : 0n
  payer?.spend(gas)
  journal.setSlot(address, slot, value)
  observer?.step({ kind: 'store', address, slot: key, before, value, gas }, payer !== undefined)
}
