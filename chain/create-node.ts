import { TempoNetwork } from '../evm/tempo/network.js'
import type { Allocation } from '../protocol/allocation.js'
import { nextFork } from '../protocol/fork-schedule.js'
import { type Genesis, genesisHeader } from '../protocol/genesis.js'
import { timestampMillis } from '../protocol/header.js'
import type { JsonReader } from '../protocol/input/reader.js'
import { max } from '../protocol/math.js'
import { noChanges } from '../state/changes.js'
import { WorldState } from '../state/world-state.js'
import { type Chain, stateAtHand } from './chain.js'
import { type Clock, stepOf, systemTime } from './clock.js'
import { soloConsensus } from './consensus.js'
import type { Epochs } from './epochs/epochs.js'
import { Extensions, readExtensions } from './exex/extensions.js'
import { UndoneBlocks } from './explain/undone-blocks.js'
import { checkMiningMode, Miner, type MiningMode } from './miner.js'
import { SimulatedNode } from './node.js'
import { TransactionPool } from './pool/transaction-pool.js'
import {
  checkCodeOptions,
  genesisOf,
  readOptions,
  type SimulatorOptions,
} from './simulator-options.js'
import type { StoredBlock } from './store/chain-store.js'
import { MemoryStore } from './store/memory-store.js'

/** A node at work: what the simulator's methods and the RPC methods act on. */
export interface Runtime {
  readonly node: SimulatedNode
  readonly miner: Miner
  /** Undefined on a chain without the option `epochs`. */
  readonly epochs: Epochs | undefined
  readonly extensions: Extensions
  readonly undone: UndoneBlocks
  warn(message: string): void
}

export type StartedNode = Pick<Runtime, 'node' | 'epochs'>
export type StartNode = (options: SimulatorOptions, warn: Runtime['warn']) => Promise<StartedNode>

export async function createRuntime(options: SimulatorOptions = {}): Promise<Runtime> {
  const reader = readOptions(options)
  checkCodeOptions(reader)
  const warn =
    options.onWarning ?? ((message: string): void => console.warn(`tempo-sim: ${message}`))
  const mining = checkMiningMode(options.mining ?? 'auto')
  const extensions = readExtensions(reader.optional('extensions'))
  if (reader.optional('preimages') && !reader.optional('dataDir')) {
    throw reader.field('preimages').error('needs the option dataDir')
  }
  const { node, epochs } = await startNode(options, warn)
  try {
    const runtime = runtimeOf(node, mining, warn, epochs)
    for (const [name, extension] of extensions) await runtime.extensions.add(name, extension)
    return runtime
  } catch (error) {
    await node.close()
    throw error
  }
}

async function startNode(options: SimulatorOptions, warn: Runtime['warn']): Promise<StartedNode> {
  const reader = readOptions(options)
  if (reader.optional('forkUrl')) return startForked(options, warn)
  const forkBlockNumber = reader.optional('forkBlockNumber')
  if (forkBlockNumber) throw forkBlockNumber.error('needs the option forkUrl')
  if (!reader.optional('dataDir')) return startInMemory(options, warn)
  return (await import('./store/open-node.js')).openNode(options, warn, startInMemory)
}

async function startForked(options: SimulatorOptions, warn: Runtime['warn']): Promise<StartedNode> {
  const reader = readOptions(options)
  const history = reader.optional('history')?.quantity(64)
  const pool = new TransactionPool(options.pool)
  const forked = await (await import('./fork/fork.js')).openFork(reader, warn)
  const { precompiles, zoneRuntimes } = options
  const network = new TempoNetwork(forked.genesis, { precompiles, zoneRuntimes, onWarning: warn })
  const chain: Chain = { ...forked, network }
  const moment = { pool, clock: clockOf(reader, chain, warn), cheats: noChanges }
  return { node: new SimulatedNode(chain, moment, history), epochs: undefined }
}

