import { BlockExecutor } from '../evm/block/executor.js'
import { AbiDescriber } from '../precompiles/describe/abi-describer.js'
import { type Address, bigIntToHex, type Hex } from '../protocol/bytes.js'
import { InputError, NotImplementedError } from '../protocol/errors.js'
import { type Sealed, sealHeader, type TempoHeader } from '../protocol/header.js'
import { min } from '../protocol/math.js'
import { StateOverlay } from '../state/overlay.js'
import type { StateReader } from '../state/reader.js'
import { blockHashes, type Chain } from './chain.js'
import { type FixtureLabels, fixtureBlockOf } from './recording.js'
import { checkBlock } from './replay/check-block.js'
import type { FixtureWitness } from './replay/fixture.js'
import { FixtureChain } from './replay/fixture-chain.js'
import { type FixtureJson, fixtureToJson } from './replay/write-fixture.js'
import { PrunedHistoryError, type StoredBlock } from './store/chain-store.js'

interface ExecutionWitness extends FixtureWitness {
  /** The addresses and slots behind the hashed keys: each existing account, then its slots. */
  readonly keys: readonly Hex[]
}

/** All that running a mined block again needs, and computing its state root. */
export function executionWitness(chain: Chain, stored: StoredBlock): Promise<ExecutionWitness> {
  return chain.withState(async () => {
    const { block, cheats, changes } = stored
    const ancestry = new Ancestry(chain, block.header)
    const { state, witness } = chain.store.state(block.header.number - 1n).recordWitness()
    const reads = new Map<Address, Set<bigint>>()
    const start = new StateOverlay(notingReads(state, reads))
    start.apply(cheats)
    const executor = new BlockExecutor(chain.network, start, {
      ...block,
      blockHash: (number) => ancestry.hash(number),
    })
    await executor.start()
    for (const signed of block.transactions) await executor.execute(signed)
    await executor.finish()
    const after = state.apply(changes).state

    const keys = [...reads].flatMap(([address, slots]) =>
      after.account(address)
        ? [address, ...Array.from(slots, (slot) => bigIntToHex(slot, 32))]
        : [],
    )
    const created = [...changes.values()].flatMap(({ code }) => (code?.length ? [code] : []))
    witness.add({ codes: created })
    return { state: witness.nodes, codes: witness.codes, keys, headers: ancestry.headers() }
  })
}

/** One mined block as a fixture that holds its witness in the place of a state. */
export function exportBlock(
  chain: Chain,
  stored: StoredBlock,
  { name, description }: FixtureLabels,
): Promise<FixtureJson> {
  return chain.withState(async () => {
    const { genesis, network, store } = chain
    const { header } = stored.block
    const ancestry = new Ancestry(chain, header)
    const block = fixtureBlockOf(chain, stored)
    const { state, witness } = store.state(header.number - 1n).recordWitness()

    // A replay writes cheats apart from the block, which can take other nodes than mining did.
    const start = { state: [], codes: [], headers: ancestry.headers() }
    const replay = new FixtureChain(
      { genesis, witness: start },
      {},
      { network, state, blockHash: (number) => ancestry.hash(number) },
    )
    const { difference } = await checkBlock(replay, block, new AbiDescriber(network.precompiles))
    if (difference) {
      const { field, expected, actual } = difference
      throw new InputError(
        `block ${header.number} does not replay: its ${field} is ${expected}, and comes out as ${actual}`,
      )
    }
    return fixtureToJson({
      name: name ?? `block-${header.number}`,
      description,
      source: 'tempo-sim',
      genesis: { ...genesis, alloc: new Map() },
      witness: { state: witness.nodes, codes: witness.codes, headers: ancestry.headers() },
      zoneRuntimes: network.zoneRuntimes,
      expect: { stateRoot: state.root, hash: header.parentHash },
      blocks: [block],
    })
  })
}

/** The headers before a block, from its parent back to the oldest that BLOCKHASH has asked for. */
class Ancestry {
  readonly #chain: Chain
  readonly #parentNumber: bigint
  #oldest: bigint

  constructor(chain: Chain, { number }: TempoHeader) {
    if (number === 0n)
      throw new InputError('block 0 is the genesis: it never ran, so it has no witness')
    if (number === chain.fork?.header.number)
      throw new InputError(`block ${number} ran on the forked chain: get it with tempo-sim record`)
    this.#chain = chain
    this.#parentNumber = number - 1n
    this.#oldest = number - 1n
  }

  hash(number: bigint): Hex {
    this.#oldest = min(this.#oldest, number)
    return blockHashes(this.#chain)(number)
  }

  headers(): Sealed<TempoHeader>[] {
    const length = Number(this.#parentNumber - this.#oldest) + 1
    return Array.from({ length }, (_, index) => this.#header(this.#oldest + BigInt(index)))
  }

  #header(number: bigint): Sealed<TempoHeader> {
    const { store, fork } = this.#chain
    if (!fork || number > fork.header.number) {
      const header = store.block(number)?.block.header
      if (!header) throw new PrunedHistoryError(number, store.earliest)
      return header
    }
    const header = fork.ancestor(number)
    if (sealHeader(header).hash === header.hash) return header
    throw new NotImplementedError(
      `a witness holds Tempo's headers, and block ${number} has Ethereum's`,
    )
  }
}

function notingReads(state: StateReader, reads: Map<Address, Set<bigint>>): StateReader {
  const slotsOf = (address: Address): Set<bigint> => {
    const slots = reads.get(address) ?? new Set()
    reads.set(address, slots)
    return slots
  }
  return {
    account(address) {
      slotsOf(address)
      return state.account(address)
    },
    storage(address, slot) {
      slotsOf(address).add(slot)
      return state.storage(address, slot)
    },
    code: (address) => state.code(address),
    hasStorage: (address) => state.hasStorage(address),
  }
}
