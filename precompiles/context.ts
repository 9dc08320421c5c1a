import type { BlockEnvironment } from '../protocol/block-environment.js'
import { type Address, type Hex, maxUint64, zeroAddress } from '../protocol/bytes.js'
import {
  coldAccountSurcharge,
  coldSlotSurcharge,
  storeGas,
  storeRefund,
  storeSentryGas,
  warmAccessGas,
} from '../protocol/gas-prices.js'
import { keccak256Hex } from '../protocol/hash.js'
import { wordCount } from '../protocol/math.js'
import type { Rules } from '../protocol/rules.js'
import type { Journal } from '../state/journal.js'
import type { Environment, NativeObserver } from './environment.js'
import { Halt, Revert } from './failures.js'
import { accountForCredits, type CreditPayer } from './storage-credits/accounting.js'

export interface EventData {
  readonly topics: readonly Hex[]
  readonly data: Uint8Array
}

export interface Frame {
  /** The precompile that was called. */
  readonly address: Address
  readonly sender: Address
  readonly gas: bigint
  readonly isStatic: boolean
}

/** A precompile's only way to state. Every access is paid for as it happens. */
export class CallContext implements CreditPayer {
  readonly environment: Environment
  readonly rules: Rules
  readonly block: BlockEnvironment
  readonly address: Address
  readonly sender: Address
  readonly isStatic: boolean
  gasLeft: bigint
  /** Earned by stores. Unlike the stores, it survives an inner failure. */
  refund = 0n
  /** Whether stores take part in storage credits at all. */
  usesCredits: boolean
  /** Whether clearing a slot earns a credit. */
  mintsCredits = true
  readonly #journal: Journal
  readonly #observer: NativeObserver | undefined
  #metered = true

  constructor(environment: Environment, frame: Frame) {
    this.environment = environment
    this.rules = environment.rules
    this.block = environment.block
    this.address = frame.address
    this.sender = frame.sender
    this.isStatic = frame.isStatic
    this.gasLeft = frame.gas
    this.usesCredits = environment.rules.hasStorageCredits
    this.#journal = environment.journal
    this.#observer = environment.observer
  }

  /** For the protocol's own reads and writes: they warm slots, but cost no gas and no credits. */
  static unmetered(environment: Environment): CallContext {
    const frame = {
      address: zeroAddress,
      sender: zeroAddress,
      gas: maxUint64 >> 1n,
      isStatic: false,
    }
    const context = new CallContext(environment, frame)
    context.usesCredits = false
    context.#metered = false
    return context
  }

  /** Pays for work that is no storage access. `purpose` names it in a gas breakdown. */
  charge(gas: bigint, purpose: string): void {
    this.spend(gas)
    this.#observer?.step({ kind: 'compute', purpose, gas }, this.#metered)
  }

  spend(gas: bigint): void {
    if (!this.#metered) return
    if (gas > this.gasLeft) throw new Halt('OutOfGas')
    this.gasLeft -= gas
  }

  load(address: Address, key: bigint): bigint {
    const slot = this.#journal.slot(address, key)
    const surcharge = slot.warm ? 0n : coldSlotSurcharge
    this.#beginAccess(address, surcharge)
    this.#journal.warmSlot(slot)
    this.#endAccess(surcharge)
    this.#observer?.step(
      { kind: 'load', address, slot: key, value: slot.value, gas: warmAccessGas + surcharge },
      this.#metered,
    )
    return slot.value
  }

