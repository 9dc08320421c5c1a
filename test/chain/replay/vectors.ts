import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { readFixture } from '../../../chain/replay/read-fixture.js'
import { type ReplayOptions, replayFixture } from '../../../chain/replay/replay-fixture.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { readJsonFile } from '../../../scripts/cli/files.js'

export const vectorsFolder = fileURLToPath(new URL('../../vectors', import.meta.url))

/** A vector as plain JSON, for a test to change. */
export function loadVector(name: string): any {
  return JSON.parse(gunzipSync(readFileSync(join(vectorsFolder, `${name}.json.gz`))).toString())
}

export async function replayJson(json: unknown, options?: ReplayOptions): Promise<any> {
  return replayFixture(readFixture(new JsonReader(json, 'fixture.json')), options)
}

const parts = 4

/** Every vector falls into one part, and each part has a test file, so that all cores have work. */
export function testVectors(part: 1 | 2 | 3 | 4): void {
  const files = readdirSync(vectorsFolder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.json.gz'))
    .sort()
    .filter((_, index) => index % parts === part - 1)

  test.each(files)('%s replays as recorded', async (file) => {
    const fixture = readFixture(readJsonFile(join(vectorsFolder, file)))
    expect(await replayFixture(fixture)).toEqual({ status: 'passed' })
  })
}
