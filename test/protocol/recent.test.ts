import { expect, test, vi } from 'vitest'
import { rememberingRecent, rememberingRecentWords } from '../../protocol/recent.js'

test('words that differ only in their high bits, or in being there, get results of their own', () => {
  const spell = rememberingRecentWords((first, second) => `${first},${second}`)
  const words = [0n, 1n, 2n ** 64n, 2n ** 64n + 1n, 2n ** 255n]

  for (const first of [...words, ...words]) {
    for (const second of [undefined, ...words])
      expect(spell(first, second)).toBe(`${first},${second}`)
  }
})

test('a result is worked out once while it is recent, and again after many others', () => {
  const lengthOf = vi.fn((key: string) => key.length)
  const remembered = rememberingRecent(lengthOf)

  expect([remembered('key'), remembered('key')]).toEqual([3, 3])
  expect(lengthOf).toHaveBeenCalledOnce()

  for (let other = 0; other < 5000; other++) remembered(`${other}`)
  remembered('key')
  expect(lengthOf).toHaveBeenLastCalledWith('key')
})
