import { BlockExecutor } from '../evm/block/executor.js'
import type { BlockInput, HeaderTemplate } from '../evm/network.js'
import { laneLimits, tempoBaseFee } from '../evm/tempo/header.js'
import type { TempoNetwork } from '../evm/tempo/network.js'
import type { TempoProtocol } from '../evm/tempo/protocol.js'
import { nextExcessBlobGas, osakaBlobParameters } from '../protocol/blob-gas.js'
import type { BlockEnvironment } from '../protocol/block-environment.js'
import { emptyBytes, type Hex, zeroHash } from '../protocol/bytes.js'
import type { Genesis } from '../protocol/genesis.js'
import { emptyTrieRoot } from '../protocol/hash.js'
import {
  emptyOmmersHash,
  emptyRequestsHash,
  type Sealed,
  type TempoHeader,
  zeroHeaderNonce,
} from '../protocol/header.js'
import { StateOverlay } from '../state/overlay.js'
import type { StateReader } from '../state/reader.js'
import type { Consensus } from './consensus.js'
import type { Fork } from './fork/fork.js'
import { type ChainStore, PrunedHistoryError, type StoredBlock } from './store/chain-store.js'

/** Runs a step that reads state, again and again until nothing that it needs is missing. */
export type StateLoader = <Result>(step: () => Result | Promise<Result>) => Promise<Result>

export const stateAtHand: StateLoader = async (step) => step()

/** What a chain is made of. Nothing here changes as it runs, but for the contents of the store. */
export interface Chain {
  readonly genesis: Genesis
  readonly network: TempoNetwork
  readonly store: ChainStore
  readonly consensus: Consensus
  readonly withState: StateLoader
  /** Set for a chain that goes on from a block of a live one. */
  readonly fork?: Fork | undefined
}

/** All that running a transaction needs. */
export interface ExecutionView {
  readonly protocol: TempoProtocol
  readonly block: BlockEnvironment
  readonly state: StateReader
}

export function blockHashes({ store, fork }: Chain): (number: bigint) => Hex {
  return (number) => {
    if (fork && number <= fork.header.number) return fork.blockHash(number)
    const hash = store.blockHash(number)
    if (!hash) throw new PrunedHistoryError(number, store.earliest)
    return hash
  }
}

/** The header of the block after `parent`, as far as the protocol fixes it. `time` is in ms. */
export function headerAfter(
  { network }: Chain,
  parent: Sealed<TempoHeader>,
  time: bigint,
): HeaderTemplate<TempoHeader> {
  const timestamp = time / 1000n
  const rules = network.rulesAt(timestamp)
  return {
    parentHash: parent.hash,
    ommersHash: emptyOmmersHash,
    beneficiary: parent.beneficiary,
    difficulty: 0n,
    number: parent.number + 1n,
    gasLimit: parent.gasLimit,
    timestamp,
    timestampMillisPart: time % 1000n,
    extraData: emptyBytes,
    mixHash: zeroHash,
    nonce: zeroHeaderNonce,
    baseFeePerGas: tempoBaseFee(rules, parent),
    withdrawalsRoot: emptyTrieRoot,
    blobGasUsed: 0n,
    excessBlobGas: nextExcessBlobGas(parent, osakaBlobParameters),
    parentBeaconBlockRoot: zeroHash,
    requestsHash: emptyRequestsHash,
    ...laneLimits(rules, network.config, parent.gasLimit),
  }
}

export function viewAt(
  chain: Chain,
  header: HeaderTemplate<TempoHeader>,
  state: StateReader,
): ExecutionView {
  const block = chain.network.environment({ header, blockHash: blockHashes(chain) })
  return { protocol: chain.network.protocolAt(header.timestamp), block, state }
}

/** An executor that stands before the first transaction of a mined block, to run it again. */
export async function reopenBlock(
  chain: Chain,
  { block, cheats }: StoredBlock,
  parentState: StateReader = chain.store.state(block.header.number - 1n),
): Promise<BlockExecutor<TempoHeader>> {
  const state = new StateOverlay(parentState)
  state.apply(cheats)
  const input: BlockInput<TempoHeader> = { ...block, blockHash: blockHashes(chain) }
  const executor = new BlockExecutor(chain.network, state, input)
  await executor.start()
  return executor
}
