import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { type Hex, hexToBytes, maxUint256 } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { InvalidCodeError, type TrieUpdates, WorldState } from '../../state/trie/index.js'
import { describeShared, sharedPath } from '../support/shared.js'
import { loadNode, nodesByPath, rootOf, saveNodes } from './trie/reference-trie.js'
import {
  type Accounts,
  accountOf,
  addressOf,
  allocated,
  changeTo,
  hashedAddress,
  hashedSlot,
  referenceState,
  sampleAccounts,
  token,
  tokenAccount,
} from './trie/sample-state.js'

describeShared('genesis state roots', () => {
  test.each([
    ['presto', '0x83408974323f63ab969b23f0fe1dba30d7ee5dc5c524a975bae38187eaa2c7f6'],
    ['moderato', '0x3952ff0c60a3f215ab11a3a2c7698126b7911da84faf5cb66bdbcb0c605738c4'],
    ['dev', '0x49b67f6403c2528cd2d46fd45da6c5fbb58021e52fe266120781d4d9535fbe1d'],
  ])('%s', (name, root) => {
    const { alloc } = JSON.parse(readFileSync(sharedPath('genesis', `${name}.json`), 'utf8'))
    const accounts: Accounts = new Map()
    for (const [address, account] of Object.entries<any>(alloc)) {
      const slots = Object.entries<string>(account.storage ?? {})
      accounts.set(address.toLowerCase() as Hex, {
        nonce: BigInt(account.nonce ?? 0),
        balance: BigInt(account.balance),
        code: hexToBytes(account.code ?? '0x'),
        storage: new Map(slots.map(([slot, value]) => [BigInt(slot), BigInt(value)])),
      })
    }

    expect(WorldState.fromAccounts(accounts).root).toBe(root)
  })
})

test('an allocation keeps empty accounts and drops zero slots', async () => {
  const accounts = new Map([[addressOf(1), allocated({ storage: new Map([[1n, 0n]]) })]])
  const state = WorldState.fromAccounts(accounts)

  expect(state.root).toBe(rootOf((await referenceState(accounts)).trie))
  expect(state.account(addressOf(1))).toEqual(accountOf(allocated()))
  expect(state.hasStorage(addressOf(1))).toBe(false)
})

test('an absent account has no code and no storage', () => {
  const state = WorldState.fromAccounts(sampleAccounts())

  expect(state.account(addressOf(99))).toBeUndefined()
  expect(state.code(addressOf(99))).toHaveLength(0)
  expect(state.storage(addressOf(99), 1n)).toBe(0n)
  expect(state.hasStorage(addressOf(99))).toBe(false)
})

test('branches of one state leave it and each other alone', () => {
  const base = WorldState.fromAccounts(sampleAccounts())
  const left = base.apply(new Map([[token, changeTo(tokenAccount, [[1n, 5n]])]])).state
  const right = base.apply(new Map([[token, changeTo(undefined)]])).state

  expect([base, left, right].map((state) => state.storage(token, 1n))).toEqual([1001n, 5n, 0n])
  expect([base, left, right].map((state) => state.code(token).length)).toEqual([1, 1, 0])
})

test('accounts and slots are listed in hashed order from a starting key', async () => {
  const accounts = sampleAccounts()
  const state = WorldState.fromAccounts(accounts)
  const addresses = [...accounts.keys()].map(hashedAddress).sort()
  const slots = [...tokenAccount.storage].map(([slot, value]) => [hashedSlot(slot), value]).sort()

  expect(Array.from(state.hashedAccounts(addresses[5]), ([key]) => key)).toEqual(addresses.slice(5))
  expect(new Map(state.hashedAccounts()).get(hashedAddress(token))).toEqual({
    ...accountOf(tokenAccount),
    storageRoot: rootOf((await referenceState(accounts)).storages.get(token)),
  })
  expect([...state.hashedSlots(hashedAddress(token))]).toEqual(slots)
  expect([...state.hashedSlots(hashedAddress(token), slots[7][0] as Hex)]).toEqual(slots.slice(7))
})

