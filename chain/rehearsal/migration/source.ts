import { v1Storage } from '../../../precompiles/validator-config/layout.js'
import { initializeValidatorConfig } from '../../../precompiles/validator-config/validators.js'
import { type Address, zeroHash } from '../../../protocol/bytes.js'
import { decodeDkgOutcome } from '../../../protocol/dkg-outcome.js'
import { DecodingError, InputError } from '../../../protocol/errors.js'
import { activationTime, createForkSchedule } from '../../../protocol/fork-schedule.js'
import { type Genesis, genesisHeader, genesisToJson } from '../../../protocol/genesis.js'
import { max } from '../../../protocol/math.js'
import { mainnet } from '../../../protocol/networks.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { WorldState } from '../../../state/world-state.js'
import { createRuntime, type Runtime } from '../../create-node.js'
import { devGenesis } from '../../dev/genesis.js'
import { changedAllocation, withValidators } from '../../epochs/genesis.js'
import { scopeOf } from '../../epochs/registry.js'
import { comfortableEpochLength } from '../../epochs/schedule.js'
import { readV1, readV2 } from '../../inspect/validators.js'
import { runNative } from '../../native.js'
import type { SimulatedNode } from '../../node.js'
import { grouped } from '../wording.js'
import type { Plan } from './plan.js'
import type { ListedValidator } from './validator-list.js'

/** A chain to rehearse on, in whatever state it is: before T2, in mid-migration or after it. */
export interface MigrationSource {
  readonly name: string
  /** With `epochs`, manual mining and a stepped clock. */
  readonly runtime: Runtime
  /** How this chain departs from the real one. */
  readonly notes: readonly string[]
  readonly names?: ReadonlyMap<Address, string>
  /** Other people's transactions for the next block. */
  readonly traffic?: (node: SimulatedNode) => Promise<SignedTransaction[]>
}

export interface GenesisSetting {
  readonly name: string
  readonly genesis: Genesis
  /** Appended to the genesis's own V1 entries. */
  readonly validators: readonly ListedValidator[]
  readonly plan: Plan
  readonly epochLength: bigint | 'real' | undefined
}

const blockTimeMs = 500
/** Beside one for each entry: those before T2, and those of the initialization and the boundary. */
const blocksAroundMigration = 10

/** For a list that comes without a genesis: the dev chain before T2, with mainnet's epochs. */
export function genesisBeforeT2(): Genesis {
  const genesis = devGenesis('T1C')
  return { ...genesis, config: { ...genesis.config, epochLength: mainnet.epochLength } }
}

export async function genesisSource(setting: GenesisSetting): Promise<MigrationSource> {
  const { name, validators, plan } = setting
  const notes: string[] = []
  const { genesis, entries, active } = withEntries(name, setting.genesis, validators)
  const keepsCommittee = validators.length === 0 && hasOutcome(genesis)
  if (!keepsCommittee) notes.push("The first committee is V1's active, well-formed entries.")

  const joining = plan.steps.filter(({ action }) =>
    ['add', 'v1Add', 'v1SetActive'].includes(action),
  )
  const members = Math.max(active, keepsCommittee ? committeeSize(genesis) : 0) + joining.length
  const short = Math.max(comfortableEpochLength(members), entries + blocksAroundMigration)
  const real = genesis.config.epochLength
  const length = setting.epochLength === 'real' ? real : (setting.epochLength ?? BigInt(short))
  if (length !== real) {
    const verb = length < real ? 'shortened' : 'lengthened'
    notes.push(`Epochs are ${verb} from ${grouped(real)} to ${grouped(length)} blocks.`)
  }

  const prepared = withT2(keepsCommittee ? genesis : withValidators(genesis, []), notes)
  const runtime = await createRuntime({
    genesis: genesisToJson(prepared),
    clock: { stepMs: blockTimeMs },
    mining: 'manual',
    epochs: { length, oversized: 'abridge' },
    // The epochs' records carry the same warnings.
    onWarning: () => undefined,
  })
  const named = validators.flatMap(({ address, name }) => (name ? [[address, name] as const] : []))
  return { name, runtime, notes, names: new Map(named) }
}

/** Written straight into storage: a real V1 may hold entries that its present checks refuse. */
function withEntries(
  name: string,
  genesis: Genesis,
  validators: readonly ListedValidator[],
): { genesis: Genesis; entries: number; active: number } {
  const state = WorldState.fromAccounts(genesis.alloc)
  const scope = scopeOf({ config: genesis.config, parent: genesisHeader(genesis, zeroHash), state })
  const { result, changes } = runNative(scope, (context) => {
    if (readV2(context).initialized) {
      throw new InputError(
        `${name}: V2 is initialized from the start, so there is nothing to migrate`,
      )
    }
    const storage = v1Storage(context)
    if (validators.length > 0) initializeValidatorConfig(context, storage.owner.read())
    for (const { address, publicKey, active, ingress, egress } of validators) {
      if (storage.validators.at(address).publicKey.read() !== zeroHash) {
        throw new InputError(`${name}: ${address} is both in the genesis and in the list`)
      }
      storage.validators.at(address).write({
        publicKey,
        active,
        index: BigInt(storage.validatorsArray.length()),
        validatorAddress: address,
        inboundAddress: ingress,
        outboundAddress: egress,
      })
      storage.validatorsArray.push(address)
    }
    return readV1(context).validators
  })
  if (result.length === 0) throw new InputError(`${name}: V1 has no validator to migrate`)
  return {
    genesis: { ...genesis, alloc: changedAllocation(genesis.alloc, changes) },
    entries: result.length,
    active: result.filter((entry) => entry.active).length,
  }
}

function withT2(genesis: Genesis, notes: string[]): Genesis {
  const { schedule } = genesis.config
  if (activationTime(schedule, 'T2') !== undefined) return genesis
  const times = Object.values(schedule.times).filter((time) => time !== undefined)
  const T2 = times.reduce(max, genesis.timestamp) + 60n
  notes.push(`The chain has no time for T2, so it is given ${T2}.`)
  const config = { ...genesis.config, schedule: createForkSchedule({ ...schedule.times, T2 }) }
  return { ...genesis, config }
}

function committeeSize({ extraData }: Genesis): number {
  return decodeDkgOutcome(extraData).players.length
}

function hasOutcome(genesis: Genesis): boolean {
  try {
    return committeeSize(genesis) > 0
  } catch (error) {
    if (error instanceof DecodingError) return false
    throw error
  }
}
