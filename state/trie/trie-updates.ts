import type { Address, Hex } from '../../protocol/bytes.js'
import type { Account } from '../reader.js'
import { type Path, pathToHex } from './path.js'
import { emptyProvider } from './provider.js'
import type { AccountWrite, StateTrie } from './state-trie.js'

/** The RLP of each node written and undefined for each one removed, in the order of the paths. */
export type NodeUpdates = ReadonlyMap<Path, Uint8Array | undefined>

export interface TrieAccount extends Account {
  readonly storageRoot: Hex
}

interface SlotUpdate {
  readonly slot: bigint
  readonly hashedSlot: Hex
  /** Zero for a removed leaf. */
  readonly value: bigint
}

export interface AccountUpdate {
  readonly address: Address
  readonly hashedAddress: Hex
  /** Undefined for a removed account. */
  readonly account: TrieAccount | undefined
  /** The new code, if there is any. */
  readonly code: Uint8Array | undefined
  /** Every earlier node and slot of this storage trie goes first; they are not listed. */
  readonly storageWiped: boolean
  readonly storageNodes: NodeUpdates
  /** In the order of the hashed slots. */
  readonly slots: readonly SlotUpdate[]
}

/** What a store keyed by owner and path must write to get from one version to the next. */
export interface TrieUpdates {
  readonly accountNodes: NodeUpdates
  /** In the order of the hashed addresses. */
  readonly accounts: readonly AccountUpdate[]
  /** What the same nodes, accounts and slots held before, in the same order. */
  replaced(): ReplacedValues
}

/** Storage that was wiped counts as empty here. */
export interface ReplacedValues {
  readonly accountNodes: NodeUpdates
  readonly accounts: readonly {
    readonly account: TrieAccount | undefined
    readonly storageNodes: NodeUpdates
    readonly slots: readonly bigint[]
  }[]
}

/** Does its work when first read. It keeps both versions in memory for as long as it is held. */
export class LazyTrieUpdates implements TrieUpdates {
  private nodeUpdates: NodeUpdates | undefined
  private accountUpdates: readonly AccountUpdate[] | undefined

  constructor(
    private readonly before: StateTrie,
    private readonly after: StateTrie,
    private readonly writes: readonly AccountWrite[],
  ) {}

  get accountNodes(): NodeUpdates {
    this.nodeUpdates ??= this.after.nodesChangedSince(this.before)
    return this.nodeUpdates
  }

  get accounts(): readonly AccountUpdate[] {
    this.accountUpdates ??= this.writes.map(describeWrite)
    return this.accountUpdates
  }

  replaced(): ReplacedValues {
    // The update revealed every node on its way, so none has to be fetched.
    const accounts = this.writes.map(({ key, value, baseStorage, slots }) => {
      const leaf = this.before.get(key, emptyProvider)
      return {
        account: leaf && { ...leaf.account, storageRoot: leaf.storage.hash },
        storageNodes: value ? baseStorage.nodesChangedSince(value.storage) : new Map(),
        slots: slots.map((slot) => baseStorage.get(slot.key, emptyProvider) ?? 0n),
      }
    })
    return { accountNodes: this.before.nodesChangedSince(this.after), accounts }
  }
}

function describeWrite(write: AccountWrite): AccountUpdate {
  const leaf = write.value
  return {
    address: write.address,
    hashedAddress: pathToHex(write.key),
    account: leaf && { ...leaf.account, storageRoot: leaf.storage.hash },
    code: write.newCode,
    storageWiped: write.storageWiped,
    storageNodes: leaf?.storage.nodesChangedSince(write.baseStorage) ?? new Map(),
    slots: write.slots.map(({ slot, key, value }) => ({
      slot,
      hashedSlot: pathToHex(key),
      value: value ?? 0n,
    })),
  }
}