test.each([
  ['a short address', '0x1234', changeTo(allocated()), InputError],
  ['an address in upper case', `0x${'AB'.repeat(20)}`, changeTo(allocated()), InputError],
  ['a nonce over 64 bits', token, changeTo(allocated({ nonce: 2n ** 64n })), InputError],
  ['a negative balance', token, changeTo(allocated({ balance: -1n })), InputError],
  ['a slot over 256 bits', token, changeTo(tokenAccount, [[2n ** 256n, 1n]]), InputError],
  ['a value over 256 bits', token, changeTo(tokenAccount, [[1n, 2n ** 256n]]), InputError],
  [
    'a short code hash',
    token,
    changeTo(undefined, [], { after: { nonce: 0n, balance: 0n, codeHash: '0x12' } }),
    InputError,
  ],
  ['other code', token, changeTo(tokenAccount, [], { code: Uint8Array.of(1) }), InvalidCodeError],
])('%s is refused, and the rest of its batch is not applied', (_, address, change, error) => {
  const state = WorldState.fromAccounts(sampleAccounts())
  const changes = new Map([
    [addressOf(1), changeTo(undefined)],
    [address as Hex, change],
  ])

  expect(() => state.apply(changes)).toThrow(error)
  expect(state.account(addressOf(1))?.balance).toBe(1n)
})

/** What a disk store does with trie updates. */
class PathStore {
  accountNodes = new Map<string, Hex>()
  storageNodes = new Map<Hex, Map<string, Hex>>()
  accounts = new Map()
  slots = new Map<Hex, Map<Hex, bigint>>()
  codes = new Map<Hex, Uint8Array>()
  fetches = 0

  node({ owner, path }) {
    this.fetches++
    return loadNode(owner ? this.storageNodes.get(owner) : this.accountNodes, path)
  }

  code(codeHash: Hex) {
    return this.codes.get(codeHash)
  }

  save(updates: TrieUpdates) {
    saveNodes(this.accountNodes, updates.accountNodes)
    for (const update of updates.accounts) {
      const owner = update.hashedAddress
      for (const table of [this.storageNodes, this.slots]) {
        if (update.storageWiped || !table.has(owner)) table.set(owner, new Map())
      }
      saveNodes(this.storageNodes.get(owner)!, update.storageNodes)
      for (const { hashedSlot, value } of update.slots) {
        if (value === 0n) this.slots.get(owner)!.delete(hashedSlot)
        else this.slots.get(owner)!.set(hashedSlot, value)
      }
      if (update.account) this.accounts.set(owner, update.account)
      else this.accounts.delete(owner)
      if (update.code) this.codes.set(keccak256Hex(update.code), update.code)
    }
  }
}

