import type { Hex } from '../../protocol/bytes.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import type { Endpoint } from './endpoint.js'
import { MissingHeaderError } from './errors.js'
import { checkParent, fetchHeaders, numbersFrom } from './remote-blocks.js'

/** The headers from a trusted one back, without a gap, so that each is vouched for by its child. */
export class Ancestors {
  readonly #endpoint: Endpoint
  readonly #headers = new Map<bigint, Sealed<TempoHeader>>()
  #oldest: Sealed<TempoHeader>

  constructor(endpoint: Endpoint, newest: Sealed<TempoHeader>) {
    this.#endpoint = endpoint
    this.#oldest = newest
    this.#headers.set(newest.number, newest)
  }

  /** Throws a `MissingHeaderError` for one that `load` has not brought. */
  header(number: bigint): Sealed<TempoHeader> {
    const header = this.#headers.get(number)
    if (!header) throw new MissingHeaderError(number)
    return header
  }

  hash(number: bigint): Hex {
    return this.#headers.get(number + 1n)?.parentHash ?? this.header(number).hash
  }

  async load(number: bigint): Promise<void> {
    const numbers = numbersFrom(number, this.#oldest.number - 1n)
    for (const header of (await fetchHeaders(this.#endpoint, numbers)).reverse()) {
      checkParent(this.#endpoint, header, this.header(header.number + 1n))
      this.#headers.set(header.number, header)
      if (header.number < this.#oldest.number) this.#oldest = header
    }
  }
}
