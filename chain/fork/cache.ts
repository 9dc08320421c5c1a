import { type Hex, utf8ToBytes } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'

/** Not an import, which a bundler would follow into a browser's bundle. */
function builtin<Module>(name: string): Module | undefined {
  return globalThis.process?.getBuiltinModule?.(name) as Module | undefined
}

/** Undefined outside Node. */
export function defaultCacheFolder(): string | undefined {
  const os = builtin<typeof import('node:os')>('node:os')
  return os && `${process.env.XDG_CACHE_HOME || `${os.homedir()}/.cache`}/tempo-sim/forks`
}

/**
 * What was fetched of one block, as lines of words in a file that only grows, so that processes
 * can share it. Each line starts with a checksum, and one that fails it is passed over.
 */
export class BlockCache {
  readonly #fs = builtin<typeof import('node:fs')>('node:fs')
  readonly #folder: string
  readonly #file: string
  readonly #blockHash: Hex
  readonly #warn: (message: string) => void
  #hasFailed = false

  constructor(folder: string, chainId: bigint, blockHash: Hex, warn: (message: string) => void) {
    this.#folder = `${folder}/${chainId}`
    this.#file = `${this.#folder}/${blockHash}.v1`
    this.#blockHash = blockHash
    this.#warn = warn
  }

  read(): string[][] {
    const text = this.#attempt((fs) => fs.existsSync(this.#file) && fs.readFileSync(this.#file))
    return (text ? text.toString('latin1').split('\n') : []).flatMap((line) => {
      const [checksum, ...words] = line.split(' ')
      return checksum === this.#checksum(words) ? [words] : []
    })
  }

  append(records: readonly (readonly string[])[]): void {
    if (records.length === 0) return
    // The break goes first, so that a line that was cut off does not spoil the next.
    const lines = records.map((words) => `\n${this.#checksum(words)} ${words.join(' ')}`)
    this.#attempt((fs) => {
      fs.mkdirSync(this.#folder, { recursive: true })
      fs.appendFileSync(this.#file, lines.join(''))
    })
  }

  #checksum(words: readonly string[]): string {
    return keccak256Hex(utf8ToBytes([this.#blockHash, ...words].join(' '))).slice(2, 18)
  }

  #attempt<Result>(action: (fs: typeof import('node:fs')) => Result): Result | undefined {
    if (!this.#fs || this.#hasFailed) return undefined
    try {
      return action(this.#fs)
    } catch (error) {
      this.#hasFailed = true
      this.#warn(`the fork goes on without its cache: ${(error as Error).message}`)
      return undefined
    }
  }
}
