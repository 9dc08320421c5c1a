import { MissingCodeError, MissingTrieNodeError } from '../../state/trie/errors.js'
import type { StateLoader } from '../chain.js'
import { MissingHeaderError, UnprovenStateError } from './errors.js'

export type Miss = MissingTrieNodeError | MissingCodeError | MissingHeaderError

/** Runs a step, has `load` fetch what it misses, and runs it again. */
export function stateLoader(load: (miss: Miss) => Promise<void>): StateLoader {
  return async (step) => {
    const loaded = new Set<string>()
    for (;;) {
      try {
        return await step()
      } catch (miss) {
        if (!isMiss(miss)) throw miss
        if (loaded.has(miss.message)) {
          const message = `this needs trie nodes that the endpoint does not give: ${miss.message}`
          throw new UnprovenStateError(message, { cause: miss })
        }
        loaded.add(miss.message)
        await load(miss)
      }
    }
  }
}

function isMiss(error: unknown): error is Miss {
  return (
    error instanceof MissingTrieNodeError ||
    error instanceof MissingCodeError ||
    error instanceof MissingHeaderError
  )
}
