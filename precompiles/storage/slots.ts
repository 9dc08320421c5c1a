import { type Address, bytesToBigInt, writeWord } from '../../protocol/bytes.js'
import { borrowKeccak256 } from '../../protocol/hash.js'
import { rememberingRecentWords } from '../../protocol/recent.js'
import type { Rules } from '../../protocol/rules.js'
import type { CallContext } from '../context.js'

/** The storage of one account, persistent or transient, as one call sees it. */
export class Slots {
  readonly #context: CallContext
  readonly #address: Address
  readonly #isTransient: boolean

  constructor(context: CallContext, address: Address, isTransient: boolean) {
    this.#context = context
    this.#address = address
    this.#isTransient = isTransient
  }

  get rules(): Rules {
    return this.#context.rules
  }

  transient(): Slots {
    return new Slots(this.#context, this.#address, true)
  }

  load(slot: bigint): bigint {
    return this.#isTransient
      ? this.#context.loadTransient(this.#address, slot)
      : this.#context.load(this.#address, slot)
  }

  store(slot: bigint, word: bigint): void {
    if (this.#isTransient) this.#context.storeTransient(this.#address, slot, word)
    else this.#context.store(this.#address, slot, word)
  }

  /** Where a mapping keeps the entry for `key` or, without a key, a vector or string its data. */
  child(parent: bigint, key?: bigint): bigint {
    const slot = hashSlot(parent, key)
    this.#context.environment.observer?.preimages.add(slot, parent, key)
    return slot
  }
}

const preimage = new Uint8Array(64)
const keylessPreimage = preimage.subarray(32)

/** A payment derives the same few slots a dozen times, and each costs a hash. */
export const hashSlot: (parent: bigint, key?: bigint) => bigint = rememberingRecentWords(
  (parent, key) => {
    if (key !== undefined) writeWord(preimage, 0, key)
    writeWord(preimage, 32, parent)
    return bytesToBigInt(borrowKeccak256(key === undefined ? keylessPreimage : preimage))
  },
)
