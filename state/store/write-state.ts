import {
  bigIntToBytes,
  bytesToHex,
  emptyBytes,
  equalBytes,
  type Hex,
  hexToBytes,
} from '../../protocol/bytes.js'
import { decodeRlp, encodeRlp, rlpBytes, rlpList } from '../../protocol/rlp.js'
import type { NodeUpdates, TrieUpdates } from '../trie/trie-updates.js'
import { DamagedStoreError } from './errors.js'
import {
  accountsTable,
  changeSetsTable,
  codeTable,
  encodeAccount,
  encodeSlot,
  hashKey,
  historyTable,
  nodeKey,
  nodeTable,
  preimagesTable,
  slotsTable,
  storageNodesTable,
  type VersionedTable,
  versionedTables,
  withoutValue,
} from './state-layout.js'
import { type Key, numberKey, type TableReader, type WriteBatch } from './tables.js'

type Value = Uint8Array | undefined
type Change = (table: VersionedTable, key: Key, before: Value, after: Value) => void

/** Adds a state that was built from nothing to the batch that fills an empty store. */
export function writeFirstState(batch: WriteBatch, updates: TrieUpdates): void {
  listChanges(batch, updates, (table, key, _, after) => batch.set(table, key, after))
}

/**
 * Adds a version and its change set to a batch, and returns how many entries changed. All of it
 * comes from `updates`; the tables are read only to list storage that was wiped.
 */
export function writeState(
  tables: TableReader,
  batch: WriteBatch,
  version: bigint,
  updates: TrieUpdates,
): number {
  const replaced = new Map<Key, Value>()
  const change: Change = (table, key, before, after) => {
    batch.set(table, key, after)
    if (!replaced.has(table.tag + key)) replaced.set(table.tag + key, before)
  }
  for (const { storageWiped, hashedAddress } of updates.accounts) {
    for (const table of storageWiped ? [slotsTable, storageNodesTable] : []) {
      for (const [key, value] of batch.entriesOver(tables, table, hashKey(hashedAddress))) {
        change(table, key, value, undefined)
      }
    }
  }
  listChanges(batch, updates, change)

  const suffix = numberKey(version)
  for (const [key, before] of replaced) batch.set(historyTable, key + suffix, before ?? emptyBytes)
  const keys = [...replaced.keys()].sort().map((key): Hex => `0x${key}`)
  batch.set(changeSetsTable, suffix, encodeRlp(keys))
  return keys.length
}

export function writePreimages(batch: WriteBatch, updates: TrieUpdates): void {
  for (const { address, hashedAddress, slots } of updates.accounts) {
    batch.set(preimagesTable, hashKey(hashedAddress), hexToBytes(address))
    for (const { slot, hashedSlot } of slots) {
      batch.set(preimagesTable, hashKey(hashedSlot), bigIntToBytes(slot, 32))
    }
  }
}

/** Puts back what a version replaced. Later versions must have been unwound before it. */
export function unwindState(tables: TableReader, batch: WriteBatch, version: bigint): void {
  for (const key of dropChangeSet(tables, batch, version)) {
    const table = versionedTables.find(({ tag }) => key.startsWith(tag))
    const before = tables.get(historyTable, key + numberKey(version))
    if (!table || !before) {
      throw new DamagedStoreError(
        tables.directory,
        `the history of block ${version} lacks 0x${key}`,
      )
    }
    batch.set(table, key.slice(table.tag.length), before.length > 0 ? before : undefined)
  }
}

/** Gives up the way back from a version to the one before it. Returns the keys that it changed. */
export function dropChangeSet(tables: TableReader, batch: WriteBatch, version: bigint): Key[] {
  const suffix = numberKey(version)
  const changeSet = tables.get(changeSetsTable, suffix)
  if (!changeSet)
    throw new DamagedStoreError(tables.directory, `block ${version} has no change set`)
  const keys = rlpList(decodeRlp(changeSet), 'a change set').map((key) =>
    hashKey(bytesToHex(rlpBytes(key, 'a key'))),
  )
  for (const key of keys) batch.set(historyTable, key + suffix, undefined)
  batch.set(changeSetsTable, suffix, undefined)
  return keys
}

function listChanges(batch: WriteBatch, updates: TrieUpdates, onChange: Change): void {
  const compare: Change = (table, key, before, after) => {
    const isSame = before && after ? equalBytes(before, after) : before === after
    if (!isSame) onChange(table, key, before, after)
  }
  const compareNodes = (owner: Hex | undefined, nodes: NodeUpdates, old?: NodeUpdates): void => {
    for (const [path, node] of nodes) {
      const key = nodeKey({ owner, path })
      compare(nodeTable(owner), key, withoutValue(old?.get(path)), withoutValue(node))
    }
  }
  const replaced = updates.replaced()
  compareNodes(undefined, updates.accountNodes, replaced.accountNodes)
  for (const [index, update] of updates.accounts.entries()) {
    const { hashedAddress, account, code } = update
    const old = replaced.accounts[index]
    const owner = hashKey(hashedAddress)
    compare(accountsTable, owner, encodeAccount(old?.account), encodeAccount(account))
    if (account && code) batch.set(codeTable, hashKey(account.codeHash), code)
    compareNodes(hashedAddress, update.storageNodes, old?.storageNodes)
    for (const [at, { hashedSlot, value }] of update.slots.entries()) {
      const before = encodeSlot(old?.slots[at] ?? 0n)
      compare(slotsTable, owner + hashKey(hashedSlot), before, encodeSlot(value))
    }
  }
}
