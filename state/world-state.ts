import type { Address, Hex } from '../protocol/bytes.js'
import { emptyTrieRoot, keccak256Hex } from '../protocol/hash.js'
import type { Account, AccountChange, SlotChange, StateChanges, StateReader } from './reader.js'
import { accountCodec } from './trie/codecs.js'
import { MissingTrieNodeError } from './trie/errors.js'
import { hexToPath, pathToHex } from './trie/path.js'
import {
  type AccountProof,
  encodingAt,
  type Multiproof,
  type MultiproofNode,
  proveAccount,
  revealMultiproof,
  revealProof,
} from './trie/proofs.js'
import { emptyProvider, type StateProvider } from './trie/provider.js'
import { readAccount, readCode, readSlot, type StateTrie, writeChanges } from './trie/state-trie.js'
import { Trie } from './trie/trie.js'
import { LazyTrieUpdates, type TrieAccount, type TrieUpdates } from './trie/trie-updates.js'
import { Witness } from './trie/witness.js'

export interface AllocatedAccount {
  readonly nonce: bigint
  readonly balance: bigint
  readonly code: Uint8Array
  readonly storage: ReadonlyMap<bigint, bigint>
}

/**
 * One immutable version of all accounts, storage and code. Versions share what they have in
 * common, so keeping one is all that a snapshot or a branch takes.
 */
export class WorldState implements StateReader {
  protected constructor(
    protected readonly trie: StateTrie,
    protected readonly provider: StateProvider,
  ) {}

  /** Empty accounts are kept, and slots that hold zero are dropped. */
  static fromAccounts(accounts: ReadonlyMap<Address, AllocatedAccount>): WorldState {
    return WorldState.allocate(accounts).state
  }

  /** `fromAccounts`, with the updates that put the state into an empty store. */
  static allocate(accounts: ReadonlyMap<Address, AllocatedAccount>): {
    state: WorldState
    trieUpdates: TrieUpdates
  } {
    const changes = new Map<Address, AccountChange>()
    for (const [address, account] of accounts) changes.set(address, creationOf(account))
    return WorldState.fromRoot(emptyTrieRoot).apply(changes)
  }

  /** A state of which only the root is known. Nodes and code are fetched when they are needed. */
  static fromRoot(root: Hex, provider: StateProvider = emptyProvider): WorldState {
    return new WorldState(Trie.fromRoot(accountCodec, root), provider)
  }

  get root(): Hex {
    return this.trie.hash
  }

  account(address: Address): Account | undefined {
    return readAccount(this.trie, address, this.provider)?.account
  }

  code(address: Address): Uint8Array {
    return readCode(this.trie, address, this.provider)
  }

  storage(address: Address, slot: bigint): bigint {
    return readSlot(this.trie, address, slot, this.provider)
  }

  hasStorage(address: Address): boolean {
    return this.storageRoot(address) !== emptyTrieRoot
  }

  storageRoot(address: Address): Hex {
    return readAccount(this.trie, address, this.provider)?.storage.hash ?? emptyTrieRoot
  }

  /** The next version, hashed. This one stays as it is, also when the update fails. */
  apply(changes: StateChanges): { state: WorldState; trieUpdates: TrieUpdates } {
    const { next, writes } = writeChanges(this.trie, changes, this.provider)
    return {
      state: new WorldState(next, this.provider),
      trieUpdates: new LazyTrieUpdates(this.trie, next, writes),
    }
  }

  proof(address: Address, slots: readonly bigint[] = []): AccountProof {
    return proveAccount(this.trie, address, slots, this.provider)
  }

  /** The nodes that prove the given accounts and their slots. */
  multiproof(targets: ReadonlyMap<Address, readonly bigint[]>): Multiproof {
    const nodes: MultiproofNode[] = []
    const observed = this.observed((node) => nodes.push(node))
    for (const [address, slots] of targets) observed.readAll(address, slots)
    return nodes
  }

  /** Checks a proof and all that it claims against the root, and keeps its nodes. */
  revealProof(proof: AccountProof): void {
    revealProof(this.trie, proof)
  }

  /** Checks every node against the root, and keeps them. */
  revealMultiproof(multiproof: Multiproof): void {
    revealMultiproof(this.trie, multiproof)
  }

  /** Whether the nodes at hand and the provider's settle an account and the given slots. */
  canRead(address: Address, slots: readonly bigint[] = []): boolean {
    try {
      this.readAll(address, slots)
      return true
    } catch (error) {
      if (error instanceof MissingTrieNodeError) return false
      throw error
    }
  }

  /** The same state, and a witness that gains what it and its successors need of this version. */
  recordWitness(): { state: WorldState; witness: Witness } {
    const witness = new Witness()
    const state = this.observed(
      ({ encoding }) => witness.add({ nodes: [encoding] }),
      (code) => witness.add({ codes: [code] }),
    )
    return { state, witness }
  }

  /**
   * The same state with only the top `levels` of each trie in memory, and the rest left to a
   * provider that holds this version. Other versions keep their nodes until they are let go.
   */
  blind(provider: StateProvider, levels = 0): WorldState {
    const trie = this.trie.blind(levels, ({ account, storage, code }) => ({
      account,
      storage: storage.blind(levels, (value) => value),
      code,
    }))
    return new WorldState(trie, provider)
  }

  /** The same state and the same nodes in memory, with another provider for the rest. */
  withProvider(provider: StateProvider): WorldState {
    return new WorldState(this.trie, provider)
  }

  /** Accounts in the order of their hashed addresses, from `start` on. */
  *hashedAccounts(start: Hex = '0x'): Generator<[Hex, TrieAccount]> {
    for (const [key, { account, storage }] of this.trie.leaves(hexToPath(start), this.provider)) {
      yield [pathToHex(key), { ...account, storageRoot: storage.hash }]
    }
  }

  /** The storage of an account in the order of the hashed slots, from `start` on. */
  *hashedSlots(hashedAddress: Hex, start: Hex = '0x'): Generator<[Hex, bigint]> {
    const leaf = this.trie.get(hexToPath(hashedAddress), this.provider)
    for (const [key, value] of leaf?.storage.leaves(hexToPath(start), this.provider) ?? []) {
      yield [pathToHex(key), value]
    }
  }

  private readAll(address: Address, slots: readonly bigint[]): void {
    this.account(address)
    for (const slot of slots) this.storage(address, slot)
  }

  /** A blinded twin that fetches from this state, so that ordinary reads need no hooks. */
  private observed(
    onNode: (node: MultiproofNode) => void,
    onCode?: (code: Uint8Array) => void,
  ): WorldState {
    return WorldState.fromRoot(this.root, {
      node: ({ owner, path }) => {
        try {
          const encoding = encodingAt(this.trie, { owner, path }, this.provider)
          if (encoding !== undefined) onNode({ owner, path, encoding })
          return encoding
        } catch (error) {
          // The twin reports the miss itself, with the key that it was after.
          if (error instanceof MissingTrieNodeError) return undefined
          throw error
        }
      },
      code: (codeHash, address) => {
        const isOwn = this.account(address)?.codeHash === codeHash
        const code = isOwn ? this.code(address) : this.provider.code(codeHash, address)
        if (code !== undefined) onCode?.(code)
        return code
      },
    })
  }
}

function creationOf({ nonce, balance, code, storage }: AllocatedAccount): AccountChange {
  const slots = new Map<bigint, SlotChange>()
  for (const [slot, after] of storage) if (after !== 0n) slots.set(slot, { before: 0n, after })
  const after = { nonce, balance, codeHash: keccak256Hex(code) }
  return { before: undefined, after, code, storageWiped: false, storage: slots }
}
