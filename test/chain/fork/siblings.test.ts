import { expect, test } from 'vitest'
import { findKeyUnder } from '../../../chain/fork/siblings.js'
import { hexToBytes } from '../../../protocol/bytes.js'
import { keccak256Hex } from '../../../protocol/hash.js'

test.each([
  ['0', 20],
  ['f3', 32],
  ['a0c', 20],
  ['1a81', 32],
] as const)('a key is found whose hash starts with %s', async (path, size) => {
  const key = hexToBytes(await findKeyUnder(path, size))
  expect(key).toHaveLength(size)
  expect(keccak256Hex(key).slice(2, 2 + path.length)).toBe(path)
})
