import { TempoSimError } from '../../protocol/errors.js'

/** An endpoint cannot be reached, or does not give what is needed. */
export class EndpointError extends TempoSimError {
  override name = 'EndpointError'
}

/** An error answer, as opposed to a failure to get an answer. */
export class EndpointRefusalError extends EndpointError {
  override name = 'EndpointRefusalError'

  constructor(
    origin: string,
    method: string,
    readonly refusal: { readonly code: number; readonly message: string; readonly data?: unknown },
  ) {
    super(`${origin} refused ${method}: ${refusal.message}`)
  }
}

/** An answer that is malformed, or that does not fit the hash which commits to it. */
export class InvalidAnswerError extends EndpointError {
  override name = 'InvalidAnswerError'

  constructor(origin: string, reason: string, options?: ErrorOptions) {
    super(`${origin} gave a false answer: ${reason}`, options)
  }
}

/** Nodes that fit the root, of a trie that breaks the rules: anvil keeps leaves for cleared slots. */
export class IrregularTrieError extends EndpointError {
  override name = 'IrregularTrieError'
}

/** A proof or a witness is asked of a state whose root is made up, or whose nodes are not served. */
export class UnprovenStateError extends TempoSimError {
  override name = 'UnprovenStateError'
}

/** A header from before the fork point is needed. Nothing has changed: fetch it and retry. */
export class MissingHeaderError extends TempoSimError {
  override name = 'MissingHeaderError'

  constructor(readonly number: bigint) {
    super(`missing header of block ${number}`)
  }
}
