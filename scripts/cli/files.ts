import * as fs from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { getSystemErrorMap } from 'node:util'
import { gunzipSync, gzipSync } from 'node:zlib'
import { InputError } from '../../protocol/errors.js'
import { type JsonReader, readJson } from '../../protocol/input/reader.js'
import { maxTextBytes } from '../../protocol/input/text.js'

const chunkBytes = 2 ** 20

/** A file's bytes, unpacked if it is gzipped. The limit holds both before and after unpacking. */
export function readInputFile(path: string, maxBytes = maxTextBytes): Uint8Array {
  const limit = `the limit of ${maxBytes / 2 ** 20} MiB`
  const bytes = onFile(path, 'read', () => readUpTo(path, maxBytes))
  if (!bytes) throw new InputError(`${path}: is larger than ${limit}`)
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes
  try {
    return gunzipSync(bytes, { maxOutputLength: maxBytes })
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException
    const isTooLarge = code === 'ERR_BUFFER_TOO_LARGE'
    const reason = isTooLarge ? `unpacks to more than ${limit}` : `is damaged gzip: ${message}`
    throw new InputError(`${path}: ${reason}`, { cause })
  }
}

export function readJsonFile(path: string): JsonReader {
  return readJson(readInputFile(path), path)
}

/** Writes a file whole or not at all, gzipped if its name ends in `.gz`. Folders are made. */
export function writeOutputFile(path: string, text: string): void {
  const content = path.endsWith('.gz') ? gzipSync(text) : text
  onFile(path, 'write', () => {
    // A rename would put a plain file in the place of a link, a pipe or a device.
    if (fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      fs.writeFileSync(path, content)
      return
    }
    fs.mkdirSync(dirname(path), { recursive: true })
    const draft = `${path}.${process.pid}.tmp`
    try {
      fs.writeFileSync(draft, content)
      fs.renameSync(draft, path)
    } finally {
      fs.rmSync(draft, { force: true })
    }
  })
}

/** Refuses an output that would replace an input, or another output. */
export function refuseOverwrite(
  inputs: readonly (string | undefined)[],
  outputs: readonly (string | undefined)[],
): void {
  const identify = (path: string): string =>
    fs.existsSync(path) && fs.statSync(path).isFile() ? fs.realpathSync(path) : resolve(path)
  const used = new Set(inputs.filter((path) => path !== undefined).map(identify))
  for (const path of outputs.filter((each) => each !== undefined)) {
    if (used.has(identify(path))) {
      throw new InputError(`${path}: is given twice, and would be overwritten`)
    }
    used.add(identify(path))
  }
}

/** The given files, and those below the given folders whose names match. Each comes once. */
export function findFiles(paths: readonly string[], namePattern: RegExp): string[] {
  const files: string[] = []
  const seen = new Set<string>()
  const visit = (path: string, isWanted: boolean): void => {
    if (!isWanted && !fs.existsSync(path)) return
    const stats = onFile(path, 'read', () => fs.statSync(path))
    const isFolder = stats.isDirectory()
    if (!isFolder && !isWanted) return
    // Links can lead to a file twice, or round in a circle. A pipe has no real path.
    const identity = isFolder || stats.isFile() ? fs.realpathSync(path) : path
    if (seen.has(identity)) return
    seen.add(identity)
    if (!isFolder) files.push(path)
    for (const name of isFolder ? onFile(path, 'read', () => fs.readdirSync(path)).sort() : []) {
      if (!name.startsWith('.')) visit(join(path, name), namePattern.test(name))
    }
  }
  for (const path of paths) visit(path, true)
  return files
}

/** Reads in chunks, because a pipe does not tell its size. Undefined past the limit. */
function readUpTo(path: string, maxBytes: number): Buffer | undefined {
  const file = fs.openSync(path, 'r')
  try {
    if (fs.fstatSync(file).size > maxBytes) return undefined
    const chunk = Buffer.allocUnsafe(chunkBytes)
    const parts: Buffer[] = []
    for (let total = 0; total <= maxBytes; ) {
      const length = fs.readSync(file, chunk)
      if (length === 0) return Buffer.concat(parts)
      parts.push(Buffer.from(chunk.subarray(0, length)))
      total += length
    }
    return undefined
  } finally {
    fs.closeSync(file)
  }
}

function onFile<Result>(path: string, verb: 'read' | 'write', action: () => Result): Result {
  try {
    return action()
  } catch (cause) {
    const { code, errno = 0 } = cause as NodeJS.ErrnoException
    const reason = code === 'EISDIR' ? 'it is a folder' : getSystemErrorMap().get(errno)?.[1]
    if (!reason) throw cause
    throw new InputError(`${path}: cannot ${verb} it: ${reason}`, { cause })
  }
}
