import { createMerkleProof } from '@ethereumjs/mpt'
import { describe, expect, test } from 'vitest'
import { bigIntToBytes, hexToBytes, zeroHash } from '../../protocol/bytes.js'
import { emptyCodeHash, emptyTrieRoot, keccak256 } from '../../protocol/hash.js'
import { encodeRlp } from '../../protocol/rlp.js'
import {
  InvalidCodeError,
  InvalidProofError,
  InvalidTrieNodeError,
  MissingCodeError,
  MissingTrieNodeError,
  SparseTrie,
  Witness,
  WorldState,
} from '../../state/trie/index.js'
import { rootOf, thrownBy } from './trie/reference-trie.js'
import {
  accountOf,
  addressOf,
  allocated,
  changeTo,
  hashedAddress,
  referenceState,
  sampleAccounts,
  token,
  tokenAccount,
} from './trie/sample-state.js'

const full = WorldState.fromAccounts(sampleAccounts())
const absent = addressOf(99)
const flipped = (node: Uint8Array) => node.with(-1, node.at(-1)! ^ 1)
const nodesOf = (proof) => [...proof.accountProof, ...proof.storageProof.flatMap((s) => s.proof)]

describe('account proofs', () => {
  test('hold the nodes that @ethereumjs/mpt gives, for present and absent slots', async () => {
    const { trie, storages } = await referenceState(sampleAccounts())
    const slotProof = (slot) => createMerkleProof(storages.get(token), bigIntToBytes(slot, 32))

    expect(full.proof(token, [3n, 77n])).toEqual({
      address: token,
      ...accountOf(tokenAccount),
      storageHash: rootOf(storages.get(token)),
      accountProof: await createMerkleProof(trie, hexToBytes(token)),
      storageProof: [
        { key: 3n, value: 1003n, proof: await slotProof(3n) },
        { key: 77n, value: 0n, proof: await slotProof(77n) },
      ],
    })
    expect(full.proof(absent, [1n])).toEqual({
      address: absent,
      nonce: 0n,
      balance: 0n,
      codeHash: emptyCodeHash,
      storageHash: emptyTrieRoot,
      accountProof: await createMerkleProof(trie, hexToBytes(absent)),
      storageProof: [{ key: 1n, value: 0n, proof: [] }],
    })
  })

  test('reveal what they prove and no more', () => {
    const state = WorldState.fromRoot(full.root)
    expect(state.canRead(token)).toBe(false)
    state.revealProof(full.proof(token, [3n, 77n]))

    expect(state.storage(token, 3n)).toBe(1003n)
    expect(state.canRead(token, [3n, 77n])).toBe(true)
    expect(state.canRead(token, [3n, 4n])).toBe(false)
    expect(state.canRead(addressOf(1))).toBe(false)
  })

  test('of an absent account may carry zero hashes and the empty node', () => {
    const state = WorldState.fromRoot(full.root)
    const storageProof = [{ key: 1n, value: 0n, proof: [Uint8Array.of(0x80)] }]
    const hashes = { codeHash: zeroHash, storageHash: zeroHash }
    state.revealProof({ ...full.proof(absent), ...hashes, storageProof })

    expect(state.account(absent)).toBeUndefined()
  })

  const proof = full.proof(token, [3n])
  const [slot] = proof.storageProof
  test.each([
    ['claims 2 for nonce, but proves 1', { nonce: 2n }],
    ['for balance', { balance: 1n }],
    ['for codeHash', { codeHash: zeroHash }],
    ['for storageHash', { storageHash: emptyTrieRoot }],
    ['for slot 0x3', { storageProof: [{ ...slot, value: 0n }] }],
    ['at the root', { accountProof: proof.accountProof.map(flipped) }],
    ['at path', { accountProof: proof.accountProof.slice(0, -1) }],
    ['of storage trie', { storageProof: [{ ...slot, proof: slot.proof.slice(0, -1) }] }],
  ])('are refused when changed, whatever is revealed already: %s', (reason, fields) => {
    const blinded = WorldState.fromRoot(full.root)
    for (const state of [blinded, full]) {
      const error = thrownBy(() => state.revealProof({ ...proof, ...fields }))
      expect(error).toBeInstanceOf(InvalidProofError)
      expect(error.message).toContain(reason)
    }
    expect(blinded.canRead(token)).toBe(false)
  })
})

describe('multiproofs', () => {
  const targets = new Map([
    [token, [1n, 2n, 77n]],
    [addressOf(1), [1n]],
    [absent, []],
  ])
  const multiproof = full.multiproof(targets)

  test('hold each node of the single proofs once', () => {
    const nodes = [...targets].flatMap(([address, slots]) => nodesOf(full.proof(address, slots)))

    expect(multiproof.map((node) => node.encoding)).toEqual(new Witness({ nodes }).nodes)
  })

  test('reveal their targets, in any order and with the root of an empty storage trie', () => {
    const state = WorldState.fromRoot(full.root)
    const empty = { owner: hashedAddress(addressOf(1)), path: '', encoding: Uint8Array.of(0x80) }
    state.revealMultiproof([empty, ...multiproof.toReversed()])

    for (const [address, slots] of targets) expect(state.canRead(address, slots)).toBe(true)
    expect(state.storage(token, 2n)).toBe(1002n)
  })

  test('are refused as a whole for any changed or misplaced node, or a missing parent', () => {
    const state = WorldState.fromRoot(full.root)
    const changed = multiproof.map((node, index) =>
      multiproof.with(index, { ...node, encoding: flipped(node.encoding) }),
    )
    const misplaced = [...multiproof, { ...multiproof[0], owner: hashedAddress(absent) }]

    for (const bad of [...changed, misplaced, multiproof.slice(1)]) {
      expect(() => state.revealMultiproof(bad)).toThrow(InvalidProofError)
    }
    expect(state.canRead(token)).toBe(false)
  })
})