  store(address: Address, key: bigint, value: bigint): void {
    if (this.rules.hasPrecompileStoreSentry && this.gasLeft <= storeSentryGas) {
      throw new Halt('OutOfGas')
    }
    const slot = this.#journal.slot(address, key)
    const transition = { original: slot.original, present: slot.value, next: value }
    const surcharge = storeGas(this.rules.prices, transition, !slot.warm)
    this.#beginAccess(address, slot.warm ? 0n : coldSlotSurcharge)
    this.#journal.warmSlot(slot)
    this.#journal.setSlot(address, slot, value)
    this.#endAccess(surcharge)
    const gas = warmAccessGas + surcharge
    this.#observer?.step(
      { kind: 'store', address, slot: key, before: transition.present, value, gas },
      this.#metered,
    )
    if (this.usesCredits) {
      const mints = this.mintsCredits && !this.#isFeeSlot(address, key)
      accountForCredits(this.environment, this, address, transition, mints)
    }
    this.refund += storeRefund(this.rules.prices, transition)
  }

  loadTransient(address: Address, key: bigint): bigint {
    this.spend(warmAccessGas)
    const value = this.#journal.transient(address, key)
    this.#observer?.step(
      { kind: 'transientLoad', address, slot: key, value, gas: warmAccessGas },
      this.#metered,
    )
    return value
  }

  storeTransient(address: Address, key: bigint, value: bigint): void {
    this.spend(warmAccessGas)
    if (this.#observer) {
      const before = this.#journal.transient(address, key)
      this.#observer.step(
        { kind: 'transientStore', address, slot: key, before, value, gas: warmAccessGas },
        this.#metered,
      )
    }
    this.#journal.setTransient(address, key, value)
  }

  hasCode(address: Address): boolean {
    this.#accessAccount(address)
    return this.#journal.hasCode(address)
  }

  code(address: Address): Uint8Array {
    this.#accessAccount(address)
    return this.#journal.code(address)
  }

  setCode(address: Address, code: Uint8Array): void {
    const gas = this.rules.prices.codeByte * BigInt(code.length)
    this.spend(gas)
    this.#journal.warm(address)
    this.#journal.setCode(address, code)
    this.#observer?.step({ kind: 'code', address, gas }, this.#metered)
  }

  /** Gives a precompile's account the code `0xef`, without which it would be removed as empty. */
  markDeployed(address: Address): void {
    this.setCode(address, Uint8Array.of(0xef))
  }

  emit(address: Address, { topics, data }: EventData): void {
    const gas = BigInt(375 + 375 * topics.length + 8 * data.length)
    this.spend(gas)
    this.#journal.log({ address, topics, data })
    this.#observer?.step({ kind: 'log', address, gas }, this.#metered)
  }

  /** A hash that is paid for. Hashing a slot is free and does not come here. */
  keccak256(data: Uint8Array): Hex {
    this.charge(30n + 6n * wordCount(data.length), 'keccak256')
    return keccak256Hex(data)
  }

  /** Runs `step`, and undoes it if it fails, on the forks that do so. The failure is rethrown. */
  atomically<Result>(step: () => Result): Result {
    const checkpoint = this.#journal.checkpoint()
    try {
      return step()
    } catch (error) {
      const failed = error instanceof Revert || error instanceof Halt
      if (failed && this.rules.undoesInnerFailures) this.#journal.revert(checkpoint)
      throw error
    }
  }

  /**
   * An access takes effect between this and `#endAccess`. On which side its warm price is paid, and
   * that the rest is paid apart, show where a precompile outlives running out of gas.
   */
  #beginAccess(address: Address, coldSurcharge: bigint): void {
    if (this.rules.chargesBeforeAccess) {
      this.spend(warmAccessGas)
      if (coldSurcharge > this.gasLeft) throw new Halt('OutOfGas')
    }
    this.#journal.warm(address)
  }

  #endAccess(surcharge: bigint): void {
    if (!this.rules.chargesBeforeAccess) this.spend(warmAccessGas)
    this.spend(surcharge)
  }

  #accessAccount(address: Address): void {
    const surcharge = this.#journal.isWarm(address) ? 0n : coldAccountSurcharge
    this.#beginAccess(address, surcharge)
    this.#endAccess(surcharge)
    const gas = warmAccessGas + surcharge
    this.#observer?.step({ kind: 'account', address, gas }, this.#metered)
  }

  #isFeeSlot(address: Address, key: bigint): boolean {
    return this.environment.feeSlots.some((fee) => fee.slot === key && fee.address === address)
  }
}
