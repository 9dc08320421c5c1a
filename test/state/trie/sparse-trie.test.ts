import { describe, expect, test } from 'vitest'
import { type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { keccak256, keccak256Hex } from '../../../protocol/hash.js'
import { encodeRlp, type RlpInput } from '../../../protocol/rlp.js'
import * as surface from '../../../state/trie/index.js'
import { referenceTrie, rootOf, thrownBy } from './reference-trie.js'

const { InvalidTrieNodeError, MissingTrieNodeError, SparseTrie, Witness } = surface

const long = new Uint8Array(40).fill(7)
const entriesOf = (...keys: Hex[]) =>
  keys.map((key) => [hexToBytes(key), new Uint8Array(40).fill(Number(key) % 251)] as const)
const removalOf = (key: Hex) => [hexToBytes(key), undefined] as const

/** A trie over `keys` of which only the way to `known` can be revealed. */
function partialTrie(keys: Hex[], known: Hex) {
  const full = SparseTrie.empty().update(entriesOf(...keys))
  const witness = new Witness({ nodes: full.proof(hexToBytes(known)) })
  return { full, witness, partial: SparseTrie.fromRoot(full.root, witness) }
}

test('the subpath exports these names and no others', () => {
  expect(Object.keys(surface).sort()).toEqual([
    'InvalidCodeError',
    'InvalidProofError',
    'InvalidTrieNodeError',
    'MissingCodeError',
    'MissingTrieNodeError',
    'SparseTrie',
    'Witness',
    'WorldState',
    'orderedTrieRoot',
  ])
})

test('the empty key and a key longer than the encoding buffer hold values', async () => {
  const entries = [new Uint8Array(), Uint8Array.of(1), new Uint8Array(5000).fill(1)].map(
    (key) => [key, long] as const,
  )
  const trie = SparseTrie.empty().update(entries)

  expect(trie.root).toBe(rootOf(await referenceTrie(entries)))
  expect([...trie.entries()]).toEqual(entries)
})

test('writing to a buffer that went in or came out leaves the trie as it was', () => {
  const [key, value] = [Uint8Array.of(1), Buffer.from(long)]
  const trie = SparseTrie.empty().update([[key, value]])
  value.fill(0)
  trie.get(key)!.fill(0)
  for (const [, listed] of trie.entries()) listed.fill(0)

  expect(trie.get(key)).toEqual(long)
})

test('a root that is no hash is refused', () => {
  expect(() => SparseTrie.fromRoot('0x1234', new Witness())).toThrow(InputError)
})

describe('blinded nodes', () => {
  test('a read names the node that it lacks', () => {
    const { full, partial } = partialTrie(['0xab10', '0xab20'], '0xab10')
    const error = thrownBy(() => partial.get(hexToBytes('0xab20')))
    const hash = keccak256Hex(full.proof(hexToBytes('0xab20')).at(-1)!)

    expect(error).toBeInstanceOf(MissingTrieNodeError)
    expect(error).toMatchObject({ owner: undefined, path: 'ab2', hash, isSibling: false })
    expect(error.message).toBe(`missing trie node ${hash} at path ab2`)
  })

  test('a removal that lacks its sibling changes nothing and can be retried', async () => {
    const { full, partial, witness } = partialTrie(['0x10', '0x20'], '0x10')

    expect(thrownBy(() => partial.update([removalOf('0x10')]))).toMatchObject({
      path: '2',
      key: '10',
      isSibling: true,
    })
    expect([[hexToBytes('0x10'), partial.get(hexToBytes('0x10'))]]).toEqual(entriesOf('0x10'))
    witness.add({ nodes: full.proof(hexToBytes('0x20')) })
    expect(partial.update([removalOf('0x10')]).root).toBe(
      rootOf(await referenceTrie(entriesOf('0x20'))),
    )
  })

  test('a removal needs no sibling when a later insert keeps the branch', async () => {
    const { partial } = partialTrie(['0x10', '0x20'], '0x10')

    expect(partial.update([removalOf('0x10'), ...entriesOf('0x30')]).root).toBe(
      rootOf(await referenceTrie(entriesOf('0x20', '0x30'))),
    )
  })

  test.each(['0x20', '0x1200', '0x1120'] as const)(
    'inserting %s splits an extension without its child',
    async (key) => {
      const { partial, witness } = partialTrie(['0x1111', '0x1112'], key)

      expect(witness.nodes).toHaveLength(1)
      expect(partial.update(entriesOf(key)).root).toBe(
        rootOf(await referenceTrie(entriesOf('0x1111', '0x1112', key))),
      )
    },
  )

  test('a node is fetched once for all versions that share it, and iteration keeps none', () => {
    const { full, witness } = partialTrie(['0x10', '0x20'], '0x10')
    witness.add({ nodes: full.proof(hexToBytes('0x20')) })
    const paths: string[] = []
    const trie = SparseTrie.fromRoot(full.root, {
      node: (request) => (paths.push(request.path) ? witness.node(request) : undefined),
    })

    expect([...trie.entries()]).toHaveLength(2)
    expect(paths.splice(0)).toEqual(['', '1', '2'])
    trie.get(hexToBytes('0x10'))
    trie.update(entriesOf('0x30')).get(hexToBytes('0x10'))
    expect(paths).toEqual(['', '1'])
  })
})

describe('bad nodes', () => {
  test.each(['', 'ab', 'ab1'])('a changed node at path "%s" is refused and not kept', (path) => {
    const { full, witness } = partialTrie(['0xab10', '0xab20'], '0xab10')
    let tampers = true
    const trie = SparseTrie.fromRoot(full.root, {
      node(request) {
        const node = witness.node(request)!
        return tampers && request.path === path ? node.with(-2, node.at(-2)! ^ 1) : node
      },
    })
    const error = thrownBy(() => trie.get(hexToBytes('0xab10')))

    expect(error).toBeInstanceOf(InvalidTrieNodeError)
    expect(error).toMatchObject({ path, message: expect.stringContaining('it hashes to') })
    tampers = false
    expect(trie.get(hexToBytes('0xab10'))).toEqual(entriesOf('0xab10')[0][1])
  })

  const shortLeaf: RlpInput = ['0x30', '0x01']
  const longLeaf: RlpInput = ['0x30', long]
  const hashOf = (node: RlpInput) => keccak256(encodeRlp(node))
  const branchOf = (...children: RlpInput[]): RlpInput =>
    Array.from({ length: 17 }, (_, index) => children[index] ?? '0x')

  test.each<[string, RlpInput]>([
    ['must be a list', long],
    ['2 or 17 items', ['0x20', '0x01', '0x01']],
    ['hex-prefix', ['0x', '0x01']],
    ['hex-prefix', ['0x40', '0x01']],
    ['hex-prefix', ['0x21', '0x01']],
    ['a leaf must have a value', ['0x2000', '0x']],
    ['whole number of bytes', shortLeaf],
    ['must have a path and a child', ['0x00', hashOf(longLeaf)]],
    ['must have a path and a child', ['0x10', '0x']],
    ['must lead to a branch', ['0x10', shortLeaf]],
    ['must lead to a branch', ['0x10', hashOf(longLeaf)]],
    ['at least two entries', branchOf(shortLeaf)],
    ['must have 32 bytes', branchOf(shortLeaf, '0x1234')],
    ['must have under 32 bytes', branchOf(shortLeaf, longLeaf)],
    ['must be embedded', branchOf(hashOf(shortLeaf), shortLeaf)],
  ])('a node that matches its hash is still refused: %s', (reason, root) => {
    const nodes = [root, shortLeaf, longLeaf].map(encodeRlp)
    const trie = SparseTrie.fromRoot(keccak256Hex(nodes[0]), new Witness({ nodes }))
    const error = thrownBy(() => trie.get(Uint8Array.of(0)))

    expect(error).toBeInstanceOf(InvalidTrieNodeError)
    expect(error.message).toContain(reason)
  })
})
