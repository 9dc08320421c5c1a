import { bytesToHex, utf8ToBytes } from '../../protocol/bytes.js'
import { DamagedStoreError } from '../../state/store/errors.js'
import { hashKey, stateTables } from '../../state/store/state-layout.js'
import { type Key, numberKey, type Table, type TableReader } from '../../state/store/tables.js'
import type { BlockId } from './chain-store.js'

/** Goes up with any change that an earlier release would misread. */
export const formatVersion = 1

const table = (name: string): Table => ({ name, hasChecksum: true })

export const metaTable = table('meta')
export const blocksTable = table('blocks')
export const blockHashesTable = table('blockHashes')
export const blockNumbersTable = table('blockNumbers')
export const transactionsTable = table('transactions')
export const revertedBlocksTable = table('revertedBlocks')
export const logTable = table('log')
export const extensionsTable = table('extensions')

export const allTables: readonly Table[] = [
  metaTable,
  blocksTable,
  blockHashesTable,
  blockNumbersTable,
  transactionsTable,
  revertedBlocksTable,
  logTable,
  extensionsTable,
  ...stateTables,
]

export function textKey(text: string): Key {
  return hashKey(bytesToHex(utf8ToBytes(text)))
}

export const metaKeys = {
  version: textKey('version'),
  settings: textKey('settings'),
  genesis: textKey('genesis'),
  alloc: textKey('alloc'),
  extent: textKey('extent'),
  pending: textKey('pending'),
} as const

export function revertedKey({ number, hash }: BlockId): Key {
  return numberKey(number) + hashKey(hash)
}

/** An entry that every sound directory has. */
export function required(tables: TableReader, from: Table, key: Key): Uint8Array {
  const value = tables.get(from, key)
  if (!value) throw new DamagedStoreError(tables.directory, `${from.name} lacks 0x${key}`)
  return value
}
