import { TempoNetwork } from '../../evm/tempo/network.js'
import { type Allocation, readAllocation } from '../../protocol/allocation.js'
import { chainConfigToJson } from '../../protocol/chain-config.js'
import { type Genesis, genesisToJson, readGenesis } from '../../protocol/genesis.js'
import { JsonReader, readJson } from '../../protocol/input/reader.js'
import { openDataDirectory } from '../../state/store/data-directory.js'
import { StorageError } from '../../state/store/errors.js'
import { type Database, type Key, WriteBatch } from '../../state/store/tables.js'
import { WorldState } from '../../state/world-state.js'
import { type Chain, stateAtHand } from '../chain.js'
import { stepOf } from '../clock.js'
import { soloConsensus } from '../consensus.js'
import type { StartedNode, StartNode } from '../create-node.js'
import type { EpochSettings } from '../epochs/options.js'
import { SimulatedNode } from '../node.js'
import { TransactionPool } from '../pool/transaction-pool.js'
import { askedSchedule, readOptions, type SimulatorOptions } from '../simulator-options.js'
import { allTables, formatVersion, metaKeys, metaTable, required } from './chain-tables.js'
import { DiskStore, writeGenesis } from './disk-store.js'
import { encodeJson } from './records.js'
import { genesisOverrides, type SavedSettings, SettingsCheck, toJson } from './saved-settings.js'

/**
 * The node of the chain in `dataDir`. `startInMemory` makes the chain for a new directory, so that
 * options which it refuses are never saved.
 */
export async function openNode(
  options: SimulatorOptions,
  warn: (message: string) => void,
  startInMemory: StartNode,
): Promise<StartedNode> {
  const dataDir = readOptions(options).field('dataDir')
  if (dataDir.string() === '') throw dataDir.error('must name a directory')
  const heard = new Set<string>()
  let isNew = false
  const database = await openDataDirectory(dataDir.string(), allTables, async () => {
    const { node } = await startInMemory(options, (message) => {
      heard.add(message)
      warn(message)
    })
    isNew = true
    return firstWrite(node, options)
  })
  try {
    requireFormat(database)
    const settings = readMeta(database, metaKeys.settings).value as SavedSettings
    const genesis = savedGenesis(database, settings)
    if (!isNew) await refuseConflicts(database.directory, settings, genesis, options, startInMemory)
    return await resume(database, settings, genesis, options, (message) => {
      if (!heard.delete(message)) warn(message)
    })
  } catch (error) {
    await database.close()
    throw error
  }
}

async function firstWrite(node: SimulatedNode, options: SimulatorOptions): Promise<WriteBatch> {
  const { genesis, store } = node.chain
  const reader = readOptions(options)
  const epochs = reader.optional('epochs') && {
    ...(await import('../epochs/set-up.js')).epochSettingsOf(reader),
    length: genesis.config.epochLength,
  }
  const settings = toJson<SavedSettings>({
    genesisHash: node.head.hash,
    history: node.history ?? null,
    preimages: reader.optional('preimages')?.boolean() ?? false,
    overrides: Object.fromEntries(
      genesisOverrides.map((name) => [name, reader.optional(name)?.value]),
    ),
    epochs: epochs ?? null,
    precompiles: options.precompiles?.map(({ address }) => address) ?? [],
  })
  const { alloc, ...header } = genesisToJson(genesis)
  const batch = new WriteBatch()
  batch.set(metaTable, metaKeys.version, encodeJson(formatVersion))
  batch.set(metaTable, metaKeys.settings, encodeJson(settings))
  batch.set(metaTable, metaKeys.genesis, encodeJson(header))
  batch.set(metaTable, metaKeys.alloc, encodeJson(alloc))
  const applied = WorldState.allocate(genesis.alloc)
  const { cheats, clock } = node
  writeGenesis(batch, { stored: store.head, applied }, { cheats, clock }, settings.preimages)
  return batch
}

function readMeta(database: Database, key: Key): JsonReader {
  return readJson(required(database, metaTable, key), database.directory)
}

