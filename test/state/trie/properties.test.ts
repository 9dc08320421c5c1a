import { createMerkleProof, verifyMerkleProof } from '@ethereumjs/mpt'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { bytesToHex, type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { emptyTrieRoot } from '../../../protocol/hash.js'
import { bytesCodec } from '../../../state/trie/codecs.js'
import { MissingTrieNodeError, SparseTrie, Witness } from '../../../state/trie/index.js'
import { Trie } from '../../../state/trie/trie.js'
import { loadNode, nodesByPath, referenceTrie, rootOf, saveNodes } from './reference-trie.js'

// Few distinct nibbles and lengths make extensions, branch values, embedded nodes and collapses.
const key = fc
  .array(fc.constantFrom(0x00, 0x01, 0x10, 0xf0), { minLength: 1, maxLength: 4 })
  .map((bytes) => Uint8Array.from(bytes))
const value = fc
  .tuple(fc.constantFrom(1, 2, 12, 27, 28, 29, 30, 60), fc.constantFrom(0x01, 0x80))
  .map(([length, byte]) => new Uint8Array(length).fill(byte))
/** A number stands for a key that is present, which chance alone would seldom hit. */
const block = fc.array(
  fc.tuple(fc.oneof(key, fc.nat()), fc.option(value, { nil: undefined, freq: 2 })),
  {
    maxLength: 10,
  },
)
const contents = fc.array(fc.tuple(key, value), { minLength: 1, maxLength: 14, size: 'max' })

type Model = Map<Hex, Uint8Array>

const modelOf = (entries): Model => new Map(entries.map(([k, v]) => [bytesToHex(k), v]))
const entriesOf = (model: Model) =>
  [...model.keys()].sort().map((hex) => [hexToBytes(hex), model.get(hex)!] as const)

function advance(model: Model, writes): [Uint8Array, Uint8Array | undefined][] {
  const present = [...model.keys()]
  return writes.map(([target, written]) => {
    const hex =
      typeof target === 'number' ? (present[target % present.length] ?? '0x00') : bytesToHex(target)
    if (written === undefined) model.delete(hex)
    else model.set(hex, written)
    return [hexToBytes(hex), written]
  })
}

test('every version keeps its root and contents over many blocks', async () => {
  const blocks = fc.array(block, { minLength: 8, maxLength: 8 })
  const property = fc.asyncProperty(contents, blocks, key, async (initial, blocks, probe) => {
    const model = modelOf(initial)
    let trie = SparseTrie.empty().update(initial)
    const versions = blocks.map((writes) => {
      trie = trie.update(advance(model, writes))
      return { trie, model: new Map(model) }
    })
    for (const version of versions) {
      const entries = entriesOf(version.model)
      expect(version.trie.root).toBe(rootOf(await referenceTrie(entries)))
      expect([...version.trie.entries()]).toEqual(entries)
      expect(version.trie.get(probe)).toEqual(version.model.get(bytesToHex(probe)))
      expect([...version.trie.entries(probe)]).toEqual(
        entries.filter(([other]) => bytesToHex(other) >= bytesToHex(probe)),
      )
    }
  })
  await fc.assert(property, { seed: 1, numRuns: 50 })
})

test('updates saved by path leave exactly the nodes of a trie built afresh', async () => {
  const blocks = fc.array(fc.tuple(block, fc.nat(4)), { minLength: 10, maxLength: 10 })
  const property = fc.asyncProperty(blocks, async (blocks) => {
    const model: Model = new Map()
    const store = new Map<string, Hex>()
    const provider = { node: ({ path }) => loadNode(store, path) }
    let trie = Trie.fromRoot(bytesCodec, emptyTrieRoot)
    for (const [writes, levels] of blocks) {
      const latest = new Map(advance(model, writes).map(([k, v]) => [bytesToHex(k).slice(2), v]))
      const next = trie.update(
        Array.from(latest, ([key, value]) => ({ key, value })),
        provider,
      )
      const changed = next.nodesChangedSince(trie)
      for (const [path, encoding] of changed) {
        if (encoding) expect(bytesToHex(encoding)).not.toBe(store.get(path))
      }
      expect([...changed.keys()]).toEqual([...changed.keys()].sort())
      saveNodes(store, changed)
      expect(store).toEqual(await nodesByPath(await referenceTrie(entriesOf(model))))
      trie = next.blind(levels, (leaf) => leaf)
    }
  })
  await fc.assert(property, { seed: 2, numRuns: 70 })
})

test('proofs of present and absent keys verify in both directions', async () => {
  const property = fc.asyncProperty(contents, key, async (initial, other) => {
    const model = modelOf(initial)
    const trie = SparseTrie.empty().update(initial)
    const reference = await referenceTrie(initial)
    for (const probe of [initial[0][0], other]) {
      const expected = model.get(bytesToHex(probe))
      const theirs = await createMerkleProof(reference, probe)
      const revealed = SparseTrie.fromRoot(rootOf(reference), new Witness({ nodes: theirs }))
      expect(revealed.get(probe)).toEqual(expected)

      const ours = trie.proof(probe)
      expect(ours).toEqual(theirs.filter((node, index) => index === 0 || node.length >= 32))
      const verified = await verifyMerkleProof(probe, ours)
      expect(verified?.length ? verified : undefined).toEqual(expected)
    }
  })
  await fc.assert(property, { seed: 3, numRuns: 100 })
})

test('the proofs of the written keys suffice, but for siblings that are asked for by name', async () => {
  let siblings = 0
  const property = fc.asyncProperty(contents, block, async (initial, writes) => {
    const model = modelOf(initial)
    const reference = await referenceTrie(initial)
    const nodes = await nodesByPath(reference)
    const updates = advance(model, writes)
    const witness = new Witness()
    for (const [key] of updates) witness.add({ nodes: await createMerkleProof(reference, key) })

    const partial = SparseTrie.fromRoot(rootOf(reference), witness)
    let updated: SparseTrie | undefined
    while (updated === undefined) {
      try {
        updated = partial.update(updates)
      } catch (error) {
        if (!(error instanceof MissingTrieNodeError)) throw error
        expect(error.isSibling).toBe(true)
        expect(model.has(`0x${error.key}`)).toBe(false)
        witness.add({ nodes: [loadNode(nodes, error.path)!] })
        expect(witness.node(error)).toBeDefined()
        siblings++
      }
    }
    expect(updated.root).toBe(rootOf(await referenceTrie(entriesOf(model))))
  })
  await fc.assert(property, { seed: 4, numRuns: 200 })
  expect(siblings).toBeGreaterThan(10)
})
