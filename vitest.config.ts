import { readFileSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { defineConfig } from 'vitest/config'
import { extractDocExamples } from './test/support/doc-examples.js'

extractDocExamples()

const { exports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'))

/** The manual's examples import the package by name, and get the source that the tests load. */
const alias = Object.entries<{ default?: string }>(exports).flatMap(([subpath, entry]) => {
  if (!entry.default) return []
  const source = entry.default.replace('./dist/', './').replace(/\.js$/, '.ts')
  return {
    find: new RegExp(`^tempo-sim${subpath.slice(1)}$`),
    replacement: fileURLToPath(new URL(source, import.meta.url)),
  }
})

export default defineConfig({
  resolve: { alias },
  test: {
    include: ['test/**/*.test.ts', '.examples/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    maxWorkers: availableParallelism(),
    // No test leaves state in a module, and importing viem anew for each file takes seconds.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
