import { InputError } from '../errors.js'
import { quote } from './json-path.js'
import { JsonReader, readJson } from './reader.js'
import { nearMiss } from './spelling.js'

/** A file's text or bytes, or its parsed JSON. */
export type InputFile = string | Uint8Array | object

export function readInput(input: unknown, name: string): JsonReader {
  refusePath(input, name)
  const isFile = typeof input === 'string' || input instanceof Uint8Array
  return isFile ? readJson(input, name) : new JsonReader(input, name)
}

/** The library also runs in browsers, so it opens no files. */
export function refusePath(input: unknown, name: string): void {
  const isPath = typeof input === 'string' && /^[^{[\n]*\.(?:json|csv|tsv|gz)$/i.test(input)
  if (isPath || input instanceof URL) {
    throw new InputError(
      `${name}: ${quote(String(input))} is a path; read the file and pass its content`,
    )
  }
}

/** For objects that are ours alone, where a field that is passed over would change the result. */
export function strictObject(object: JsonReader, fields: readonly string[]): JsonReader {
  for (const [key, value] of object.entries()) {
    const name = key.string()
    if (fields.includes(name) || value.isNull) continue
    const meant = nearMiss(name, fields)
    throw key.error(`unknown field; ${meant ? `is it "${meant}"?` : `use ${fields.join(', ')}`}`)
  }
  return object
}