describe('misses', () => {
  test('name the account and slot, so that fetching their proofs gets a read through', () => {
    const witness = new Witness()
    const state = WorldState.fromRoot(full.root, witness)
    const read = () => state.storage(token, 3n)

    expect(thrownBy(read)).toMatchObject({ owner: undefined, path: '', hash: full.root })
    witness.add({ nodes: full.proof(token).accountProof })
    const error = thrownBy(read)
    expect(error).toBeInstanceOf(MissingTrieNodeError)
    expect(error).toMatchObject({ owner: hashedAddress(token), address: token, slot: 3n })
    expect(error.message).toContain(`needed for slot 0x3 of account ${token}`)
    witness.add({ nodes: nodesOf(full.proof(error.address, [error.slot])) })
    expect(read()).toBe(1003n)
  })

  // The hashes of slots 0 and 1 start with 2 and b, those of addresses 1 and 2 with 1 and d.
  const pair = allocated({ storage: new Map([0n, 1n].map((slot) => [slot, 9n])) })
  const two = WorldState.fromAccounts(new Map([1, 2].map((index) => [addressOf(index), pair])))
  const first = addressOf(1)
  test.each([
    { change: changeTo(pair, [[0n, 0n]]), owner: hashedAddress(first), path: 'b', slot: 0n },
    { change: changeTo(undefined), owner: undefined, path: 'd', slot: undefined },
  ])('name the removal that needs the sibling at $path', ({ change, ...miss }) => {
    const partial = WorldState.fromRoot(two.root)
    partial.revealProof(two.proof(first, [0n]))

    for (const state of [partial, partial.recordWitness().state]) {
      const error = thrownBy(() => state.apply(new Map([[first, change]])))
      expect(error).toMatchObject({ ...miss, address: first, isSibling: true })
      expect(state.storage(first, 0n)).toBe(9n)
    }
  })

  test('wiping storage needs none of its nodes', async () => {
    const state = WorldState.fromRoot(full.root)
    state.revealProof(full.proof(token))
    const wipe = changeTo(tokenAccount, [[1n, 5n]], { storageWiped: true })
    const expected = sampleAccounts().set(token, { ...tokenAccount, storage: new Map([[1n, 5n]]) })

    expect(state.apply(new Map([[token, wipe]])).state.root).toBe(
      rootOf((await referenceState(expected)).trie),
    )
  })

  test('code is checked against its hash', () => {
    let code: Uint8Array | undefined
    const state = WorldState.fromRoot(full.root, { node: () => undefined, code: () => code })
    state.revealProof(full.proof(token))

    expect(() => state.code(token)).toThrow(MissingCodeError)
    code = Uint8Array.of(0xfe)
    expect(() => state.code(token)).toThrow(InvalidCodeError)
    code = tokenAccount.code
    expect(state.code(token)).toEqual(tokenAccount.code)
  })

  test.each([
    ['has 4 fields', keccak256(hexToBytes(token)), [1n, 2n, emptyTrieRoot]],
    ['has 64 nibbles', hexToBytes(token), [1n, 2n, emptyTrieRoot, emptyCodeHash]],
  ])('a leaf that is no account is refused: %s', (reason, key, fields) => {
    const trie = SparseTrie.empty().update([[key, encodeRlp(fields)]])
    const state = WorldState.fromRoot(trie.root, new Witness({ nodes: trie.proof(key) }))

    expect(() => state.canRead(token)).toThrow(InvalidTrieNodeError)
    expect(() => state.account(token)).toThrow(reason)
  })
})

describe('a recorded witness', () => {
  function run(state: WorldState) {
    const reads = [state.code(token), state.storage(token, 39n), state.account(absent)]
    const cleared = Array.from({ length: 12 }, (_, slot) => [BigInt(slot), 0n] as const)
    const changes = new Map([
      [token, changeTo(tokenAccount, cleared)],
      [addressOf(2), changeTo(undefined)],
    ])
    const next = state.apply(changes).state
    return [...reads, next.root, next.storage(token, 30n)]
  }
  const { state, witness } = full.recordWitness()
  const recorded = run(state)
  const { nodes, codes } = witness
  const replay = (content) => run(WorldState.fromRoot(full.root, new Witness(content)))

  test('replays the run with no other state', () => {
    expect(recorded).toEqual(run(full))
    expect(replay({ nodes, codes })).toEqual(recorded)
  })

  test('is refused without any one of its nodes or codes, or with one changed', () => {
    expect(() => replay({ nodes })).toThrow(MissingCodeError)
    for (const [index, node] of nodes.entries()) {
      for (const bad of [nodes.toSpliced(index, 1), nodes.with(index, flipped(node))]) {
        expect(() => replay({ nodes: bad, codes })).toThrow(MissingTrieNodeError)
      }
    }
  })
})
