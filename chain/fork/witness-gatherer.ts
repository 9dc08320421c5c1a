import { BlockExecutor } from '../../evm/block/executor.js'
import { InvalidBlockError } from '../../evm/block/invalid-block.js'
import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import type { TempoNetwork } from '../../evm/tempo/network.js'
import type { TempoBlock } from '../../protocol/block.js'
import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { min } from '../../protocol/math.js'
import { MissingTrieNodeError } from '../../state/trie/errors.js'
import type { StateProvider } from '../../state/trie/provider.js'
import { Witness } from '../../state/trie/witness.js'
import { WorldState } from '../../state/world-state.js'
import type { FixtureWitness } from '../replay/fixture.js'
import { Ancestors } from './ancestors.js'
import type { Endpoint } from './endpoint.js'
import { EndpointError, EndpointRefusalError, MissingHeaderError } from './errors.js'
import { fetchProofs } from './fetch-state.js'
import { type Miss, stateLoader } from './load-state.js'
import { numbersFrom } from './remote-blocks.js'
import { RemoteState } from './remote-state.js'
import { formerShapes } from './siblings.js'

/** Runs an endpoint's blocks one after another, and keeps what they need of the state before. */
export class WitnessGatherer {
  readonly #endpoint: Endpoint
  readonly #start: Sealed<TempoHeader>
  readonly #ancestors: Ancestors
  readonly #hashes = new Map<bigint, Hex>()
  readonly #used = new Witness()
  #oldestNeeded: bigint
  #remote: RemoteState
  #state: WorldState
  #servesWitnesses = true

  constructor(endpoint: Endpoint, start: Sealed<TempoHeader>) {
    this.#endpoint = endpoint
    this.#start = start
    this.#ancestors = new Ancestors(endpoint, start)
    this.#oldestNeeded = start.number
    this.#remote = this.#remoteAt(start)
    this.#state = WorldState.fromRoot(start.stateRoot, this.#provider())
  }

  get witness(): FixtureWitness {
    const numbers = numbersFrom(this.#oldestNeeded, this.#start.number)
    const headers = numbers.map((number) => this.#ancestors.header(number))
    return { state: this.#used.nodes, codes: this.#used.codes, headers }
  }

  include(nodes: readonly Uint8Array[]): void {
    this.#used.add({ nodes })
  }

  async run(network: TempoNetwork, block: TempoBlock): Promise<void> {
    const { header, transactions } = block
    const served = await this.#fetchWitness(header)
    if (served) this.#remote.known.addProven(served)
    else for (const signed of transactions) this.#remote.forecast.expectTransaction(signed)

    const withState = stateLoader((miss) => this.#load(miss, header))
    const executor = new BlockExecutor(network, this.#state, {
      ...block,
      blockHash: (number) => this.#blockHash(number),
    })
    await withState(() => executor.start())
    for (const signed of transactions)
      await withState(() => executor.execute(signed)).catch(leaveToReplay)
    await withState(() => executor.finish()).catch(leaveToReplay)
    const { state } = await withState(() => this.#state.apply(executor.state.changes()))
    this.#hashes.set(header.number, header.hash)
    this.#state = state
    if (state.root === header.stateRoot) return

    // We disagree. A mended simulator will want what the chain read, and the later blocks too.
    if (served) this.#used.add(served)
    this.#remote = this.#remoteAt(header)
    this.#state = WorldState.fromRoot(header.stateRoot, this.#provider())
  }

  async #fetchWitness({
    number,
  }: TempoHeader): Promise<Pick<Witness, 'nodes' | 'codes'> | undefined> {
    if (!this.#servesWitnesses) return undefined
    const answer = await this.#endpoint.requestIfServed(
      'debug_executionWitness',
      bigIntToHex(number),
    )
    this.#servesWitnesses = answer !== undefined
    const list = (json: JsonReader): Uint8Array[] => json.array().map((item) => item.bytes())
    return this.#endpoint.reading(
      () => answer && { nodes: list(answer.field('state')), codes: list(answer.field('codes')) },
    )
  }

  async #load(miss: Miss, header: Sealed<TempoHeader>): Promise<void> {
    if (miss instanceof MissingHeaderError) return this.#ancestors.load(miss.number)
    if (miss instanceof MissingTrieNodeError && (await this.#findsSibling(miss, header))) return
    return this.#remote.load(miss)
  }

  /** After the block, the proof of a removed key ends in the sibling that took its place. */
  async #findsSibling(miss: MissingTrieNodeError, after: Sealed<TempoHeader>): Promise<boolean> {
    const { address, slot, isSibling } = miss
    if (!isSibling || address === undefined) return false
    const want = { address, slots: slot === undefined ? [] : [slot], needsCode: false }
    const proven = await fetchProofs(this.#endpoint, after, [want]).catch((error: unknown) => {
      if (error instanceof EndpointRefusalError) return undefined
      throw error
    })
    const { known } = this.#remote
    known.addProven({ nodes: proven?.nodes.flatMap(formerShapes) ?? [], codes: [] })
    return known.provider.node(miss) !== undefined
  }

  #blockHash(number: bigint): Hex {
    const own = this.#hashes.get(number)
    if (own) return own
    // A header also tells its parent's hash.
    this.#oldestNeeded = min(this.#oldestNeeded, number + 1n)
    return this.#ancestors.hash(number)
  }

  #remoteAt(header: Sealed<TempoHeader>): RemoteState {
    return new RemoteState(this.#endpoint, header, {
      onUnproven(reason): never {
        throw new EndpointError(
          `a recording needs debug_executionWitness, or proofs of the state after block ${header.number}, but ${reason}`,
        )
      },
    })
  }

  #provider(): StateProvider {
    const { provider } = this.#remote.known
    return {
      node: (request) => {
        const node = provider.node(request)
        if (node) this.#used.add({ nodes: [node] })
        return node
      },
      code: (codeHash, address) => {
        const code = provider.code(codeHash, address)
        if (code) this.#used.add({ codes: [code] })
        return code
      },
    }
  }
}

/** What we take for invalid is a disagreement with the chain, which the replay will name. */
function leaveToReplay(error: unknown): void {
  if (!(error instanceof InvalidTransactionError || error instanceof InvalidBlockError)) throw error
}
