import { availableParallelism } from 'node:os'
import { InputError } from '../protocol/errors.js'
import { type ExitCode, exitCodes } from './cli/exit.js'
import { findFiles, refuseOverwrite, writeOutputFile } from './cli/files.js'
import type { Shard } from './cli/options.js'
import { ProgressLine } from './cli/progress.js'
import { print, printError, printJson, printWarning } from './cli/terminal.js'
import { planTasks, runTasks } from './replay-jobs.js'
import { formatDifference, formatJunit, formatTally, type Tally } from './replay-report.js'
import type { CaseReport } from './replay-task.js'

interface ReplayCommandOptions {
  readonly filter?: string
  readonly jobs?: number
  readonly shard?: Shard
  readonly junit?: string
  readonly json?: boolean
}

const fixtureName = /\.json(\.gz)?$/i
const maxJobs = 256
/** A thread takes about as long to start as this many small files take to run. */
const filesPerJob = 16

export async function replay(paths: string[], options: ReplayCommandOptions): Promise<ExitCode> {
  // In `--junit *.json` the flag takes the first fixture.
  if (options.junit && fixtureName.test(options.junit)) {
    throw new InputError(
      `--junit would write XML to ${options.junit}: name a file such as report.xml`,
    )
  }
  const files = findFiles(paths, fixtureName)
  if (options.junit) refuseOverwrite(files, [options.junit])
  if (files.length === 0) throw new InputError(`no .json or .json.gz file in ${paths.join(', ')}`)
  const jobs =
    options.jobs ?? Math.min(availableParallelism(), Math.ceil(files.length / filesPerJob))
  if (jobs > maxJobs) throw new InputError(`--jobs must be at most ${maxJobs}`)
  const plan = planTasks(files, { ...options, jobs })

  const reports: CaseReport[] = []
  const tally: Tally = { passed: 0, failed: 0, skipped: 0, error: 0 }
  const progress = new ProgressLine()
  let filesDone = 0
  for await (const ofFile of runTasks(plan, jobs)) {
    progress.clear()
    for (const report of ofFile) {
      reports.push(report)
      tally[report.status]++
      printProblems(report, options)
    }
    progress.show(`${++filesDone}/${plan.length} files: ${formatTally(tally)}`)
  }
  progress.clear()

  const ranNothing = tally.passed + tally.failed + tally.error === 0
  if (ranNothing) printError(whyNothingRan(tally, options))
  const { passed, failed, skipped, error: errors } = tally
  if (options.json) printJson({ passed, failed, skipped, errors, cases: reports })
  else print(...skipReasons(reports), formatTally(tally))
  if (options.junit !== undefined) writeOutputFile(options.junit, formatJunit(reports, tally))

  if (errors > 0 || ranNothing) return exitCodes.badInput
  return failed > 0 ? exitCodes.checkFailed : exitCodes.success
}

function printProblems(report: CaseReport, { json }: ReplayCommandOptions): void {
  const { file, name } = report
  for (const warning of report.warnings) printWarning(`${file}: ${warning}`)
  if (report.status === 'error') printError(report.message)
  if (report.status !== 'failed' || json) return
  const lines = formatDifference(report.difference).map((line) => `  ${line}`)
  print(name === file ? `FAIL ${file}` : `FAIL ${name} (${file})`, ...lines, '')
}

function skipReasons(reports: readonly CaseReport[]): string[] {
  const counts = new Map<string, number>()
  for (const report of reports) {
    if (report.status === 'skipped') counts.set(report.reason, (counts.get(report.reason) ?? 0) + 1)
  }
  return Array.from(counts, ([reason, count]) => `SKIP ${count}: ${reason}`)
}

function whyNothingRan({ skipped }: Tally, { filter, shard }: ReplayCommandOptions): string {
  if (skipped > 0) return 'no fixture could be run: every one was skipped'
  const inShard = shard ? ` in shard ${shard.index + 1}/${shard.count}` : ''
  return `no fixture${inShard}${filter === undefined ? '' : ` matches --filter ${filter}`}`
}
