import { bytesToHex, type Hex } from '../../protocol/bytes.js'
import { decodeRlp, encodeRlp, rlpBytes, rlpList } from '../../protocol/rlp.js'
import type { NodePosition } from '../trie/provider.js'
import type { TrieAccount } from '../trie/trie-updates.js'
import type { Key, Table } from './tables.js'

/** A table that holds the latest values, and whose earlier ones are in `history`. */
export interface VersionedTable extends Table {
  /** The byte that its keys begin with in `history` and in a change set. */
  readonly tag: Key
}

export const accountsTable: VersionedTable = { name: 'accounts', tag: '01', hasChecksum: false }
export const slotsTable: VersionedTable = { name: 'slots', tag: '02', hasChecksum: false }
const accountNodesTable: VersionedTable = { name: 'accountNodes', tag: '03', hasChecksum: false }
export const storageNodesTable: VersionedTable = {
  name: 'storageNodes',
  tag: '04',
  hasChecksum: false,
}
export const historyTable: Table = { name: 'history', hasChecksum: false }
export const changeSetsTable: Table = { name: 'changeSets', hasChecksum: true }
export const codeTable: Table = { name: 'code', hasChecksum: false }
export const preimagesTable: Table = { name: 'preimages', hasChecksum: true }

export const versionedTables = [accountsTable, slotsTable, accountNodesTable, storageNodesTable]
export const stateTables: readonly Table[] = [
  ...versionedTables,
  historyTable,
  changeSetsTable,
  codeTable,
  preimagesTable,
]

export function hashKey(hash: Hex): Key {
  return hash.slice(2)
}

export function nodeTable(owner: Hex | undefined): VersionedTable {
  return owner ? storageNodesTable : accountNodesTable
}

/** The depth comes before the path, so that the top of a trie, which always changes, lies together. */
export function nodeKey({ owner, path }: NodePosition): Key {
  const depth = path.length.toString(16).padStart(2, '0')
  return `${owner ? hashKey(owner) : ''}${depth}${path}${path.length % 2 === 0 ? '' : '0'}`
}

export function encodeAccount(account: TrieAccount | undefined): Uint8Array | undefined {
  return (
    account && encodeRlp([account.nonce, account.balance, account.storageRoot, account.codeHash])
  )
}

export function encodeSlot(value: bigint): Uint8Array | undefined {
  return value === 0n ? undefined : encodeRlp(value)
}

/** No leaf is longer: an account with every field at its widest. */
const maxLeafSize = 150

/** A leaf is stored without its value, which only the hashed state holds. */
export function withoutValue(node: Uint8Array | undefined): Uint8Array | undefined {
  if (!node || node.length > maxLeafSize) return node
  const items = rlpList(decodeRlp(node), 'a trie node')
  if (items.length !== 2) return node
  const path = rlpBytes(items[0], 'the path of a node')
  return (path[0] ?? 0) >= 0x20 ? encodeRlp([path]) : node
}

/** The node that `withoutValue` was given. `valueAt` gets the key of a leaf in the hashed state. */
export function withValue(
  stored: Uint8Array,
  { owner, path }: NodePosition,
  valueAt: (table: VersionedTable, key: Key) => Uint8Array,
): Uint8Array {
  if (stored.length > maxLeafSize) return stored
  const items = rlpList(decodeRlp(stored), 'a trie node')
  if (items.length !== 1) return stored
  const rest = rlpBytes(items[0], 'the path of a leaf')
  const key = path + bytesToHex(rest).slice(path.length % 2 === 0 ? 4 : 3)
  const value = owner ? valueAt(slotsTable, hashKey(owner) + key) : valueAt(accountsTable, key)
  return encodeRlp([rest, value])
}
