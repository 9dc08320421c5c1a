import { JsonReader, readJson } from '../../protocol/input/reader.js'
import { nearMiss } from '../../protocol/input/spelling.js'

/** A file's text or bytes, or its parsed JSON. */
export type InputFile = string | Uint8Array | object

export function readInput(input: unknown, name: string): JsonReader {
  const isFile = typeof input === 'string' || input instanceof Uint8Array
  return isFile ? readJson(input, name) : new JsonReader(input, name)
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
