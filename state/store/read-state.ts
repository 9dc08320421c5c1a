import { DecodingError } from '../../protocol/errors.js'
import type { StateProvider } from '../trie/provider.js'
import { DamagedStoreError } from './errors.js'
import {
  codeTable,
  hashKey,
  historyTable,
  nodeKey,
  nodeTable,
  type VersionedTable,
  withValue,
} from './state-layout.js'
import { type Key, numberKey, type TableReader } from './tables.js'

/**
 * Serves the state of one version. `isLatest` is asked at every fetch, since the tables move on,
 * and throws where that version is no longer in them.
 */
export function storedState(
  tables: TableReader,
  version: bigint,
  isLatest: () => boolean,
): StateProvider {
  const present = (
    table: { name: string },
    key: Key,
    value: Uint8Array | undefined,
  ): Uint8Array => {
    if (value?.length) return value
    throw new DamagedStoreError(tables.directory, `${table.name} lacks 0x${key}`)
  }
  const latestValue = (table: VersionedTable, key: Key): Uint8Array =>
    present(table, key, tables.get(table, key))
  const pastValue = (table: VersionedTable, key: Key): Uint8Array => {
    // The first change after this version recorded what it replaced.
    const [change] = tables.range(historyTable, table.tag + key, numberKey(version + 1n))
    return change ? present(table, key, change[1]) : latestValue(table, key)
  }
  return {
    node(request) {
      const valueAt = isLatest() ? latestValue : pastValue
      try {
        return withValue(valueAt(nodeTable(request.owner), nodeKey(request)), request, valueAt)
      } catch (cause) {
        if (!(cause instanceof DecodingError)) throw cause
        throw new DamagedStoreError(tables.directory, `trie node ${request.hash} is malformed`)
      }
    },
    code: (hash) => present(codeTable, hashKey(hash), tables.get(codeTable, hashKey(hash))),
  }
}
