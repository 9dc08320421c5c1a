import { DamagedStoreError, StorageError, storageFailure } from './errors.js'
import { LmdbDatabase } from './lmdb-database.js'
import { findFault } from './lmdb-file.js'
import { loadLmdb, nodeModule } from './node-modules.js'
import type { Database, Table, WriteBatch } from './tables.js'
import { lockDirectory } from './writer-lock.js'

const dataName = 'data.mdb'
/** Holds the data file's size and time of change at the last clean close. */
const sealName = 'closed'
/** Up to this size, looking at every page takes a few milliseconds and is always done. */
const alwaysCheckedBytes = 16 * 2 ** 20
/** More than LMDB's own lock file and an empty database take. */
const startingBytes = 256 * 2 ** 10

export function holdsChain(directory: string): boolean {
  return nodeModule('node:fs').existsSync(nodeModule('node:path').resolve(directory, dataName))
}

/** Locks and checks a directory, and opens its database. A new one starts with `firstWrite`. */
export async function openDataDirectory(
  directory: string,
  tables: readonly Table[],
  firstWrite: () => Promise<WriteBatch>,
): Promise<Database> {
  const { accessSync, constants, existsSync, mkdirSync, statSync } = nodeModule('node:fs')
  const path = nodeModule('node:path').resolve(directory, dataName)
  const lockPath = `${path}-lock`
  loadLmdb()
  const unlock = await attempt(directory, () => {
    if (statSync(directory, { throwIfNoEntry: false })?.isDirectory() === false) {
      throw new StorageError(`${directory} is a file, so it cannot be the data directory`)
    }
    mkdirSync(directory, { recursive: true })
    return lockDirectory(nodeModule('node:path').resolve(directory))
  })
  try {
    if (!existsSync(path)) {
      if (existsSync(lockPath)) throw new DamagedStoreError(directory, `${dataName} is missing`)
      const batch = await firstWrite()
      await attempt(directory, () => create(path, tables, batch))
    }
    return await attempt(directory, () => {
      const fault = findFault(path, needsFullCheck(path))
      if (fault) throw new DamagedStoreError(directory, `${dataName} ${fault}`)
      // Where LMDB cannot open or grow its files, it crashes rather than fails.
      for (const file of [path, lockPath].filter((file) => existsSync(file))) {
        if (!statSync(file).isFile()) throw new DamagedStoreError(directory, `${file} is no file`)
        accessSync(file, constants.R_OK | constants.W_OK)
      }
      if (!existsSync(lockPath)) requireRoom(path)
      return new LmdbDatabase(path, () => {
        seal(path)
        unlock()
      })
    })
  } catch (error) {
    unlock()
    throw error
  }
}

async function attempt<Result>(
  directory: string,
  step: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await step()
  } catch (cause) {
    throw storageFailure(directory, 'open', cause)
  }
}

/** The file gets its name when it is whole, so one that is not whole has been damaged since. */
async function create(path: string, tables: readonly Table[], batch: WriteBatch): Promise<void> {
  const { closeSync, fsyncSync, openSync, renameSync, rmSync } = nodeModule('node:fs')
  const draft = `${path}.new`
  const discardDraft = (): void => {
    for (const file of [draft, `${draft}-lock`]) rmSync(file, { force: true })
  }
  discardDraft()
  requireRoom(path)
  try {
    const database = new LmdbDatabase(draft, () => {}, tables)
    try {
      database.write(batch)
    } finally {
      await database.close()
    }
    renameSync(draft, path)
  } finally {
    discardDraft()
  }
  if (process.platform === 'win32') return
  const directory = openSync(nodeModule('node:path').dirname(path), 'r')
  fsyncSync(directory)
  closeSync(directory)
}

function requireRoom(path: string): void {
  const { rmSync, writeFileSync } = nodeModule('node:fs')
  try {
    writeFileSync(`${path}.probe`, new Uint8Array(startingBytes))
  } finally {
    rmSync(`${path}.probe`, { force: true })
  }
}

function sealOf(path: string): { file: string; stamp: string; size: bigint } {
  const { size, ctimeNs } = nodeModule('node:fs').statSync(path, { bigint: true })
  const file = nodeModule('node:path').resolve(path, '..', sealName)
  return { file, stamp: `${size} ${ctimeNs}\n`, size }
}

/** A large file is read through only if it has changed since a clean close. */
function needsFullCheck(path: string): boolean {
  const { existsSync, readFileSync } = nodeModule('node:fs')
  const { file, stamp, size } = sealOf(path)
  return size <= alwaysCheckedBytes || !existsSync(file) || readFileSync(file, 'latin1') !== stamp
}

function seal(path: string): void {
  try {
    const { file, stamp } = sealOf(path)
    nodeModule('node:fs').writeFileSync(file, stamp)
  } catch {
    // With no seal, the next start checks every page.
  }
}