describe('over a store keyed by owner and path', () => {
  const addresses = [1, 2, 3, 4, 5, 6].map(addressOf)
  const word = fc.constantFrom(0n, 0n, 0n, 1n, 0x7fn, 0x80n, maxUint256)
  const write = fc.record({
    address: fc.constantFrom(...addresses),
    kind: fc.constantFrom('write', 'write', 'write', 'deploy', 'wipe', 'remove'),
    balance: word,
    slots: fc.array(fc.tuple(fc.bigInt(0n, 11n), word), { maxLength: 10 }),
  })
  const block = fc.record({
    writes: fc.uniqueArray(write, { selector: ({ address }) => address, maxLength: 4 }),
    levels: fc.constantFrom(0, 1, 2, 64),
  })

  function advance(model: Accounts, { address, kind, balance, slots }) {
    const before = model.get(address) ?? allocated()
    model.delete(address)
    if (kind === 'remove') return changeTo(undefined)
    const code = kind === 'deploy' ? Uint8Array.of(0x60, Number(before.nonce)) : undefined
    const written = new Map<bigint, bigint>([...(kind === 'wipe' ? [] : before.storage), ...slots])
    const storage = new Map([...written].filter(([, value]) => value !== 0n))
    const after = { nonce: before.nonce + 1n, balance, code: code ?? before.code, storage }
    model.set(address, after)
    return changeTo(after, slots, { code, storageWiped: kind === 'wipe' })
  }

  test('roots, saved nodes, saved leaves and witnesses hold over many blocks', async () => {
    const blocks = fc.array(block, { minLength: 12, maxLength: 12 })
    const property = fc.asyncProperty(blocks, async (blocks) => {
      const model: Accounts = new Map()
      const store = new PathStore()
      let state = WorldState.fromRoot(WorldState.fromAccounts(model).root, store)
      for (const { writes, levels } of blocks) {
        const changes = new Map(writes.map((one) => [one.address, advance(model, one)]))
        const reference = await referenceState(model)
        const applied = state.apply(changes)
        expect(applied.state.root).toBe(rootOf(reference.trie))

        const recording = state.recordWitness()
        recording.state.apply(changes)
        const stateless = WorldState.fromRoot(state.root, recording.witness)
        expect(stateless.apply(changes).state.root).toBe(rootOf(reference.trie))

        store.fetches = 0
        store.save(applied.trieUpdates)
        expect(store.fetches).toBe(0)
        expect(store.accountNodes).toEqual(await nodesByPath(reference.trie))
        for (const address of changes.keys()) {
          const [owner, account] = [hashedAddress(address), model.get(address)]
          const storage = reference.storages.get(address)
          expect(store.storageNodes.get(owner)).toEqual(
            storage ? await nodesByPath(storage) : new Map(),
          )
          expect(store.accounts.get(owner)).toEqual(
            account && { ...accountOf(account), storageRoot: rootOf(storage) },
          )
          expect(store.slots.get(owner)).toEqual(
            new Map([...(account?.storage ?? [])].map(([slot, word]) => [hashedSlot(slot), word])),
          )
        }
        state = applied.state.blind(store, levels)
      }
      for (const [address, account] of model) {
        expect(state.account(address)).toEqual(accountOf(account))
        expect(state.code(address)).toEqual(account.code)
        for (const [slot, value] of account.storage)
          expect(state.storage(address, slot)).toBe(value)
      }
    })
    await fc.assert(property, { seed: 5, numRuns: 15 })
  })

  test.each([0, 1, 2])('blinding to %i levels drops exactly the nodes below them', (levels) => {
    const { state, trieUpdates } = WorldState.allocate(sampleAccounts())
    const store = new PathStore()
    store.save(trieUpdates)
    const blinded = state.blind(store, levels)

    expect(blinded.account(addressOf(1))?.balance).toBe(1n)
    expect(store.fetches).toBe(state.proof(addressOf(1)).accountProof.length - levels)
  })

  test('blinding reaches into the storage of the accounts that it keeps', () => {
    const { state, trieUpdates } = WorldState.allocate(new Map([[token, tokenAccount]]))
    const store = new PathStore()
    store.save(trieUpdates)

    expect(state.blind(store, 1).storage(token, 1n)).toBe(1001n)
    expect(store.fetches).toBe(state.proof(token, [1n]).storageProof[0].proof.length - 1)
  })

  test('one changed slot rewrites only the nodes on its way', () => {
    const state = WorldState.fromAccounts(sampleAccounts())
    const next = state.apply(new Map([[token, changeTo(tokenAccount, [[1n, 5n]])]]))
    const { accountProof, storageProof } = next.state.proof(token, [1n])

    expect([...next.trieUpdates.accountNodes.values()]).toEqual(accountProof)
    expect([...next.trieUpdates.accounts[0].storageNodes.values()]).toEqual(storageProof[0].proof)
  })
})
