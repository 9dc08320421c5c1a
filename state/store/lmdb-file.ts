import { nodeModule } from './node-modules.js'

// The layout of LMDB's data version 2 on a 64-bit, little-endian machine. Offsets are in bytes.
const magic = 0xbeefc0de
const dataVersion = 2
const page = { number: 0, flags: 18, lower: 20, upper: 22, headerSize: 24 }
const pageKinds = { branch: 1, leaf: 2, overflow: 4, mask: 0x0f }
const meta = { magic: 24, version: 28, freeTree: 48, mainTree: 96, lastPage: 144, commit: 152 }
const tree = { depth: 6, entries: 32, root: 40 }
const entry = { flags: 4, keySize: 6, headerSize: 8 }
const entryFlags = { overflows: 1, isTree: 2 }
const metaPages = 2

class Fault extends Error {}

/**
 * What is wrong with an LMDB file, if anything. LMDB trusts its pages and takes the process down
 * on a bad one, so this reads them first, with bounds checks and without mapping the file.
 */
export function findFault(path: string, walksTrees: boolean): string | undefined {
  const { closeSync, openSync } = nodeModule('node:fs')
  const descriptor = openSync(path, 'r')
  try {
    const file = new LmdbFile(descriptor)
    if (walksTrees) file.checkTrees()
    return undefined
  } catch (error) {
    if (error instanceof Fault) return error.message
    if (error instanceof RangeError) return 'has an entry that runs past its page'
    throw error
  } finally {
    closeSync(descriptor)
  }
}

function numberAt(view: DataView, offset: number): number {
  return view.getUint32(offset, true) + view.getUint32(offset + 4, true) * 2 ** 32
}

class LmdbFile {
  readonly #fs = nodeModule('node:fs')
  readonly #descriptor: number
  readonly #size: number
  readonly #pageSize: number
  readonly #meta: DataView
  readonly #visited = new Set<number>()
  /** A page for each level of the walk, used again and again. */
  readonly #buffers: DataView[] = []

  constructor(descriptor: number) {
    this.#descriptor = descriptor
    this.#size = this.#fs.fstatSync(descriptor).size
    const first = this.#metaAt(0)
    this.#pageSize = first.getUint32(meta.freeTree, true)
    const second = this.#metaAt(this.#pageSize)
    if (this.#pageSize < 512 || second.getUint32(meta.freeTree, true) !== this.#pageSize) {
      throw new Fault('has a bad page size')
    }
    this.#meta = numberAt(first, meta.commit) < numberAt(second, meta.commit) ? second : first
    // Free pages at the end may be missing from the file, but never as many as this.
    if (numberAt(this.#meta, meta.lastPage) * this.#pageSize > 2 * this.#size + 2 ** 30) {
      throw new Fault('is cut short')
    }
  }

  checkTrees(): void {
    this.#checkTree(this.#meta, meta.freeTree, 0)
    this.#checkTree(this.#meta, meta.mainTree, 0)
  }

  #metaAt(position: number): DataView {
    const view = this.#read(new DataView(new ArrayBuffer(meta.commit + 8)), position)
    const isLmdb =
      view.getUint32(meta.magic, true) === magic &&
      view.getUint16(meta.version, true) === dataVersion
    if (!isLmdb) throw new Fault('does not begin as an LMDB file does')
    return view
  }

  #checkTree(view: DataView, offset: number, level: number): void {
    const depth = view.getUint16(offset + tree.depth, true)
    const root = numberAt(view, offset + tree.root)
    if (depth === 0 && root < 2 ** 63) throw new Fault('has a table with a bad root')
    const entries = depth === 0 ? 0 : this.#countEntries(root, level, depth)
    if (entries !== numberAt(view, offset + tree.entries)) {
      throw new Fault('has a table that lost entries')
    }
  }

  #countEntries(number: number, level: number, height: number): number {
    const view = this.#page(number, height === 1 ? pageKinds.leaf : pageKinds.branch, level)
    const lower = view.getUint16(page.lower, true)
    const upper = view.getUint16(page.upper, true)
    if (lower === 0 || lower > upper) throw new Fault(`has a bad page ${number}`)

    let count = 0
    for (let pointer = 0; pointer < lower; pointer += 2) {
      const at = page.headerSize + view.getUint16(page.headerSize + pointer, true)
      // A leaf has the size of its value here, and a branch the low bits of its child's number.
      const size = view.getUint32(at, true)
      const flags = view.getUint16(at + entry.flags, true)
      const value = at + entry.headerSize + view.getUint16(at + entry.keySize, true)
      const end = height > 1 || flags === entryFlags.overflows ? value : value + size
      if (at < page.headerSize + upper || end > this.#pageSize) {
        throw new Fault(`has a bad entry in page ${number}`)
      }
      if (height > 1) {
        count += this.#countEntries(size + flags * 2 ** 32, level + 1, height - 1)
        continue
      }
      count++
      if (flags === entryFlags.overflows) this.#checkOverflow(numberAt(view, value), size, level)
      else if (flags === entryFlags.isTree) this.#checkTree(view, value, level + 1)
      else if (flags !== 0) throw new Fault(`has a bad entry in page ${number}`)
    }
    return count
  }

  #checkOverflow(number: number, size: number, level: number): void {
    const pages = this.#page(number, pageKinds.overflow, level + 1).getUint32(page.lower, true)
    const end = number * this.#pageSize + page.headerSize + size
    if (end > this.#size) throw new Fault('is cut short')
    if (end > (number + pages) * this.#pageSize) throw new Fault(`has a bad page ${number}`)
  }

  #page(number: number, kind: number, level: number): DataView {
    const isInUse = number >= metaPages && number <= numberAt(this.#meta, meta.lastPage)
    if (!isInUse || this.#visited.has(number)) throw new Fault(`has a bad link to page ${number}`)
    this.#visited.add(number)
    this.#buffers[level] ??= new DataView(new ArrayBuffer(this.#pageSize))
    const view = this.#read(this.#buffers[level], number * this.#pageSize)
    const foundKind = view.getUint16(page.flags, true) & pageKinds.mask
    if (numberAt(view, page.number) !== number || foundKind !== kind) {
      throw new Fault(`has a bad page ${number}`)
    }
    return view
  }

  #read(view: DataView, position: number): DataView {
    if (position + view.byteLength > this.#size) throw new Fault('is cut short')
    this.#fs.readSync(this.#descriptor, view, 0, view.byteLength, position)
    return view
  }
}
