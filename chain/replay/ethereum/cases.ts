import type { JsonReader } from '../../../protocol/input/reader.js'
import type { CaseResult, ReplayCase } from '../case.js'
import { runCase } from './run-case.js'
import { readCase } from './test-case.js'

/** The cases of a file in the blockchain-test format. Each is read only when it runs. */
export function blockchainTestCases(json: JsonReader): ReplayCase[] {
  return json.entries().map(([name, value]) => ({ name: name.string(), run: () => replay(value) }))
}

async function replay(json: JsonReader): Promise<CaseResult> {
  const network = json.field('network').string()
  const testCase = readCase(json)
  if (!testCase) return { status: 'skipped', reason: `the fork ${network} is not implemented` }
  const difference = await runCase(testCase)
  return difference ? { status: 'failed', difference } : { status: 'passed' }
}
