import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, test } from 'vitest'

const sharedFolder = fileURLToPath(new URL('../../../shared', import.meta.url))

/** A path inside the outside test data, which lies beside the checkout. */
export function sharedPath(...parts: string[]): string {
  return join(sharedFolder, ...parts)
}

/** A suite that reads `../shared`. Without the folder it is skipped, or fails under `.ci/run`. */
export function describeShared(name: string, body: () => void): void {
  if (existsSync(sharedFolder)) {
    describe(name, body)
    return
  }
  test(name, ({ skip }) => {
    const reason = 'needs the outside test data in ../shared'
    if (process.env.TEMPO_SIM_REQUIRE_SHARED) throw new Error(`${name} ${reason}`)
    console.warn(`Skipped: ${name} ${reason}`)
    skip(reason)
  })
}
