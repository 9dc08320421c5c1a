import { type Command, InvalidArgumentError, Option } from 'commander'
import { needs, positiveInteger } from './cli/options.js'
import { type ForkFlags, withForkOptions } from './fork-options.js'

export interface NodeFlags extends ForkFlags {
  readonly port: number
  readonly host: string
  readonly chainId?: bigint
  readonly hardfork?: string
  readonly gasLimit?: bigint
  readonly mining: boolean
  /** In milliseconds, though it is given in seconds. */
  readonly blockTime?: number
  readonly timestamp?: bigint
  readonly clockStep?: number
  readonly init?: string
  readonly genesis?: string
  readonly history?: bigint
  readonly dataDir?: string
  readonly preimages?: true
  readonly instances?: true
  readonly allowOrigin?: readonly string[]
  readonly allowHost?: readonly string[]
  readonly silent?: true
}

/** Where anvil has a flag, it has anvil's name. */
export function withNodeOptions(command: Command): Command {
  return needs(withForkOptions(command), '--preimages', '--data-dir')
    .option('-p, --port <n>', 'the port for HTTP and WebSocket; 0 takes a free one', port, 8545)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--chain-id <id>', "the chain's id (default: the genesis's)", integer)
    .option('--hardfork <name>', 'the fork to start at, such as T3 (default: the latest)')
    .option('--gas-limit <gas>', "each block's gas limit", integer)
    .option('--no-mining', 'mine only when asked, and not for each transaction')
    .addOption(
      new Option('-b, --block-time <seconds>', 'mine at this interval, such as 0.5')
        .argParser(milliseconds)
        .conflicts('mining'),
    )
    .option('--timestamp <seconds>', 'the time of the genesis, from which the clock runs', integer)
    .option('--clock-step <ms>', 'put each block this long after its parent', positiveInteger)
    .option('--init <file>', 'a genesis.json, in place of the dev genesis')
    .addOption(new Option('--genesis <file>', 'the same as --init').conflicts('init'))
    .option('--history <blocks>', 'keep only so many blocks behind the head', integer)
    .addOption(
      new Option(
        '--data-dir <path>',
        'keep the chain in this directory, or open the one there',
      ).conflicts('instances'),
    )
    .option('--preimages', 'in a new data directory, keep the keys behind the hashed ones')
    .option('--instances', 'make each path /<id> a chain of its own')
    .option('--allow-origin <origins>', 'web pages to let in beside local ones, or *', list)
    .option('--allow-host <names>', 'host names to answer to beside localhost, or *', list)
    .option('--silent', 'print nothing but errors')
}

function integer(text: string): bigint {
  if (/^(\d+|0x[0-9a-f]+)$/i.test(text)) return BigInt(text)
  throw new InvalidArgumentError('It must be a whole number.')
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text)
  throw new InvalidArgumentError('It must be a whole number from 0 to 65535.')
}

function milliseconds(seconds: string): number {
  const value = /^\d*\.?\d+$/.test(seconds) ? Math.round(Number(seconds) * 1000) : 0
  if (value >= 1) return value
  throw new InvalidArgumentError('It must be a number of seconds, at least 0.001.')
}

/** Takes commas, and the flag more than once. */
function list(text: string, earlier: readonly string[] = []): readonly string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())]
}