async function startInMemory(
  options: SimulatorOptions,
  warn: Runtime['warn'],
): Promise<StartedNode> {
  const reader = readOptions(options)
  const history = reader.optional('history')?.quantity(64)
  const pool = new TransactionPool(options.pool)

  const baseGenesis = dated(genesisOf(reader), reader)
  // Loaded on demand, which keeps BLS12-381 off an ordinary start.
  const epochs = reader.optional('epochs')
    ? (await import('./epochs/set-up.js')).setUpEpochs(baseGenesis, reader, warn)
    : undefined
  const { genesis, consensus } = epochs ?? {
    genesis: baseGenesis,
    consensus: soloConsensus(() => baseGenesis),
  }
  const { precompiles, zoneRuntimes } = options
  const network = new TempoNetwork(genesis, { precompiles, zoneRuntimes, onWarning: warn })
  const state = genesisState(genesis.alloc)
  const store = new MemoryStore(genesisBlock(genesis, state), state)
  const chain: Chain = { genesis, network, store, consensus, withState: stateAtHand }

  const node = new SimulatedNode(
    chain,
    { pool, clock: clockOf(reader, chain, warn), cheats: noChanges },
    history,
  )
  return { node, epochs: epochs?.attach(node) }
}

/**
 * A passing dev chain on the system's clock starts now, since clients take deadlines from the latest
 * block. One with a schedule or a data directory needs the same genesis every time.
 */
function dated(genesis: Genesis, options: JsonReader): Genesis {
  const isFixed = ['genesis', 'timestamp', 'forkTimes', 'dataDir'].some((name) =>
    options.optional(name),
  )
  if (isFixed || stepOf(options.optional('clock')) !== undefined) return genesis
  // A second back, since a genesis takes its milliseconds from the last digits of its seconds.
  return { ...genesis, timestamp: max(systemTime() / 1000n - 1n, 0n) }
}

export async function branchRuntime({ node, miner, warn, epochs }: Runtime): Promise<Runtime> {
  const branch = await node.branch()
  return runtimeOf(branch, miner.mode, warn, epochs?.forBranch(branch))
}

function runtimeOf(
  node: SimulatedNode,
  mining: MiningMode,
  warn: Runtime['warn'],
  epochs: Epochs | undefined,
): Runtime {
  const miner = new Miner(node, mining, (error) => warn(`a block could not be mined: ${error}`))
  const undone = new UndoneBlocks()
  node.listeners.add(undone)
  return { node, miner, warn, epochs, undone, extensions: new Extensions(node, warn) }
}

/** States cannot change, so every chain on the dev genesis starts from the same one. */
const genesisStates = new WeakMap<Allocation, WorldState>()

function genesisState(alloc: Allocation): WorldState {
  const state = genesisStates.get(alloc) ?? WorldState.fromAccounts(alloc)
  genesisStates.set(alloc, state)
  return state
}

function genesisBlock(genesis: Genesis, state: WorldState): StoredBlock {
  const header = genesisHeader(genesis, state.root)
  const block = { header, transactions: [], ommers: [], withdrawals: [] }
  return { block, transactions: [], cheats: noChanges, changes: noChanges, memo: null }
}

function clockOf(
  options: JsonReader,
  { network, store, fork }: Chain,
  warn: Runtime['warn'],
): Clock {
  const step = stepOf(options.optional('clock'))
  const now = systemTime()
  const headTime = timestampMillis(store.head.block.header)
  const { unimplemented } = network.config.schedule
  // The time that has passed since a forked block must not change its rules.
  const upgrade = fork && nextFork(network.config.schedule, fork.header.timestamp)
  const isUpgradeDue = upgrade !== undefined && upgrade.time * 1000n <= now
  const startsAtHead = options.optional('timestamp') !== undefined || isUpgradeDue
  const isTooLate =
    !startsAtHead && step === undefined && unimplemented && now >= unimplemented.time * 1000n
  if (isTooLate) {
    warn(
      `by the system's time this network is at ${unimplemented.name}, which is not implemented, so the clock runs from the latest block's time`,
    )
  }
  const offset = startsAtHead || isTooLate ? headTime - now : max(headTime - now, 0n)
  return { step, offset, next: undefined }
}
