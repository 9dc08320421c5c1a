import { NotImplementedError } from '../../protocol/errors.js'
import type { JsonReader } from '../../protocol/input/reader.js'
import type { CaseResult, ReplayCase } from './case.js'
import type { Fixture } from './fixture.js'
import { checkFixtureFormat, readFixture } from './read-fixture.js'
import { type ReplayOptions, replayFixture } from './replay-fixture.js'

/** The cases of a file, in whichever of the known formats it is. */
export async function casesOf(json: JsonReader, options?: ReplayOptions): Promise<ReplayCase[]> {
  if (isBlockchainTestFile(json)) {
    const { blockchainTestCases } = await import('./ethereum/cases.js')
    return blockchainTestCases(json)
  }
  checkFixtureFormat(json)
  const name = json.optional('name')?.string() || (json.source ?? 'fixture')
  return [{ name, run: () => runFixture(json, options) }]
}

/** Ethereum's files name no format: they map the names of cases to objects with these fields. */
function isBlockchainTestFile(json: JsonReader): boolean {
  const marks = ['genesisRLP', 'genesisBlockHeader', 'lastblockhash']
  return (
    !json.optional('format') &&
    json.entries().some(([, { value }]) => marks.some((mark) => mark in Object(value)))
  )
}

async function runFixture(json: JsonReader, options?: ReplayOptions): Promise<CaseResult> {
  let fixture: Fixture
  try {
    fixture = readFixture(json)
  } catch (error) {
    if (!(error instanceof NotImplementedError)) throw error
    return {
      status: 'skipped',
      reason: error.cause instanceof Error ? error.cause.message : error.message,
    }
  }
  return replayFixture(fixture, options)
}
