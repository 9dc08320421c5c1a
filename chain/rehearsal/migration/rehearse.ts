import { InputError } from '../../../protocol/errors.js'
import { readGenesis } from '../../../protocol/genesis.js'
import { type InputFile, readInput, strictObject } from '../../../protocol/input/arguments.js'
import { quote } from '../../../protocol/input/json-path.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { exportFixture } from '../../recording.js'
import { count } from '../wording.js'
import { compareContracts, reportEntries } from './entries.js'
import { examplePayments, examplePlan, exampleValidators } from './example.js'
import { judge } from './findings.js'
import { liveGenesis } from './live.js'
import { readContracts } from './migrator.js'
import { readNext } from './operator.js'
import { emptyPlan, type Plan, readPlan } from './plan.js'
import type { MigrationReport } from './report.js'
import { MigrationRun } from './run.js'
import { genesisBeforeT2, genesisSource, type MigrationSource } from './source.js'
import { readValidatorList } from './validator-list.js'

/** Without `genesis`, `validators` and `forkUrl`, the built-in example is rehearsed. */
export interface MigrationOptions {
  /** A `genesis.json` whose V1 contract holds the validators. */
  readonly genesis?: InputFile | undefined
  /** A list of V1 entries, as JSON or CSV. With `genesis`, they follow its own. */
  readonly validators?: InputFile | undefined
  /** In place of a genesis: the endpoint whose V1 contract holds the validators. */
  readonly forkUrl?: string | undefined
  /** The block to read it at. The endpoint's latest by default. */
  readonly forkBlockNumber?: number | bigint | undefined
  readonly plan?: InputFile | undefined
  /** Blocks in an epoch, or `'real'` for the chain's own. Short by default. */
  readonly epochLength?: number | bigint | 'real' | undefined
  /** Adds the chain to the report, as a fixture. */
  readonly withFixture?: boolean | undefined
  readonly onProgress?: ((message: string) => void) | undefined
}

/** What messages call the inputs. */
type InputNames = { readonly [Input in 'genesis' | 'validators' | 'plan']?: string | undefined }

const optionNames = Object.keys({
  genesis: true,
  validators: true,
  forkUrl: true,
  forkBlockNumber: true,
  plan: true,
  epochLength: true,
  withFixture: true,
  onProgress: true,
} satisfies Record<keyof MigrationOptions, true>)

export async function rehearseMigration(
  options: MigrationOptions,
  names: InputNames = {},
): Promise<MigrationReport> {
  const reader = strictObject(new JsonReader(options, 'options'), optionNames)
  const isExample = !['genesis', 'validators', 'forkUrl'].some((name) => reader.optional(name))
  const given = options.plan ?? (isExample ? examplePlan : undefined)
  const plan = given === undefined ? emptyPlan : readPlan(readInput(given, names.plan ?? 'plan'))
  const source = await openSource(reader, names, plan)
  try {
    return await rehearseOn(source, plan, options)
  } finally {
    await source.runtime.node.close()
  }
}

async function openSource(
  options: JsonReader,
  { genesis: genesisName = 'genesis', validators: listName = 'validators' }: InputNames,
  plan: Plan,
): Promise<MigrationSource> {
  const length = options.optional('epochLength')
  const epochLength = length?.value === 'real' ? 'real' : length?.quantity(32)
  if (typeof epochLength === 'bigint' && epochLength < 2n) {
    throw new InputError(`an epoch needs at least 2 blocks, not ${epochLength}`)
  }
  const [file, listed] = [options.optional('genesis'), options.optional('validators')]
  const live = await liveGenesis(options)
  const given = file ? readGenesis(readInput(file.value, genesisName)) : live?.genesis
  const genesis = given ?? genesisBeforeT2()
  if (!given && !listed) {
    const name = 'the built-in example'
    const validators = exampleValidators()
    const source = await genesisSource({ name, genesis, validators, plan, epochLength })
    return { ...source, traffic: examplePayments }
  }
  const { validators = [], ignored = [] } = listed ? readValidatorList(listed.value, listName) : {}
  const name = [live?.name, file && genesisName, listed && listName].filter(Boolean).join(' and ')
  const source = await genesisSource({ name, genesis, validators, plan, epochLength })
  const notes = [
    ...(live?.notes ?? []),
    ...(given ? [] : ['The list is put into V1 on a dev chain, whose first account is the owner.']),
    ...ignored.map((field) => `The field ${quote(field)} of ${listName} is not used.`),
  ]
  return { ...source, notes: [...notes, ...source.notes] }
}

export async function rehearseOn(
  source: MigrationSource,
  plan: Plan,
  { withFixture, onProgress }: MigrationOptions,
): Promise<MigrationReport> {
  const { node } = source.runtime
  const { chainId, epochLength } = node.chain.network.config
  const run = await MigrationRun.open(source, plan)
  await run.finish(onProgress)

  const { migrator, roster, operator } = run
  const { v1, v2 } = await readNext(node, readContracts)
  const { ending = { v1, v2 }, wasDoneEarlier } = migrator
  const validators = reportEntries(migrator.fates, ending, roster)
  const differences = compareContracts(validators, ending)
  const epochs = await run.records()
  const results = { validators, calls: operator.calls, differences, v1, v2, epochs }
  const found = [...run.findings, ...judge({ ...results, ending, wasDoneEarlier })]
  const errors = found.filter(({ severity }) => severity === 'error')
  const fromV2 = epochs.find((record) => record.source === 'v2')?.epoch

  const migrated = validators.filter(({ outcome }) => outcome === 'migrated').length
  const tally = `${migrated} of ${count(validators.length, 'entry', 'entries')} migrated`
  const end = fromV2 === undefined ? 'never comes from V2' : `comes from V2 in epoch ${fromV2}`
  const state = v2.initialized ? `the committee ${end}` : 'V2 is not initialized'
  const report: MigrationReport = {
    ok: errors.length === 0,
    verdict: `${tally}, and ${state}.`,
    source: source.name,
    chainId: Number(chainId),
    epochLength: Number(epochLength),
    findings: [...errors, ...found.filter(({ severity }) => severity === 'warning')],
    ...results,
    names: roster.namesByKey,
    milestones: {
      t2: run.t2Block,
      initialized: v2.initialized ? v2.initializedAtHeight : undefined,
      committeeFromV2: fromV2 === undefined ? undefined : fromV2 * Number(epochLength),
    },
    head: { number: Number(node.head.number), hash: node.head.hash },
    notes: [
      ...source.notes,
      ...(wasDoneEarlier ? ['V2 was already initialized, so only the plan is rehearsed.'] : []),
      ...run.notes,
      ...operator.notes,
      ...new Set(epochs.flatMap(({ warnings }) => warnings.map(asSentence))),
    ],
  }
  if (!withFixture) return report
  const labels = { name: 'migration rehearsal', description: `${source.name}: ${report.verdict}` }
  return { ...report, fixture: await exportFixture(node, labels) }
}

function asSentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`
}
