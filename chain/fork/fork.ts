import { feeManagerAddress } from '../../protocol/addresses.js'
import { emptyBytes, type Hex } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { Genesis } from '../../protocol/genesis.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import { noChanges } from '../../state/changes.js'
import type { StateLoader } from '../chain.js'
import { type Consensus, soloConsensus } from '../consensus.js'
import type { SimulatedNode } from '../node.js'
import type { ChainStore } from '../store/chain-store.js'
import { MemoryStore } from '../store/memory-store.js'
import { Ancestors } from './ancestors.js'
import { BlockCache } from './cache.js'
import { Endpoint } from './endpoint.js'
import { MissingHeaderError } from './errors.js'
import type { Forecast } from './forecast.js'
import { ForkedState } from './forked-state.js'
import { answerOnFork, type LocalAnswer } from './history.js'
import { stateLoader } from './load-state.js'
import { readForkOptions, withForkTimes } from './options.js'
import { isBorrowedHeader } from './read-block.js'
import { fetchHeader } from './remote-blocks.js'
import { fetchConfig } from './remote-config.js'
import { RemoteState } from './remote-state.js'

/** A chain's tie to the endpoint that it was forked from. Branches of the chain share it. */
export interface Fork {
  /** The last block that is the endpoint's. The store has its header and state, but not its body. */
  readonly header: Sealed<TempoHeader>
  readonly forecast: Forecast
  /** Of a block up to the fork point. Both can miss: see `withState`. */
  ancestor(number: bigint): Sealed<TempoHeader>
  blockHash(number: bigint): Hex
  /** Answers a request from the endpoint, by `local`, or from both. */
  answer(method: string, params: unknown, node: SimulatedNode, local: LocalAnswer): Promise<unknown>
}

interface ForkedChain {
  readonly genesis: Genesis
  readonly store: ChainStore
  readonly consensus: Consensus
  readonly withState: StateLoader
  readonly fork: Fork
}

const consequences = {
  values: 'state is now read without proofs, and state roots are no longer real',
  sibling: 'state stays right, but state roots are no longer real',
}

/** What the simulator's option `forkUrl` asks for. `reader` holds all of its options. */
export async function openFork(
  reader: JsonReader,
  warn: (message: string) => void,
): Promise<ForkedChain> {
  const options = readForkOptions(reader)
  const endpoint = new Endpoint(options.url)
  const header = await fetchHeader(endpoint, options.blockNumber ?? 'latest')
  const remoteConfig = await fetchConfig(endpoint, header, options)
  const config = {
    ...remoteConfig,
    chainId: options.chainId ?? remoteConfig.chainId,
    schedule: withForkTimes(remoteConfig.schedule, header.timestamp, options.forkTimes),
  }

  const { cacheFolder } = options
  const remote = new RemoteState(endpoint, header, {
    cache: cacheFolder
      ? new BlockCache(cacheFolder, remoteConfig.chainId, header.hash, warn)
      : undefined,
    onUnproven: (reason, kind) => warn(`${reason}; ${consequences[kind]}`),
  })
  // Finds out now, and not with the first request, whether the endpoint has this block's state.
  await remote.fetch(feeManagerAddress)
  if (isBorrowedHeader(header) && !remote.known.account(feeManagerAddress))
    throw new InputError(`${endpoint.origin} does not serve a Tempo chain: it has no fee manager`)

  const ancestors = new Ancestors(endpoint, header)
  const block = { header, transactions: [], ommers: [], withdrawals: [] }
  const first = { block, transactions: [], cheats: noChanges, changes: noChanges, memo: null }
  const { timestamp, gasLimit } = header
  return {
    genesis: { config, timestamp, gasLimit, alloc: new Map(), extraData: emptyBytes },
    store: new MemoryStore(first, ForkedState.at(remote, header.stateRoot)),
    consensus: carryingOn(endpoint, header, config.epochLength),
    withState: stateLoader((miss) =>
      miss instanceof MissingHeaderError ? ancestors.load(miss.number) : remote.load(miss),
    ),
    fork: {
      header,
      forecast: remote.forecast,
      ancestor: (number) => ancestors.header(number),
      blockHash: (number) => ancestors.hash(number),
      answer: (method, params, node, local) =>
        answerOnFork(method, params, {
          endpoint,
          node,
          local,
          forkNumber: header.number,
          forecast: remote.forecast,
        }),
    },
  }
}

/** One proposer, whose epochs end with the committee that the real chain last chose. */
function carryingOn(
  endpoint: Endpoint,
  forkHeader: Sealed<TempoHeader>,
  epochLength: bigint,
): Consensus {
  const epoch = (forkHeader.number + 1n) / epochLength
  const boundary = epoch === 0n ? 0n : epoch * epochLength - 1n
  return soloConsensus(() =>
    boundary === forkHeader.number ? forkHeader : fetchHeader(endpoint, boundary),
  )
}
