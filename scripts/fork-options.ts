import { type Command, InvalidArgumentError } from 'commander'
import { needs } from './cli/options.js'

/** These have the names of the simulator's options. */
export interface ForkFlags {
  readonly forkUrl?: string | undefined
  readonly forkBlockNumber?: bigint | undefined
  readonly forkCache?: string | false | undefined
}

/** `takes` says what the command takes from the endpoint's chain. */
export function withForkSource(command: Command, takes: string): Command {
  return needs(command, '--fork-block-number', '--fork-url')
    .option('-f, --fork-url <url>', `take ${takes} from this endpoint's chain`)
    .option('--fork-block-number <n>', 'up to this block of it (default: the latest)', blockNumber)
}

export function withForkOptions(command: Command): Command {
  return withForkSource(command, 'the state')
    .option('--fork-cache <folder>', 'keep fetched state here (default: ~/.cache/tempo-sim/forks)')
    .option('--no-fork-cache', 'keep no fetched state on disk')
}

export function forkOptionsOf({ forkUrl, forkBlockNumber, forkCache }: ForkFlags): ForkFlags {
  return { forkUrl, forkBlockNumber, forkCache }
}

export function blockNumber(text: string): bigint {
  if (/^(\d{1,19}|0x[0-9a-f]{1,16})$/i.test(text)) return BigInt(text)
  throw new InvalidArgumentError('It must be a block number, in decimal or with 0x.')
}
