import { expect, test } from 'vitest'
import { encodeRlp } from '../../../protocol/rlp.js'
import { orderedTrieRoot } from '../../../state/trie/index.js'
import { referenceTrie, rootOf } from './reference-trie.js'

// The RLP of an index changes its form at 1, 128 and 256, and that of a value at 56, 256 and 65,536.
test.each([
  ...[0, 1, 2, 17, 128, 129, 257].map((count) => ({ count, size: 40 })),
  ...[1, 28, 29, 55, 56, 255, 256, 3_500, 4_096, 65_536].map((size) => ({ count: 3, size })),
  { count: 1, size: 1 },
])('$count items of $size bytes have the root that @ethereumjs/mpt gives', async (row) => {
  const items = Array.from({ length: row.count }, (_, index) =>
    new Uint8Array(row.size).fill(index + 0x7f),
  )
  const reference = await referenceTrie(items.map((item, at) => [encodeRlp(BigInt(at)), item]))

  expect(orderedTrieRoot(items)).toBe(rootOf(reference))
})
