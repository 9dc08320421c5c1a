import { stablecoinDexAddress } from '../../protocol/addresses.js'
import { type Address, maxUint64 } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { CallContext } from '../context.js'
import { FatalPrecompileError } from '../failures.js'
import { countMintedCredits, spendingCredits } from '../storage-credits/credits.js'
import { dexStorage } from './layout.js'

// The DEX owns the storage credits that cleared orders earn, and keeps count of whose they are.

export function makerCredits(context: CallContext, maker: Address): bigint {
  return dexStorage(context).dexStorageCredits.at(maker).read()
}

/** Runs `step`, and returns how many credits the DEX earned by the slots that it cleared. */
export function countFreedSlots(context: CallContext, step: () => void): bigint {
  return countMintedCredits(context, stablecoinDexAddress, step)
}

export function creditMaker(context: CallContext, maker: Address, credits: bigint): void {
  if (credits === 0n) return
  const counter = dexStorage(context).dexStorageCredits.at(maker)
  const held = counter.read()
  const write = (): void => counter.write(min(held + credits, maxUint64))
  if (held > 0n) {
    write()
    return
  }
  // The counter's own slot borrows one of the credits, and returns it on being cleared.
  const change = spendingCredits(context, stablecoinDexAddress, 1n, write)
  if (change !== -1n) {
    throw new FatalPrecompileError(`a new DEX credit counter changed the pool by ${change}, not -1`)
  }
}

/** Lets `step` pay for new slots with the credits of `maker`, and with nobody else's. */
export function spendingMakerCredits(context: CallContext, maker: Address, step: () => void): void {
  const held = context.rules.hasStorageCredits ? makerCredits(context, maker) : 0n
  if (held === 0n) {
    step()
    return
  }
  dexStorage(context).dexStorageCredits.at(maker).delete()
  const change = spendingCredits(context, stablecoinDexAddress, held, step)
  creditMaker(context, maker, held + min(change, 0n))
}

/** Credits that makers earn during a swap. They are granted at its end, in address order. */
export class PendingCredits {
  readonly #byMaker = new Map<Address, bigint>()

  add(maker: Address, credits: bigint): void {
    if (credits > 0n) this.#byMaker.set(maker, (this.#byMaker.get(maker) ?? 0n) + credits)
  }

  grant(context: CallContext): void {
    const entries = [...this.#byMaker].sort(([left], [right]) => (left < right ? -1 : 1))
    for (const [maker, credits] of entries) creditMaker(context, maker, credits)
  }
}
