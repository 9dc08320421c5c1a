import {
  type Address,
  bigIntToHex,
  bytesToHex,
  emptyBytes,
  type Hex,
  hexToBytes,
} from '../../protocol/bytes.js'
import { emptyCodeHash, keccak256Hex } from '../../protocol/hash.js'
import { type Account, emptyAccount, isEmptyAccount, type StateReader } from '../../state/reader.js'
import { MissingCodeError, MissingTrieNodeError } from '../../state/trie/errors.js'
import type { StateProvider } from '../../state/trie/provider.js'
import { WorldState } from '../../state/world-state.js'
import type { BlockCache } from './cache.js'
import type { Proven, Unproven } from './fetch-state.js'

/** What has been fetched of one block's state. Reading anything else is a miss. */
export class KnownState implements StateReader {
  /** Whether values without a proof count. Until it is set, not even those in the cache do. */
  trustsValues = false
  /** Goes by hashes, so it also serves the states that follow this one. */
  readonly provider: StateProvider = {
    node: ({ hash }) => this.#byHash.get(hash),
    code: (codeHash) => this.#byHash.get(codeHash),
  }
  readonly #proven: WorldState
  readonly #cache: BlockCache | undefined
  readonly #byHash = new Map<Hex, Uint8Array>()
  readonly #accounts = new Map<string, Account>()
  readonly #slots = new Map<string, bigint>()

  constructor(root: Hex, cache?: BlockCache) {
    this.#proven = WorldState.fromRoot(root, this.provider)
    this.#cache = cache
    for (const record of cache?.read() ?? []) this.#restore(record)
  }

  account(address: Address): Account | undefined {
    const trusted = this.trustsValues && this.#accounts.get(address)
    if (!trusted) return this.#proven.account(address)
    return isEmptyAccount(trusted) ? undefined : trusted
  }

  code(address: Address): Uint8Array {
    const codeHash = this.account(address)?.codeHash ?? emptyCodeHash
    const code = codeHash === emptyCodeHash ? emptyBytes : this.#byHash.get(codeHash)
    if (!code) throw new MissingCodeError(address, codeHash)
    return code
  }

  storage(address: Address, slot: bigint): bigint {
    const trusted = this.trustsValues ? this.#slots.get(slotName(address, slot)) : undefined
    return trusted ?? this.#proven.storage(address, slot)
  }

  /** No plain value tells it, but only an account with code can have come by storage. */
  hasStorage(address: Address): boolean {
    const trusted = this.trustsValues && this.#accounts.get(address)
    return trusted ? trusted.codeHash !== emptyCodeHash : this.#proven.hasStorage(address)
  }

  /** Whether a slot can be read or, without one, the account and its code. */
  has(address: Address, slot?: bigint): boolean {
    try {
      if (slot === undefined) this.code(address)
      else this.storage(address, slot)
      return true
    } catch (error) {
      if (error instanceof MissingTrieNodeError || error instanceof MissingCodeError) return false
      throw error
    }
  }

  addProven({ nodes, codes }: Proven): void {
    const fresh = [...nodes, ...codes].filter((bytes) => this.#addBytes(bytes))
    this.#cache?.append(fresh.map((bytes) => ['bytes', bytesToHex(bytes)]))
  }

  addUnproven(values: readonly Unproven[]): void {
    const records: string[][] = []
    for (const { address, loaded, slots } of values) {
      if (loaded) {
        const { nonce, balance, codeHash } = loaded.account ?? emptyAccount
        records.push(['account', address, bigIntToHex(nonce), bigIntToHex(balance), codeHash])
        records.push(['bytes', bytesToHex(loaded.code)])
      }
      for (const [slot, value] of slots)
        records.push(['slot', slotName(address, slot), bigIntToHex(value)])
    }
    for (const record of records) this.#restore(record)
    this.#cache?.append(records)
  }

  #restore([kind, key = '', first = '', second = '', third = '']: readonly string[]): void {
    if (kind === 'bytes') this.#addBytes(hexToBytes(key))
    if (kind === 'slot') this.#slots.set(key, BigInt(first))
    if (kind === 'account') {
      const account = { nonce: BigInt(first), balance: BigInt(second), codeHash: third as Hex }
      this.#accounts.set(key, account)
    }
  }

  /** Returns whether they are new. Whatever was changed on the way is filed under another hash. */
  #addBytes(bytes: Uint8Array): boolean {
    const { size } = this.#byHash
    return this.#byHash.set(keccak256Hex(bytes), bytes).size > size
  }
}

function slotName(address: Address, slot: bigint): string {
  return `${address}/${bigIntToHex(slot)}`
}
