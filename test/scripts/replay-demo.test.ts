import { spawnSync } from 'node:child_process'
import { tmpdir } from 'node:os'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'

test('the demo shows four validators migrating, from any folder', () => {
  const script = fileURLToPath(new URL('../../dist/scripts/start.js', import.meta.url))
  const { status, stdout } = spawnSync(process.execPath, [script], {
    cwd: tmpdir(),
    encoding: 'utf8',
  })
  expect(status).toBe(0)
  expect(stdout.match(/ValidatorMigrated/g)).toHaveLength(4)
  expect(stdout).toContain('Initialized(height: 5)')
})
