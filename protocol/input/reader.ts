import { type Address, type Hex, hexToBytes } from '../bytes.js'
import { DecodingError, InputError } from '../errors.js'
import { parseJson } from './json.js'
import { formatJsonPath, JsonInputError, type JsonPath, quote } from './json-path.js'
import { nearMiss } from './spelling.js'
import { decodeText } from './text.js'

/** Parses a file's bytes or text. `source` is the name that messages call it by. */
export function readJson(content: Uint8Array | string, source?: string): JsonReader {
  const text = typeof content === 'string' ? content : decodeText(content, source)
  return new JsonReader(parseJson(text, source), source)
}

/**
 * A value in a JSON document, or in an object of the same shape, that knows its place. It takes
 * every unambiguous spelling of a value, and throws a `JsonInputError` for anything else.
 */
export class JsonReader {
  readonly value: unknown
  readonly source: string | undefined
  #parent: JsonReader | undefined
  #step: string | number = ''

  constructor(value: unknown, source?: string) {
    this.value = value
    this.source = source
  }

  get path(): string {
    return formatJsonPath(this.#steps())
  }

  get isNull(): boolean {
    return this.value === null || this.value === undefined
  }

  /** An error at this place, for the caller to throw. */
  error(reason: string, options?: ErrorOptions): JsonInputError {
    return new JsonInputError(this.source, this.#steps(), reason, options)
  }

  /** Runs a decoder or parser, and gives its complaint this place. */
  within<T>(read: () => T): T {
    try {
      return read()
    } catch (cause) {
      const isBadInput = cause instanceof DecodingError || cause instanceof InputError
      if (!isBadInput || cause instanceof JsonInputError) throw cause
      throw this.error(cause.message, { cause })
    }
  }

  /** Checks for an object. Unknown fields pass, unless one looks like a slip for a known one. */
  object(knownFields: readonly string[]): this {
    const fields = this.#fields()
    for (const name of Object.keys(fields)) {
      if (knownFields.includes(name) || (fields[name] ?? null) === null) continue
      const meant = nearMiss(name, knownFields)
      if (meant) throw this.#child(name, fields[name]).error(`unknown field; is it "${meant}"?`)
    }
    return this
  }

  field(name: string, ...aliases: readonly string[]): JsonReader {
    const field = this.optional(name, ...aliases)
    if (!field) throw this.#child(name, undefined).error('required field is missing')
    return field
  }

  /** A field that is null counts as absent. Under several of its names it must be the same. */
  optional(name: string, ...aliases: readonly string[]): JsonReader | undefined {
    const fields = this.#fields()
    const value = Object.hasOwn(fields, name) ? (fields[name] ?? undefined) : undefined
    let found = value === undefined ? undefined : this.#child(name, value)
    for (const alias of aliases) {
      const other = this.optional(alias)
      if (found && other && found.value !== other.value) {
        throw other.error(`differs from "${found.#step}", which is the same field`)
      }
      found ??= other
    }
    return found
  }

  /** An object's keys and values. A key is a reader too, so it can be read as an address. */
  entries(): [key: JsonReader, value: JsonReader][] {
    return Object.entries(this.#fields()).map(([name, value]) => [
      this.#child(name, name),
      this.#child(name, value),
    ])
  }

  /** An object whose keys are data. Two spellings of one key are an error, not an overwrite. */
  map<K, V>(readKey: (key: JsonReader) => K, readValue: (value: JsonReader) => V): Map<K, V> {
    const map = new Map<K, V>()
    for (const [keyReader, value] of this.entries()) {
      const key = readKey(keyReader)
      if (map.has(key)) throw value.error('the key appears twice, in different spellings')
      map.set(key, readValue(value))
    }
    return map
  }

  array(): JsonReader[] {
    if (!Array.isArray(this.value)) throw this.#expected('an array')
    return Array.from(this.value, (item, index) => this.#child(index, item))
  }

  string(): string {
    if (typeof this.value !== 'string') throw this.#expected('a string')
    return this.value
  }

  boolean(): boolean {
    if (typeof this.value !== 'boolean') throw this.#expected('true or false')
    return this.value
  }

  /** One of some names, in any letter case. */
  oneOf<Name extends string>(names: readonly Name[]): Name {
    const given = this.string().toLowerCase()
    const name = names.find((known) => known.toLowerCase() === given)
    if (name === undefined) throw this.#expected(`one of ${names.join(', ')}`)
    return name
  }

  /** An unsigned integer: 0x and hex digits, a string of decimal digits, or a number. */
  quantity(bits = 256): bigint {
    const quantity = this.#integer()
    if (quantity < 0n) throw this.error(`must not be negative, but is ${quantity}`)
    if (quantity >> BigInt(bits) !== 0n) throw this.error(`does not fit ${bits} bits`)
    return quantity
  }

  /** A count or an index: a quantity that a `number` holds exactly. */
  number(): number {
    return Number(this.quantity(53))
  }

  /** A storage slot or value. Its strings are hex even without 0x, as in geth, and may be short. */
  word(): bigint {
    if (typeof this.value !== 'string') return this.quantity()
    const digits = this.#hexDigits('a hex word')
    if (digits.length > 64) throw this.error(`has ${digits.length} hex digits; a word has 64`)
    return BigInt(`0x0${digits}`)
  }

  address(): Address {
    return this.hex(20)
  }

  hash(): Hex {
    return this.hex(32)
  }

  /** Whole bytes as lower-case hex, exactly `size` of them if that is given. 0x is optional. */
  hex(size?: number): Hex {
    return `0x${this.#byteDigits(size)}`.toLowerCase() as Hex
  }

  bytes(size?: number): Uint8Array {
    return hexToBytes(`0x${this.#byteDigits(size)}`)
  }

  #integer(): bigint {
    const { value } = this
    if (typeof value === 'bigint') return value
    if (typeof value === 'number') {
      if (Number.isSafeInteger(value)) return BigInt(value)
      if (!Number.isInteger(value)) throw this.#expected('a whole number')
      throw this.error(`${value} is too large for a number to hold exactly; give it as a string`)
    }
    if (typeof value !== 'string') throw this.#expected('a quantity')
    // The bound keeps a huge string from a slow conversion. It leaves room for padding.
    if (value.length > 200) throw this.error('has too many digits for a quantity')
    if (/^(?:0x[0-9a-f]+|-?\d+)$/i.test(value)) return BigInt(value)
    throw this.#expected('a quantity (decimal digits, or 0x and hex digits)')
  }

  #byteDigits(size: number | undefined): string {
    const digits = this.#hexDigits(size === undefined ? 'hex' : `${size} bytes of hex`)
    if (size !== undefined && digits.length !== 2 * size) {
      throw this.error(`must have ${2 * size} hex digits (${size} bytes), not ${digits.length}`)
    }
    if (digits.length % 2 !== 0) throw this.error('hex has an odd number of digits')
    return digits
  }

  #hexDigits(expected: string): string {
    const { value } = this
    if (typeof value !== 'string') throw this.#expected(expected)
    const start = /^0x/i.test(value) ? 2 : 0
    const digits = value.slice(start)
    const fault = /[^0-9a-fA-F]/.exec(digits)
    if (fault) throw this.error(`${quote(fault[0])} at position ${start + fault.index} is not hex`)
    return digits
  }

  #fields(): Readonly<Record<string, unknown>> {
    const { value } = this
    if (Object.prototype.toString.call(value) !== '[object Object]') {
      throw this.#expected('an object')
    }
    return value as Record<string, unknown>
  }

  #child(step: string | number, value: unknown): JsonReader {
    const child = new JsonReader(value, this.source)
    child.#parent = this
    child.#step = step
    return child
  }

  #steps(): JsonPath {
    return this.#parent ? [...this.#parent.#steps(), this.#step] : []
  }

  #expected(what: string): JsonInputError {
    return this.error(`expected ${what}, but found ${describe(this.value)}`)
  }
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value)
  if (value === undefined) return 'nothing'
  if (Array.isArray(value)) return 'an array'
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1)
  return kind === 'Object' ? 'an object' : `a ${kind}`
}
