import type { ZoneRuntimeSet, ZoneRuntimes } from '../../evm/tempo/activation.js'
import { TempoNetwork } from '../../evm/tempo/network.js'
import {
  zoneMessengerAddress,
  zonePortalImplementationAddress,
  zoneVerifierAddress,
} from '../../protocol/addresses.js'
import { type Address, emptyBytes } from '../../protocol/bytes.js'
import type { ChainConfig } from '../../protocol/chain-config.js'
import { InputError, NotImplementedError } from '../../protocol/errors.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import { JsonReader } from '../../protocol/input/reader.js'
import { min } from '../../protocol/math.js'
import { type Rules, rulesAt } from '../../protocol/rules.js'
import type { CaseResult } from '../replay/case.js'
import type { FixtureBlock, TransactionExpectation } from '../replay/fixture.js'
import { readFixture } from '../replay/read-fixture.js'
import { replayFixture } from '../replay/replay-fixture.js'
import { type FixtureJson, fixtureToJson } from '../replay/write-fixture.js'
import { Endpoint } from './endpoint.js'
import { LaterForkReads } from './later-forks.js'
import { isBorrowedHeader } from './read-block.js'
import {
  checkParent,
  fetchBlocks,
  fetchHeader,
  numbersFrom,
  type RemoteBlock,
} from './remote-blocks.js'
import { fetchConfig, type KnownConfig } from './remote-config.js'
import { WitnessGatherer } from './witness-gatherer.js'

interface RecordOptions extends KnownConfig {
  readonly url: string
  readonly from: bigint
  readonly to: bigint
  readonly onBlock?: ((number: bigint) => void) | undefined
}

interface Recording {
  readonly chainId: bigint
  readonly fixture: FixtureJson
  readonly transactions: number
  /** Of replaying the fixture. A failure is a disagreement with the chain. */
  readonly result: CaseResult
}

const blocksPerFetch = 16n

/** Blocks of an endpoint as a fixture that needs nothing else, with the outcome of its replay. */
export async function recordBlocks(options: RecordOptions): Promise<Recording> {
  const { from, to } = options
  if (from === 0n) throw new InputError('block 0 is the genesis and does not run: start at block 1')
  if (to < from) throw new InputError(`the last block, ${to}, is before the first, ${from}`)
  const endpoint = new Endpoint(options.url)
  const config = await fetchConfig(endpoint, await fetchHeader(endpoint, to), options)
  const start = await fetchHeader(endpoint, from - 1n)
  if (isBorrowedHeader(start)) {
    throw new NotImplementedError(
      `${endpoint.origin} hashes Ethereum's headers, as anvil does, and only Tempo's blocks can be recorded`,
    )
  }
  const { timestamp, gasLimit } = start
  const genesis = { config, timestamp, gasLimit, alloc: new Map(), extraData: emptyBytes }

  const gatherer = new WitnessGatherer(endpoint, start)
  const laterReads = new LaterForkReads()
  const blocks: FixtureBlock[] = []
  let zoneRuntimes: ZoneRuntimes = {}
  let parent = start
  let transactions = 0
  for (let first = from; first <= to; first += blocksPerFetch) {
    const numbers = numbersFrom(first, min(first + blocksPerFetch - 1n, to))
    for (const remote of await fetchBlocks(endpoint, numbers)) {
      const { header } = remote.block
      checkParent(endpoint, parent, header)
      zoneRuntimes = {
        ...zoneRuntimes,
        ...(await runtimesInstalledBy(endpoint, config, parent, header)),
      }
      await gatherer.run(new TempoNetwork(genesis, { zoneRuntimes }), remote.block)
      laterReads.add(remote)
      blocks.push(fixtureBlockOf(remote))
      transactions += remote.receipts.length
      parent = header
      options.onBlock?.(header.number)
    }
  }

  gatherer.include(await laterReads.fetchNodes(endpoint, start))
  const fixture = fixtureToJson({
    name: `chain-${config.chainId}-blocks-${from}-${to}`,
    source: `tempo-sim record, from chain ${config.chainId}`,
    genesis,
    witness: gatherer.witness,
    zoneRuntimes,
    expect: { stateRoot: start.stateRoot, hash: start.hash },
    blocks,
  })
  const result = await replayFixture(readFixture(new JsonReader(fixture, 'the recording')))
  return { chainId: config.chainId, fixture, transactions, result }
}

/** A fork installs bytecode that is not ours, so it is read from the chain that has it. */
async function runtimesInstalledBy(
  endpoint: Endpoint,
  { schedule }: ChainConfig,
  parent: TempoHeader,
  header: Sealed<TempoHeader>,
): Promise<ZoneRuntimes> {
  const rulesOf = ({ timestamp }: TempoHeader): Rules => rulesAt(hardforkAt(schedule, timestamp))
  const [before, after] = [rulesOf(parent), rulesOf(header)]
  const isUpgrade = after.upgradesZoneRuntimes && !before.upgradesZoneRuntimes
  if (!isUpgrade && after.hasZoneFactory === before.hasZoneFactory) return {}
  const codeAt = async (address: Address): Promise<Uint8Array> => {
    const answer = await endpoint.request('eth_getCode', address, { blockHash: header.hash })
    return endpoint.reading(() => answer.bytes())
  }
  const runtimes: ZoneRuntimeSet = {
    portal: await codeAt(zonePortalImplementationAddress),
    verifier: await codeAt(zoneVerifierAddress),
    messenger: await codeAt(zoneMessengerAddress),
  }
  return isUpgrade ? { upgraded: runtimes } : { initial: runtimes }
}

function fixtureBlockOf({ block, receipts }: RemoteBlock): FixtureBlock {
  const { header, transactions } = block
  const expectations = receipts.map(
    ({ success, cumulativeGasUsed, logs }, index): TransactionExpectation => ({
      hash: transactions[index]?.hash,
      status: success ? 1n : 0n,
      gasUsed: cumulativeGasUsed - (receipts[index - 1]?.cumulativeGasUsed ?? 0n),
      logs,
    }),
  )
  return { kind: 'whole', block, expect: { hash: header.hash, transactions: expectations } }
}