function requireFormat(database: Database): void {
  const version = readMeta(database, metaKeys.version).number()
  if (version === formatVersion) return
  throw new StorageError(
    `the data directory ${database.directory} has format version ${version}, and this release reads version ${formatVersion}: open it with the release that wrote it or a later one, or use another directory`,
  )
}

function savedGenesis(database: Database, { overrides }: SavedSettings): Genesis {
  const header = readMeta(database, metaKeys.genesis).value as object
  const genesis = readGenesis(new JsonReader({ ...header, alloc: {} }, database.directory))
  // Reading adds a public network's later forks, which a schedule given by options does not have.
  const schedule = askedSchedule(new JsonReader(overrides)) ?? genesis.config.schedule
  let alloc: Allocation | undefined
  return {
    ...genesis,
    config: { ...genesis.config, schedule },
    // It can be as large as the state, and only an export needs it.
    get alloc(): Allocation {
      alloc ??= readAllocation(readMeta(database, metaKeys.alloc))
      return alloc
    },
  }
}

async function refuseConflicts(
  directory: string,
  settings: SavedSettings,
  genesis: Genesis,
  options: SimulatorOptions,
  startInMemory: StartNode,
): Promise<void> {
  const reader = readOptions(options)
  const check = new SettingsCheck(directory)
  check.compareOptions(reader, settings, genesis)
  const precompiles = options.precompiles?.map(({ address }) => address) ?? []
  check.requirePrecompiles(settings.precompiles, precompiles)

  const epochs = reader.optional('epochs')
  if (epochs && !settings.epochs) check.compare('epochs', null, epochs.value)
  if (epochs && settings.epochs) {
    const given = epochs.entries().filter(([, value]) => !value.isNull)
    const merged = Object.fromEntries(given.map(([name, { value }]) => [name.string(), value]))
    const asked = await readEpochs({ ...settings.epochs, ...merged })
    for (const [name, value] of Object.entries(asked)) {
      check.compare(`epochs.${name}`, settings.epochs[name], value)
    }
  }

  if (!reader.optional('genesis')) return
  const { node } = await startInMemory(
    { ...settings.overrides, genesis: options.genesis, epochs: settings.epochs ?? undefined },
    () => {},
  )
  check.compare('the genesis hash', settings.genesisHash, node.head.hash)
  // The hash covers nothing in `config`.
  const saved = chainConfigToJson(genesis.config)
  const asked = chainConfigToJson(node.chain.genesis.config)
  for (const name of Object.keys({ ...saved, ...asked })) {
    check.compare(`the genesis's ${name}`, saved[name], asked[name] ?? null)
  }
}

async function readEpochs(epochs: object): Promise<EpochSettings> {
  const { epochSettingsOf } = await import('../epochs/set-up.js')
  // As on a genesis of one's own, where no number of validators is assumed.
  return epochSettingsOf(new JsonReader({ epochs, genesis: {} }, 'options'))
}

async function resume(
  database: Database,
  settings: SavedSettings,
  genesis: Genesis,
  options: SimulatorOptions,
  warn: (message: string) => void,
): Promise<StartedNode> {
  const { precompiles, zoneRuntimes } = options
  const epochs = settings.epochs
    ? (await import('../epochs/set-up.js')).runEpochs(await readEpochs(settings.epochs), warn)
    : undefined
  const store = new DiskStore(database, settings.preimages)
  const chain: Chain = {
    genesis,
    store,
    network: new TempoNetwork(genesis, { precompiles, zoneRuntimes, onWarning: warn }),
    consensus: epochs?.consensus ?? soloConsensus(() => genesis),
    withState: stateAtHand,
  }
  const pending = store.loadPending()
  const askedClock = readOptions(options).optional('clock')
  const clock = askedClock ? { ...pending.clock, step: stepOf(askedClock) } : pending.clock
  const node = new SimulatedNode(
    chain,
    { ...pending, clock, pool: new TransactionPool(options.pool) },
    settings.history === null ? undefined : BigInt(settings.history),
  )
  return { node, epochs: epochs?.attach(node) }
}
