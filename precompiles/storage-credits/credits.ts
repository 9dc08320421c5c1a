import { storageCreditsAddress } from '../../protocol/addresses.js'
import { type Address, maxUint64 } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { checked, FatalPrecompileError, Revert } from '../failures.js'
import { storageCreditsInterface } from './abi.js'
import { type CreditSettings, creditModes, packSettings, unpackSettings } from './accounting.js'

// An owner's slot is its address, unhashed: the balance in storage, the settings in transient.

export function creditBalance(context: CallContext, owner: Address): bigint {
  return checked(context.load(storageCreditsAddress, BigInt(owner)), 64)
}

export function creditSettings(context: CallContext, owner: Address): CreditSettings {
  return unpackSettings(context.loadTransient(storageCreditsAddress, BigInt(owner)))
}

function configure(context: CallContext, owner: Address, mode: number, budget: bigint): void {
  const settings = { ...creditSettings(context, owner), mode, budget }
  context.storeTransient(storageCreditsAddress, BigInt(owner), packSettings(settings))
}

export function setCreditMode(context: CallContext, owner: Address, mode: number): void {
  if (mode > creditModes.direct) throw storageCreditsInterface.errors.InvalidMode()
  configure(context, owner, mode, mode === creditModes.direct ? maxUint64 : 0n)
}

export function setCreditBudget(context: CallContext, owner: Address, budget: bigint): void {
  configure(context, owner, creditModes.direct, budget)
}

/** For a contract that holds credits for its users, so that no refund spends them. */
export function preserveCredits(context: CallContext, owner: Address): void {
  if (context.rules.hasStorageCredits) setCreditMode(context, owner, creditModes.preserve)
}

/** Wraps a method of a precompile whose credits are its users', so that no write spends one. */
export function preservingCredits<Arguments extends unknown[], Result>(
  body: (context: CallContext, ...args: Arguments) => Result,
): typeof body {
  return (context, ...args) => {
    preserveCredits(context, context.address)
    return body(context, ...args)
  }
}

/** Runs `step`, which only clears slots, and returns how many credits `owner` earned by it. */
export function countMintedCredits(context: CallContext, owner: Address, step: () => void): bigint {
  const change = spendingCredits(context, owner, 0n, step)
  if (change < 0n) throw new FatalPrecompileError(`clearing slots cost ${owner} storage credits`)
  return change
}

/** Lets `step` spend up to `budget` of `owner`'s credits, and returns how the balance changed. */
export function spendingCredits(
  context: CallContext,
  owner: Address,
  budget: bigint,
  step: () => void,
): bigint {
  if (!context.rules.hasStorageCredits) {
    step()
    return 0n
  }
  if (budget > 0n) setCreditBudget(context, owner, budget)
  const before = creditBalance(context, owner)
  const finish = (): bigint => {
    const after = creditBalance(context, owner)
    if (budget > 0n) configure(context, owner, creditModes.preserve, 0n)
    return after - before
  }
  try {
    step()
  } catch (error) {
    // A budget is closed, and the closing paid for, even when the step reverts.
    if (budget > 0n && error instanceof Revert) finish()
    throw error
  }
  return finish()
}
