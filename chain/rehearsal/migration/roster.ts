import type { Address, Hex } from '../../../protocol/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { quote } from '../../../protocol/input/json-path.js'
import type { V1Entry, V2Entry } from '../../inspect/validators.js'
import type { Contracts, Fate } from './migrator.js'
import type { ValidatorReference } from './plan.js'

/** A step names a validator that its contract does not have when the step is due. */
export class UnknownValidatorError extends InputError {
  override name = 'UnknownValidatorError'
}

/** Follows validators by index, since a plan may change both their keys and their addresses. */
export class Roster {
  readonly #v1Names = new Map<number, string>()
  readonly #v2Names = new Map<number, string>()
  readonly #fates: ReadonlyMap<number, Fate>
  readonly #namesByKey: Record<Hex, string> = {}

  constructor(fates: ReadonlyMap<number, Fate>) {
    this.#fates = fates
  }

  /** Every key that a named validator has had. */
  get namesByKey(): Readonly<Record<Hex, string>> {
    return this.#namesByKey
  }

  nameOf(v1Index: number): string | undefined {
    return this.#v1Names.get(v1Index)
  }

  name(version: 'v1' | 'v2', index: number, publicKey: Hex, name: string | undefined): void {
    if (name === undefined) return
    ;(version === 'v1' ? this.#v1Names : this.#v2Names).set(index, name)
    this.#namesByKey[publicKey] = name
  }

  inV1({ v1 }: Contracts, reference: ValidatorReference | undefined): V1Entry {
    return this.#findInV1(v1.validators, reference) ?? missing(reference, 'V1')
  }

  inV2(contracts: Contracts, reference: ValidatorReference | undefined): V2Entry {
    return this.#findInV2(contracts, reference) ?? missing(reference, 'V2')
  }

  /** The key under which a validator takes part in consensus now. */
  keyOf(contracts: Contracts, reference: ValidatorReference | undefined): Hex {
    const entry =
      this.#findInV2(contracts, reference) ?? this.#findInV1(contracts.v1.validators, reference)
    return entry?.publicKey ?? missing(reference, 'V1 or V2')
  }

  #findInV1(entries: readonly V1Entry[], reference?: ValidatorReference): V1Entry | undefined {
    return typeof reference === 'number'
      ? entries[reference]
      : onlyMatch(entries, this.#v1Names, reference)
  }

  #findInV2({ v1, v2 }: Contracts, reference?: ValidatorReference): V2Entry | undefined {
    const own =
      typeof reference === 'string' ? onlyMatch(v2.validators, this.#v2Names, reference) : undefined
    if (own) return own
    const v1Index = this.#findInV1(v1.validators, reference)?.index
    return v2.validators[this.#fates.get(v1Index ?? -1)?.v2Index ?? -1]
  }
}

/** An address or a key may stay behind in dead entries, so an active one goes first. */
function onlyMatch<
  Entry extends { index: number; publicKey: Hex; address: Address; active: boolean },
>(
  entries: readonly Entry[],
  names: ReadonlyMap<number, string>,
  reference: string | undefined,
): Entry | undefined {
  const matches = entries.filter(
    ({ index, publicKey, address }) =>
      reference !== undefined && [publicKey, address, names.get(index)].includes(reference),
  )
  const [active, second] = matches.filter((entry) => entry.active)
  if (second) throw new UnknownValidatorError(`${quote(String(reference))} fits several validators`)
  return active ?? matches.at(-1)
}

function missing(reference: ValidatorReference | undefined, where: string): never {
  const name = typeof reference === 'number' ? `V1 entry ${reference}` : quote(String(reference))
  throw new UnknownValidatorError(`${name} is not in ${where} at that time`)
}
