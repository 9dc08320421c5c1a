import { JsonInputError, quote } from './json-path.js'

/** JSON in which an integer that a `number` cannot hold exactly is a `bigint`. */
export type JsonValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | readonly JsonValue[]
  | { readonly [key: string]: JsonValue }

/** Far above any file or request that we read, and far below the call stack's limit. */
const maxJsonDepth = 256
/** A 256-bit word has 78. */
const maxNumberDigits = 400

/**
 * Parses JSON. `JSON.parse` will not do: it rounds large numbers, lets a repeated key drop a value
 * in silence, and does not say where in the document a fault lies.
 */
export function parseJson(text: string, source?: string): JsonValue {
  return new JsonParser(text, source).document()
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids exactly these in a string
const plainCharacters = /[^"\\\u0000-\u001f]*/y
const escapeSequence = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y
const numberLiteral = /(-?(?:0|[1-9]\d*))(?:\.(\d+))?(?:[eE]([+-]?\d+))?/y
const keywords = [
  ['true', true],
  ['false', false],
  ['null', null],
] as const

class JsonParser {
  readonly #text: string
  readonly #source: string | undefined
  readonly #path: (string | number)[] = []
  #position: number

  constructor(text: string, source: string | undefined) {
    this.#text = text
    this.#source = source
    this.#position = text.startsWith('\ufeff') ? 1 : 0
  }

  document(): JsonValue {
    if (this.#peek() === undefined) throw new JsonInputError(this.#source, [], 'the JSON is empty')
    const value = this.#value()
    if (this.#peek() !== undefined) throw this.#expected('the end of the JSON')
    return value
  }

  #value(): JsonValue {
    const first = this.#peek()
    if (first === '"') return this.#string()
    if (first === '{' || first === '[') {
      if (this.#path.length === maxJsonDepth) {
        this.#path.length = 0
        throw this.#fault(`the JSON nests deeper than ${maxJsonDepth} levels`)
      }
      this.#position++
      return first === '{' ? this.#object() : this.#array()
    }
    for (const [word, value] of keywords) {
      if (!this.#text.startsWith(word, this.#position)) continue
      this.#position += word.length
      return value
    }
    return this.#number()
  }

  #object(): JsonValue {
    const object: Record<string, JsonValue> = {}
    if (this.#take('}')) return object
    do {
      if (this.#peek() !== '"') throw this.#expected('a key in double quotes')
      const key = this.#string()
      this.#path.push(key)
      if (Object.hasOwn(object, key)) throw this.#fault('the key appears twice')
      if (!this.#take(':')) throw this.#expected('":"')
      const value = this.#value()
      // Assigning to this key would set the prototype.
      if (key === '__proto__') Object.defineProperty(object, key, { value, enumerable: true })
      else object[key] = value
      this.#path.pop()
    } while (this.#take(','))
    if (!this.#take('}')) throw this.#expected('"," or "}"')
    return object
  }

  #array(): JsonValue {
    const array: JsonValue[] = []
    if (this.#take(']')) return array
    do {
      this.#path.push(array.length)
      array.push(this.#value())
      this.#path.pop()
    } while (this.#take(','))
    if (!this.#take(']')) throw this.#expected('"," or "]"')
    return array
  }

  #string(): string {
    const start = this.#position++
    this.#skip(plainCharacters)
    if (this.#text[this.#position] === '"') return this.#text.slice(start + 1, this.#position++)
    while (this.#skip(escapeSequence)) this.#skip(plainCharacters)
    const next = this.#text[this.#position]
    if (next === '\\') throw this.#fault('the string has an invalid escape')
    if (next !== '"') throw this.#expected('the closing quote')
    return JSON.parse(this.#text.slice(start, ++this.#position))
  }

  #number(): number | bigint {
    numberLiteral.lastIndex = this.#position
    const match = numberLiteral.exec(this.#text)
    if (!match) throw this.#expected('a value')
    const [literal, whole = '', fraction = '', exponent = '0'] = match
    if (literal.length + Math.abs(Number(exponent)) > maxNumberDigits) {
      throw this.#fault(`the number has more than ${maxNumberDigits} digits`)
    }
    this.#position += literal.length

    const rounded = Number(literal)
    if (Math.abs(rounded) <= Number.MAX_SAFE_INTEGER) return rounded
    const digits = BigInt(whole + fraction)
    const shift = BigInt(exponent) - BigInt(fraction.length)
    if (shift >= 0n) return digits * 10n ** shift
    return digits % 10n ** -shift === 0n ? digits / 10n ** -shift : rounded
  }

  /** The next character that is not white space. */
  #peek(): string | undefined {
    let code = this.#text.charCodeAt(this.#position)
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09) {
      code = this.#text.charCodeAt(++this.#position)
    }
    return this.#text[this.#position]
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false
    this.#position++
    return true
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.#position
    if (!pattern.test(this.#text)) return false
    this.#position = pattern.lastIndex
    return true
  }

  #expected(what: string): JsonInputError {
    const found = this.#text[this.#position]
    return this.#fault(
      found === undefined
        ? `the JSON is truncated: it ends where ${what} should be`
        : `invalid JSON: expected ${what} but found ${quote(found)}`,
    )
  }

  #fault(reason: string): JsonInputError {
    let line = 1
    let lineStart = 0
    for (let end = this.#text.indexOf('\n'); end >= 0 && end < this.#position; line++) {
      lineStart = end + 1
      end = this.#text.indexOf('\n', lineStart)
    }
    const place = `line ${line}, column ${this.#position - lineStart + 1}`
    return new JsonInputError(this.#source, this.#path, `${reason} (${place})`)
  }
}
