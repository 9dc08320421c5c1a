import { recordBlocks } from '../chain/fork/record.js'
import { readGenesis } from '../protocol/genesis.js'
import { parseHardfork } from '../protocol/hardforks.js'
import { type ExitCode, exitCodes } from './cli/exit.js'
import { readJsonFile, refuseOverwrite, writeOutputFile } from './cli/files.js'
import { ProgressLine } from './cli/progress.js'
import { print, printJson } from './cli/terminal.js'
import { formatDifference } from './replay-report.js'

interface RecordFlags {
  readonly rpcUrl: string
  readonly from: bigint
  readonly to?: bigint
  readonly out?: string
  readonly hardfork?: string
  readonly genesis?: string
  readonly json?: boolean
}

export async function record(flags: RecordFlags): Promise<ExitCode> {
  refuseOverwrite([flags.genesis], [flags.out])
  const { from, to = from } = flags
  const blocks = Number(to - from) + 1
  const progress = new ProgressLine()
  const { chainId, fixture, transactions, result } = await recordBlocks({
    url: flags.rpcUrl,
    from,
    to,
    hardfork: flags.hardfork === undefined ? undefined : parseHardfork(flags.hardfork),
    config:
      flags.genesis === undefined ? undefined : readGenesis(readJsonFile(flags.genesis)).config,
    onBlock: (number) => progress.show(`${number - from + 1n}/${blocks} blocks`),
  }).finally(() => progress.clear())

  const file = flags.out ?? `${fixture.name}.json`
  writeOutputFile(file, `${JSON.stringify(fixture, undefined, 1)}\n`)
  const difference = result.status === 'failed' ? result.difference : undefined
  const agrees = result.status === 'passed'
  if (flags.json) printJson({ file, chainId, from, to, blocks, transactions, agrees, difference })
  else {
    print(
      `Wrote ${file}: blocks ${from} to ${to} of chain ${chainId}, transactions: ${transactions}`,
    )
    if (!difference) print('Replaying it gives what the chain did.')
    else {
      const lines = formatDifference(difference).map((line) => `  ${line}`)
      print('tempo-sim disagrees with the chain, whose values are the expected ones:', ...lines)
    }
  }
  return agrees ? exitCodes.success : exitCodes.checkFailed
}
