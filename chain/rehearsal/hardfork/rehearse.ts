import { InputError } from '../../../protocol/errors.js'
import { type Hardfork, parseHardfork } from '../../../protocol/hardforks.js'
import { type InputFile, readInput, strictObject } from '../../../protocol/input/arguments.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import type { Fixture } from '../../replay/fixture.js'
import { readFixture } from '../../replay/read-fixture.js'
import { count } from '../wording.js'
import { recordLive } from './live.js'
import {
  changeKinds,
  type GroupReport,
  type HardforkReport,
  type TransactionReport,
} from './report.js'
import { type TrialSettings, Trials } from './trials.js'

export interface HardforkOptions {
  readonly fixture?: InputFile | undefined
  /** In place of a fixture: the endpoint whose blocks are recorded and rehearsed. */
  readonly forkUrl?: string | undefined
  /** The last of those blocks. The endpoint's latest by default. */
  readonly forkBlockNumber?: number | bigint | undefined
  /** How many. 100 by default. */
  readonly blocks?: number | bigint | undefined
  /** The fork to compare with, in any letter case. */
  readonly to: string
  /** Keeps each block's recorded base fee, as if wallets had priced for the other fork. */
  readonly keepBaseFee?: boolean | undefined
  /** Adds the other fork's side to the report, as a fixture. */
  readonly withFixture?: boolean | undefined
  readonly onProgress?: ((message: string) => void) | undefined
}

const optionNames = Object.keys({
  fixture: true,
  forkUrl: true,
  forkBlockNumber: true,
  blocks: true,
  to: true,
  keepBaseFee: true,
  withFixture: true,
  onProgress: true,
} satisfies Record<keyof HardforkOptions, true>)

/** `name` is what messages call the fixture. */
export async function rehearseHardfork(
  options: HardforkOptions,
  name = 'fixture',
): Promise<HardforkReport> {
  const reader = strictObject(new JsonReader(options, 'options'), optionNames)
  const to = parseHardfork(reader.field('to').string())
  const settings = { ...options, to }
  if (reader.optional('forkUrl')) {
    if (reader.optional('fixture')) throw new InputError('give a fixture or forkUrl, not both')
    return rehearseLive(reader, settings)
  }
  const misplaced = reader.optional('forkBlockNumber') ?? reader.optional('blocks')
  if (misplaced) throw misplaced.error('needs the option forkUrl')
  const fixture = readFixture(readInput(reader.field('fixture').value, name))
  return reportOf(await runTrials(fixture, settings), fixture, name, to)
}

type Settings = TrialSettings & Pick<HardforkOptions, 'onProgress'>

/** Runs again for as long as the endpoint gives state that only the other fork reads. */
async function rehearseLive(options: JsonReader, settings: Settings): Promise<HardforkReport> {
  const live = await recordLive(options, settings.onProgress)
  for (let { fixture } = live; ; ) {
    const trials = await runTrials(fixture, settings)
    const wider = await live.widen(fixture, trials.misses)
    if (!wider) return reportOf(trials, fixture, live.name, settings.to)
    fixture = wider
  }
}

async function runTrials(fixture: Fixture, settings: Settings): Promise<Trials> {
  const { onProgress } = settings
  const trials = new Trials(fixture, settings)
  for (const [index, block] of fixture.blocks.entries()) {
    onProgress?.(`block ${index + 1} of ${fixture.blocks.length}`)
    await trials.runBlock(block)
  }
  return trials
}

function reportOf(trials: Trials, fixture: Fixture, source: string, to: Hardfork): HardforkReport {
  const all = trials.transactions
  if (all.length === 0)
    throw new InputError(`${source}: has no transaction to rehearse, system transactions aside`)

  const differing = all.filter(({ changes }) => changes.length > 0)
  const broken = all.filter((each) => each.broken).length
  const undetermined = all.filter(({ after }) => !after).length
  const changed = differing.length - broken - undetermined
  const total = count(all.length, 'transaction')
  const verdict = [
    broken > 0
      ? `${broken} of ${total} succeeded and would fail under ${to}.`
      : undetermined === 0 && `Of ${total}, every one that succeeded still does under ${to}.`,
    undetermined > 0 && `For ${undetermined} of ${total} the fixture lacks state that ${to} reads.`,
    changed > 0 && `${count(changed, 'changes', 'change')} in other ways.`,
  ]
    .filter(Boolean)
    .join(' ')
  const { recorder } = trials
  return {
    ok: broken + undetermined === 0,
    verdict,
    source,
    from: [...trials.ownForks],
    to,
    totals: {
      blocks: fixture.blocks.length,
      transactions: all.length,
      broken,
      undetermined,
      changed,
      unchanged: all.length - differing.length,
    },
    groups: groupsOf(all),
    transactions: differing,
    notes: [
      `Each transaction runs under ${to} on the state that it had in the recording, so one change causes no others, and changes do not add up.`,
      trials.baseFees.note,
      'Logs and storage that differ only by the size of the fee are not listed. System transactions are not compared.',
      ...trials.warnings.map((warning) => `${warning}.`),
      ...(recorder?.leftOut
        ? [
            `The saved fixture leaves out ${count(recorder.leftOut, 'transaction')} that a bare block cannot reproduce.`,
          ]
        : []),
    ],
    ...(recorder && { fixture: recorder.toJson(`${fixture.name ?? source} under ${to}`, verdict) }),
  }
}

/** The groups with the most broken transactions come first. */
function groupsOf(transactions: readonly TransactionReport[]): GroupReport[] {
  const byTarget = new Map<string, [TransactionReport, ...TransactionReport[]]>()
  for (const transaction of transactions) {
    const key = `${transaction.address} ${transaction.function}`
    const members = byTarget.get(key)
    if (members) members.push(transaction)
    else byTarget.set(key, [transaction])
  }
  const gravity = ({ changes }: GroupReport): number =>
    [...changeKinds, undefined].findIndex((kind) => !kind || changes[kind])
  return [...byTarget.values()]
    .map(groupOf)
    .sort((left, right) => right.broken - left.broken || gravity(left) - gravity(right))
}

function groupOf(members: readonly [TransactionReport, ...TransactionReport[]]): GroupReport {
  const [{ address, contract, function: name }] = members
  const alike = members.filter(
    (each) => each.before.status === 'success' && each.after?.status === 'success',
  )
  const sum = (side: 'before' | 'after', figure: 'gasUsed' | 'fee'): bigint =>
    alike.reduce((total, each) => total + BigInt(each[side]?.[figure] ?? 0), 0n)
  const counts = changeKinds.map((kind) => [
    kind,
    members.filter(({ changes }) => changes.some((change) => change.kind === kind)).length,
  ])
  return {
    address,
    contract,
    function: name,
    transactions: members.length,
    broken: members.filter(({ broken }) => broken).length,
    changes: Object.fromEntries(counts.filter(([, amount]) => amount)),
    gas: { before: Number(sum('before', 'gasUsed')), after: Number(sum('after', 'gasUsed')) },
    fees: { before: String(sum('before', 'fee')), after: String(sum('after', 'fee')) },
  }
}
