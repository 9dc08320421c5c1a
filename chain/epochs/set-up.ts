import { InputError } from '../../protocol/errors.js'
import type { Genesis } from '../../protocol/genesis.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import type { Consensus } from '../consensus.js'
import type { SimulatedNode } from '../node.js'
import { Epochs, headOf } from './epochs.js'
import { withValidators } from './genesis.js'
import { EpochManager } from './manager.js'
import { type EpochSettings, readEpochSettings } from './options.js'
import { comfortableEpochLength } from './schedule.js'
import { seededValidators } from './validators.js'

interface EpochRun {
  readonly consensus: Consensus
  /** Refuses a chain that names no committee, and warns of one that cannot be run as it is. */
  attach(node: SimulatedNode): Epochs
}

const devValidators = 4

/** What the simulator's option `epochs` asks for. `options` are all of its options. */
export function setUpEpochs(
  base: Genesis,
  options: JsonReader,
  warn: (message: string) => void,
): EpochRun & { readonly genesis: Genesis } {
  const settings = epochSettingsOf(options)
  const { validators, seed, registry } = settings
  const epochLength =
    settings.length ??
    (validators ? BigInt(comfortableEpochLength(validators)) : base.config.epochLength)
  if (epochLength < 2n) {
    throw new InputError(`epochs: an epoch needs at least 2 blocks, not ${epochLength}; set length`)
  }
  const resized = { ...base, config: { ...base.config, epochLength } }
  return {
    genesis: validators
      ? withValidators(resized, seededValidators(seed, validators), { registry, seed })
      : resized,
    ...runEpochs(settings, warn),
  }
}

export function epochSettingsOf(options: JsonReader): EpochSettings {
  const isDevChain = options.optional('genesis') === undefined
  return readEpochSettings(options.field('epochs'), isDevChain ? devValidators : undefined)
}

/** The consensus of a chain whose genesis has its validators already. */
export function runEpochs(settings: EpochSettings, warn: (message: string) => void): EpochRun {
  const manager = new EpochManager(settings, warn)
  return {
    consensus: manager,
    attach(node) {
      manager.announce(manager.open(headOf(node)), node.chain.network.config.epochLength)
      return new Epochs(node, manager)
    },
  }
}
