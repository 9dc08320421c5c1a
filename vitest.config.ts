import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // The source keeps no state in modules, and importing viem anew for each file takes seconds.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
})
