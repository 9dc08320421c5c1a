import { readdirSync, readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { blockchainTestCases } from '../../../chain/replay/ethereum/cases.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { sharedPath } from '../../support/shared.js'

const suitePath = (...parts: string[]) => sharedPath('ethereum-tests', 'BlockchainTests', ...parts)

/** The cases of one file of ethereum/tests, by name. */
export function loadCases(...path: string[]): Record<string, any> {
  return JSON.parse(gunzipSync(readFileSync(suitePath(...path))).toString())
}

/** The first difference in a case, or 'passed' or 'skipped'. */
export async function replayCase(json: unknown) {
  const result = await blockchainTestCases(new JsonReader({ case: json }))[0]!.run()
  return result.status === 'failed' ? result.difference : result.status
}

/** A test for each folder: it holds the given number of cases, and all of them pass. */
export function testFolders(parent: string, caseCounts: Record<string, number>): void {
  test('no folder is left out', () => {
    expect(readdirSync(suitePath(parent)).sort()).toEqual(Object.keys(caseCounts).sort())
  })

  test.each(Object.entries(caseCounts))('%s: %i cases', async (folder, count) => {
    const files = readdirSync(suitePath(parent, folder), { recursive: true, encoding: 'utf8' })
    const results: [string, unknown][] = []
    for (const file of files.filter((name) => name.endsWith('.json.gz'))) {
      for (const [name, json] of Object.entries(loadCases(parent, folder, file))) {
        results.push([name, await replayCase(json)])
      }
    }
    expect(results.filter(([, result]) => result !== 'passed')).toEqual([])
    expect(results).toHaveLength(count)
  })
}
