import { expect, type TestAPI } from 'vitest'
import { defaultTest, type TempoFixtures, testWith } from './fixture.js'
import { toEmit } from './to-emit.js'
import { toRevertWith } from './to-revert-with.js'

expect.extend({ toEmit, toRevertWith })

/** vitest's `test`, with a fresh chain and a viem client for each test. */
export const test: TestAPI<TempoFixtures> = defaultTest

export type { TempoMatchers } from './matcher-types.js'
export { expect, type TempoFixtures, testWith }
