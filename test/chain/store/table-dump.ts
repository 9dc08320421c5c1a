import { join } from 'node:path'
import { loadLmdb } from '../../../state/store/node-modules.js'

/** Keys and values as hex digits, by table. */
export type TableDump = Record<string, Record<string, string>>

const encodings = { encoding: 'binary', keyEncoding: 'binary' } as const

const openFile = (directory: string) =>
  loadLmdb().open<Buffer, Buffer>({
    path: join(directory, 'data.mdb'),
    maxDbs: 64,
    overlappingSync: false,
    ...encodings,
  })

/** Reads a closed directory with LMDB alone. */
export async function dumpTables(directory: string, names: readonly string[]) {
  const root = openFile(directory)
  const dump: TableDump = {}
  for (const name of names) {
    const entries = [...root.openDB<Buffer, Buffer>({ name, ...encodings }).getRange()]
    dump[name] = Object.fromEntries(
      entries.map(({ key, value }) => [key.toString('hex'), value.toString('hex')]),
    )
  }
  await root.close()
  return dump
}

export async function writeTables(directory: string, dump: TableDump) {
  const root = openFile(directory)
  for (const [name, entries] of Object.entries(dump)) {
    const table = root.openDB<Buffer, Buffer>({ name, ...encodings })
    root.transactionSync(() => {
      for (const [key, value] of Object.entries(entries)) {
        table.putSync(Buffer.from(key, 'hex'), Buffer.from(value, 'hex'))
      }
    })
  }
  await root.close()
}
