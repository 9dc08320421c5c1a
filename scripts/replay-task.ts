import type { CaseResult, ReplayCase } from '../chain/replay/case.js'
import { casesOf } from '../chain/replay/cases.js'
import { TempoSimError } from '../protocol/errors.js'
import { readJsonFile } from './cli/files.js'
import type { Shard } from './cli/options.js'

/** A share of one file's cases: those at `index`, `index + count` and so on. */
export interface ReplayTask {
  readonly file: string
  readonly share: Shard
  readonly filter: string | undefined
}

/** `error` is for a file or a case that could not be read or run. */
export type CaseReport = (CaseResult | { readonly status: 'error'; readonly message: string }) & {
  readonly file: string
  /** The case's position in its file. */
  readonly index: number
  readonly name: string
  readonly warnings: readonly string[]
}

export async function runTask({ file, share, filter }: ReplayTask): Promise<CaseReport[]> {
  const warnings: string[] = []
  let cases: ReplayCase[]
  try {
    cases = await casesOf(readJsonFile(file), { onWarning: (message) => warnings.push(message) })
  } catch (error) {
    const report = { file, index: 0, name: file, ...errorResult(error, file), warnings }
    // Every share of the file meets the same fault, and one report of it is enough.
    return share.index === 0 ? [report] : []
  }
  const reports: CaseReport[] = []
  for (const [index, replayCase] of cases.entries()) {
    const { name } = replayCase
    if (index % share.count !== share.index || !matches(name, filter)) continue
    const result = await replayCase.run().catch((error: unknown) => errorResult(error, file))
    reports.push({ file, index, name, ...result, warnings: warnings.splice(0) })
  }
  return reports
}

function errorResult(error: unknown, file: string): { status: 'error'; message: string } {
  if (!(error instanceof TempoSimError))
    throw new Error(`fault in replaying ${file}`, { cause: error })
  const { message } = error
  return { status: 'error', message: message.startsWith(file) ? message : `${file}: ${message}` }
}

/** Ethereum's case names are full of brackets, so a name that is pasted in must match as text. */
function matches(name: string, filter: string | undefined): boolean {
  if (filter === undefined || name.includes(filter)) return true
  try {
    return new RegExp(filter).test(name)
  } catch {
    return false
  }
}
