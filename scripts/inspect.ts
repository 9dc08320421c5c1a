import { type Inspection, inspect } from '../chain/inspect/inspect.js'
import { grouped, tokenAmount } from '../chain/rehearsal/wording.js'
import { type Hex, zeroAddress } from '../protocol/bytes.js'
import { JsonReader } from '../protocol/input/reader.js'
import { type ExitCode, exitCodes } from './cli/exit.js'
import { readJsonFile } from './cli/files.js'
import { print, printJson } from './cli/terminal.js'
import { figure, type Part, paragraph, type ReportDocument } from './report/document.js'
import { renderText } from './report/text.js'
import { entryTable } from './report/validator-tables.js'

const lacking = paragraph("The fixture's witness does not hold it.")
/** The last second that a `Date` holds. */
const maxDate = 8_640_000_000_000n

export async function inspectCommand(
  path: string,
  flags: { block?: string; json?: boolean },
): Promise<ExitCode> {
  const block =
    flags.block === undefined ? undefined : new JsonReader(flags.block, '--block').quantity(64)
  const inspection = await inspect(readJsonFile(path), block)
  if (flags.json) printJson(inspection)
  else for (const line of renderText(documentOf(path, inspection))) print(line)
  return exitCodes.success
}

function documentOf(path: string, inspection: Inspection): ReportDocument {
  const { kind, chainId, network, block, hash, forks, v1, v2 } = inspection
  const later = forks.filter(({ time }) => time > inspection.timestamp)
  return {
    title: path,
    subtitle: kind === 'genesis' ? 'a genesis' : `a fixture, after block ${block}`,
    sections: [
      {
        title: 'Chain',
        parts: [
          facts({
            'Chain id': network ? `${chainId} (${network})` : String(chainId),
            'Epoch length': grouped(inspection.epochLength),
            Time: timeText(inspection.timestamp),
            Fork: inspection.hardfork,
            'State root': inspection.stateRoot,
            ...(hash && { 'Block hash': hash }),
          }),
        ],
      },
      {
        title: 'Later forks',
        parts: [
          facts(Object.fromEntries(later.map(({ hardfork, time }) => [hardfork, timeText(time)]))),
        ],
      },
      {
        title: 'Validators in V1',
        parts: v1 ? [paragraph(`The owner is ${v1.owner}.`), entryTable(v1.validators)] : [lacking],
      },
      { title: 'Validators in V2', parts: v2 ? v2Parts(v2) : [lacking] },
      { title: 'Tokens', parts: [tokenTable(inspection)] },
      { title: 'DKG outcome', parts: [outcomePart(inspection)] },
    ],
  }
}

function facts(values: Readonly<Record<string, string>>): Part {
  return { kind: 'table', head: ['', ''], rows: Object.entries(values).map((cells) => ({ cells })) }
}

function timeText(seconds: bigint): string {
  if (seconds > maxDate) return String(seconds)
  return `${seconds} (${new Date(Number(seconds) * 1000).toISOString().replace('.000', '')})`
}

function v2Parts({
  owner,
  initialized,
  initializedAtHeight,
  validators,
}: NonNullable<Inspection['v2']>): Part[] {
  if (owner === zeroAddress && !initialized) return [paragraph('The migration has not begun.')]
  const state = initialized
    ? `It was initialized in block ${initializedAtHeight}`
    : 'The migration is under way'
  return [paragraph(`${state}, and the owner is ${owner}.`), entryTable(validators)]
}

function tokenTable({ tokens }: Inspection): Part {
  if (tokens.length === 0) return paragraph('None.')
  const rows = tokens.map(({ address, token }) => {
    if (!token) return { cells: [address, '?', '?', figure('?')], details: ['not in the witness'] }
    const { name, symbol, currency, totalSupply, quoteToken, transferPolicyId, paused } = token
    const traits = [
      JSON.stringify(name),
      `policy ${transferPolicyId}`,
      quoteToken !== zeroAddress && `quoted in ${quoteToken}`,
      paused && 'paused',
    ]
    return {
      cells: [address, symbol, currency, figure(tokenAmount(totalSupply))],
      details: [traits.filter(Boolean).join(', ')],
    }
  })
  return { kind: 'table', head: ['Address', 'Symbol', 'Currency', 'Supply'], rows }
}

function outcomePart({ outcome }: Inspection): Part {
  if (!outcome) return paragraph('No header here carries one.')
  const { block, epoch, threshold, players, groupKey = '' } = outcome
  const keys = (name: string, set: readonly Hex[]): string[][] => {
    if (set !== players && set.join() === players.join()) return [[name, 'the committee']]
    return set.length === 0 ? [[name, 'none']] : set.map((key, at) => [at === 0 ? name : '', key])
  }
  const rows = [
    ['Epoch', `${epoch}, from block ${block}`],
    ['Threshold', `${threshold} of ${players.length}`],
    ['Group key', groupKey],
    ...keys('Committee', players),
    ...keys('Next players', outcome.nextPlayers),
    ...keys('Dealers', outcome.dealers),
    ...keys('Revealed', outcome.revealed),
    ['Next ceremony', outcome.isNextFullDkg ? 'makes a new group key' : 'reshares'],
  ]
  return { kind: 'table', head: ['', ''], rows: rows.map((cells) => ({ cells })) }
}
