import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { hexToBytes, utf8ToBytes } from '../../../protocol/bytes.js'
import { keccak256 } from '../../../protocol/hash.js'
import { SparseTrie } from '../../../state/trie/index.js'
import { describeShared, sharedPath } from '../../support/shared.js'

const load = (file: string) =>
  JSON.parse(readFileSync(sharedPath('ethereum-tests', 'TrieTests', file), 'utf8'))
const toBytes = (text: string) => (text.startsWith('0x') ? hexToBytes(text) : utf8ToBytes(text))

describeShared('the trie tests of ethereum/tests', () => {
  test.each([
    { file: 'trietest.json', hashesKeys: false },
    { file: 'trietest_secureTrie.json', hashesKeys: true },
    { file: 'trieanyorder.json', hashesKeys: false },
    { file: 'trieanyorder_secureTrie.json', hashesKeys: true },
    { file: 'hex_encoded_securetrie_test.json', hashesKeys: true },
  ])('$file, as one batch and one by one', ({ file, hashesKeys }) => {
    const vectors = Object.entries<any>(load(file))
    expect(vectors.length).toBeGreaterThan(0)
    for (const [name, vector] of vectors) {
      const isOrdered = Array.isArray(vector.in)
      const entries = (isOrdered ? vector.in : Object.entries(vector.in)).map(([key, value]) => [
        hashesKeys ? keccak256(toBytes(key)) : toBytes(key),
        value === null ? undefined : toBytes(value),
      ])
      for (const order of isOrdered ? [entries] : [entries, entries.toReversed()]) {
        const stepwise = order.reduce((trie, entry) => trie.update([entry]), SparseTrie.empty())
        expect(stepwise.root, name).toBe(vector.root)
        expect(SparseTrie.empty().update(order).root, name).toBe(vector.root)
      }
    }
  })

  test('trietestnextprev.json', () => {
    const { basic } = load('trietestnextprev.json')
    const trie = SparseTrie.empty().update(basic.in.map((key) => [toBytes(key), toBytes(key)]))
    const keysFrom = (start: string) =>
      Array.from(trie.entries(toBytes(start)), ([key]) => new TextDecoder().decode(key))

    expect(basic.tests.length).toBeGreaterThan(0)
    for (const [key, previous, next] of basic.tests) {
      const rest = keysFrom(key)
      expect(rest.find((other) => other !== key) ?? '', key).toBe(next)
      expect(keysFrom('').findLast((other) => !rest.includes(other)) ?? '', key).toBe(previous)
    }
  })
})
