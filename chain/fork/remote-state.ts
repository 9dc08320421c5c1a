import type { Address, Hex } from '../../protocol/bytes.js'
import { emptyTrieRoot } from '../../protocol/hash.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import { MissingCodeError, type MissingTrieNodeError } from '../../state/trie/errors.js'
import type { BlockCache } from './cache.js'
import type { Endpoint } from './endpoint.js'
import { type EndpointError, EndpointRefusalError, IrregularTrieError } from './errors.js'
import { fetchProofs, fetchValues, type Want } from './fetch-state.js'
import { Forecast, Targets } from './forecast.js'
import { KnownState } from './known-state.js'
import { findKeyUnder, longestSearchedPath } from './siblings.js'

export interface RemoteStateOptions {
  readonly cache?: BlockCache | undefined
  /** Hears why proofs, or a node that a root needs, cannot be had. Throwing ends the attempt. */
  onUnproven(reason: string, kind: 'values' | 'sibling'): void
}

/** Fetches the state of one block of an endpoint, as misses ask for it. */
export class RemoteState {
  readonly known: KnownState
  readonly forecast: Forecast
  /** False for anvil's first block, whose header names the empty root whatever its state is. */
  readonly hasRoot: boolean
  readonly #endpoint: Endpoint
  readonly #header: Sealed<TempoHeader>
  readonly #options: RemoteStateOptions
  readonly #forgoneNodes = new Set<Hex>()
  #next: { readonly needed: Targets; readonly done: Promise<void> } | undefined
  #lastRound: Promise<unknown> = Promise.resolve()

  constructor(endpoint: Endpoint, header: Sealed<TempoHeader>, options: RemoteStateOptions) {
    this.#endpoint = endpoint
    this.#header = header
    this.#options = options
    this.forecast = new Forecast(header.beneficiary)
    this.hasRoot = header.stateRoot !== emptyTrieRoot
    // Under a root that no node has, every read misses until its value is fetched.
    this.known = this.hasRoot
      ? new KnownState(header.stateRoot, options.cache)
      : new KnownState(header.hash)
    if (!this.hasRoot) this.#trustValues(`the header of block ${header.number} has no state root`)
  }

  /** Whether it is settled that the node will not come. */
  lacksForGood({ hash }: MissingTrieNodeError): boolean {
    return this.known.trustsValues || this.#forgoneNodes.has(hash)
  }

  async load(miss: MissingTrieNodeError | MissingCodeError): Promise<void> {
    if (miss instanceof MissingCodeError) return this.fetch(miss.address)
    const { address, slot, path, isSibling } = miss
    if (address === undefined) return
    if (!isSibling) return this.fetch(address, slot)
    if (path.length > longestSearchedPath) {
      const reason = `no proof can be asked for that holds the ${miss.message}`
      if (this.#forgoneNodes.size === 0) this.#options.onUnproven(reason, 'sibling')
      this.#forgoneNodes.add(miss.hash)
    } else if (slot === undefined) await this.fetch(await findKeyUnder(path, 20))
    else await this.fetch(address, BigInt(await findKeyUnder(path, 32)))
  }

  /** One round is under way at a time, and all that is asked for meanwhile shares the next. */
  fetch(address: Address, slot?: bigint): Promise<void> {
    if (!this.#next) {
      const needed = new Targets()
      const done = this.#lastRound.then(() => {
        this.#next = undefined
        return this.#round(needed)
      })
      this.#next = { needed, done }
      this.#lastRound = done.catch(() => undefined)
    }
    this.#next.needed.add(address, slot === undefined ? [] : [slot])
    return this.#next.done
  }

  async #round(needed: Targets): Promise<void> {
    const essential = this.#unknownOf(needed)
    if (essential.length === 0) return
    const wants = this.#unknownOf(this.forecast.along(needed))
    let refusal: EndpointError | undefined
    if (!this.known.trustsValues) {
      // A second, smaller attempt tells a passing fault or a cap on size from a lack of proofs.
      refusal = (await this.#prove(wants)) && (await this.#prove(essential))
      if (!refusal) return
    }
    const values = await fetchValues(this.#endpoint, this.#header, refusal ? essential : wants)
    if (refusal) this.#trustValues(refusal.message)
    this.known.addUnproven(values)
  }

  async #prove(wants: readonly Want[]): Promise<EndpointError | undefined> {
    try {
      this.known.addProven(await fetchProofs(this.#endpoint, this.#header, wants))
      return undefined
    } catch (error) {
      if (error instanceof EndpointRefusalError || error instanceof IrregularTrieError) return error
      throw error
    }
  }

  #trustValues(reason: string): void {
    this.#options.onUnproven(reason, 'values')
    this.known.trustsValues = true
  }

  #unknownOf(targets: Targets): Want[] {
    return Array.from(targets.slots, ([address, slots]) => ({
      address,
      slots: [...slots].filter((slot) => !this.known.has(address, slot)),
      needsCode: !this.known.has(address),
    })).filter(({ slots, needsCode }) => needsCode || slots.length > 0)
  }
}
