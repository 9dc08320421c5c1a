import { type Address, emptyBytes, type Hex } from '../../protocol/bytes.js'
import { emptyCodeHash, keccak256Hex } from '../../protocol/hash.js'
import { encodeRlp } from '../../protocol/rlp.js'
import type { Account, StateChanges } from '../../state/reader.js'
import { accountCodec } from '../../state/trie/codecs.js'
import { MissingCodeError, MissingTrieNodeError } from '../../state/trie/errors.js'
import type { AccountProof } from '../../state/trie/proofs.js'
import { type StateTrie, writeChanges } from '../../state/trie/state-trie.js'
import { Trie } from '../../state/trie/trie.js'
import { LazyTrieUpdates } from '../../state/trie/trie-updates.js'
import { WorldState } from '../../state/world-state.js'
import { UnprovenStateError } from './errors.js'
import { LocalChanges } from './local-changes.js'
import type { RemoteState } from './remote-state.js'

interface Version {
  readonly remote: RemoteState
  readonly forkRoot: Hex
  readonly local: LocalChanges
  /** Undefined once a node that it needed could not be had. */
  readonly realTrie: StateTrie | undefined
}

/**
 * A state at or after the fork point. Values come from the local changes and then from the fork
 * point, never from this version's trie, so they stay right when the trie has to be given up.
 */
export class ForkedState extends WorldState {
  readonly #version: Version

  static at(remote: RemoteState, forkRoot: Hex): ForkedState {
    const realTrie = remote.hasRoot ? Trie.fromRoot(accountCodec, forkRoot) : undefined
    return new ForkedState({ remote, forkRoot, local: new LocalChanges(), realTrie })
  }

  private constructor(version: Version) {
    super(version.realTrie ?? madeUpTrie(version), version.remote.known.provider)
    this.#version = version
  }

  override account(address: Address): Account | undefined {
    const changed = this.#version.local.account(address)
    return changed ? changed.account : this.#version.remote.known.account(address)
  }

  override code(address: Address): Uint8Array {
    const codeHash = this.account(address)?.codeHash ?? emptyCodeHash
    if (codeHash === emptyCodeHash) return emptyBytes
    const code = this.#version.local.code(codeHash) ?? this.provider.code(codeHash, address)
    if (!code) throw new MissingCodeError(address, codeHash)
    return code
  }

  override storage(address: Address, slot: bigint): bigint {
    const { local, remote } = this.#version
    return local.storage(address, slot) ?? remote.known.storage(address, slot)
  }

  override hasStorage(address: Address): boolean {
    const { local, remote, realTrie } = this.#version
    if (realTrie && !remote.known.trustsValues) return super.hasStorage(address)
    const changed = local.account(address)
    return changed?.wasWritten || (!changed?.wipes && remote.known.hasStorage(address))
  }

  override apply(changes: StateChanges): ReturnType<WorldState['apply']> {
    const written = this.#write(changes)
    const local = this.#version.local.with(changes)
    const state = new ForkedState({ ...this.#version, local, realTrie: written?.next })
    const trieUpdates = written
      ? new LazyTrieUpdates(this.trie, written.next, written.writes)
      : new LazyTrieUpdates(state.trie, state.trie, [])
    return { state, trieUpdates }
  }

  override storageRoot(address: Address): Hex {
    this.#requireRealRoot('storage root')
    return super.storageRoot(address)
  }

  override proof(address: Address, slots?: readonly bigint[]): AccountProof {
    this.#requireRealRoot('proof')
    return super.proof(address, slots)
  }

  override recordWitness(): ReturnType<WorldState['recordWitness']> {
    this.#requireRealRoot('witness')
    return super.recordWitness()
  }

  #write(changes: StateChanges): ReturnType<typeof writeChanges> | undefined {
    const { realTrie, remote } = this.#version
    try {
      return realTrie && writeChanges(realTrie, changes, this.provider)
    } catch (miss) {
      if (miss instanceof MissingTrieNodeError && remote.lacksForGood(miss)) return undefined
      throw miss
    }
  }

  #requireRealRoot(what: string): void {
    if (this.#version.realTrie) return
    throw new UnprovenStateError(`this state has no ${what}: the fork's roots are no longer real`)
  }
}

/** Its root follows from the changes alone, so that a run can still be repeated. */
function madeUpTrie({ forkRoot, local }: Version): StateTrie {
  return Trie.fromRoot(accountCodec, keccak256Hex(encodeRlp([forkRoot, local.digest])))
}
