import { zeroHash } from '../../../protocol/bytes.js'
import { parseIp, parseSocketAddress } from '../../../protocol/endpoint.js'
import { InputError } from '../../../protocol/errors.js'
import { refusePath } from '../../../protocol/input/arguments.js'
import { quote } from '../../../protocol/input/json-path.js'
import { JsonReader, readJson } from '../../../protocol/input/reader.js'
import { nearMiss } from '../../../protocol/input/spelling.js'
import { decodeText } from '../../../protocol/input/text.js'
import type { V1Entry } from '../../inspect/validators.js'
import { readCsv } from './csv.js'

export interface ListedValidator extends Omit<V1Entry, 'index'> {
  readonly name?: string | undefined
}

export interface ValidatorList {
  /** In the order of V1's indices. */
  readonly validators: readonly ListedValidator[]
  /** Fields or columns that are nothing like a known one. */
  readonly ignored: readonly string[]
}

/** Each field's names: V1's, V2's and the everyday ones. */
const spellings = {
  publicKey: ['publicKey', 'pubkey', 'key'],
  address: ['address', 'validatorAddress'],
  ingress: ['inboundAddress', 'inbound', 'ingress'],
  outbound: ['outboundAddress', 'outbound'],
  egress: ['egress'],
  active: ['active', 'isActive', 'enabled', 'status'],
  index: ['index'],
  name: ['name', 'label'],
} as const

type Field = keyof typeof spellings
/** One validator: the values by the names that the file gives them. */
type Row = { readonly place: JsonReader; readonly values: readonly [string, JsonReader][] }

const simplified = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '')
const allSpellings = Object.values(spellings).flat()
const fieldsByName = new Map(
  Object.entries(spellings).flatMap(([field, names]) =>
    names.map((name) => [simplified(name), field as Field]),
  ),
)
const truthWords = {
  yes: ['true', 'yes', 'y', '1', 'active'],
  no: ['false', 'no', 'n', '0', 'inactive'],
}
const maxEntries = 10_000

/** Reads JSON or CSV, whichever the content is. */
export function readValidatorList(input: unknown, source: string): ValidatorList {
  const rows = rowsOf(input, source)
  if (rows.length === 0) throw new InputError(`${source}: lists no validator`)
  if (rows.length > maxEntries) {
    throw new InputError(`${source}: lists ${rows.length} validators; the limit is ${maxEntries}`)
  }
  const ignored = new Set<string>()
  const [addresses, indices] = [new Set<string>(), new Set<number>()]
  const entries = rows.map((row) => {
    const fields = fieldsOf(row, ignored)
    const validator = readValidator(row.place, fields)
    if (addresses.has(validator.address)) {
      throw row.place.error(`address ${validator.address} is listed twice, which V1 cannot hold`)
    }
    addresses.add(validator.address)
    const index = fields.get('index')?.number()
    if (index !== undefined && indices.has(index)) {
      throw row.place.error(`index ${index} is listed twice`)
    }
    if (index !== undefined) indices.add(index)
    return { validator, index, place: row.place }
  })
  const unnumbered = indices.size > 0 && entries.find(({ index }) => index === undefined)
  if (unnumbered) throw unnumbered.place.error('has no index, where other entries have one')
  entries.sort((left, right) => (left.index ?? 0) - (right.index ?? 0))
  return { validators: entries.map(({ validator }) => validator), ignored: [...ignored] }
}

function rowsOf(input: unknown, source: string): Row[] {
  refusePath(input, source)
  const text = input instanceof Uint8Array ? decodeText(input, source) : input
  if (typeof text !== 'string') return jsonRows(new JsonReader(text, source))
  if (/^\s*(?:\{|\[\s*(?:[[\]{"\d]|$))/.test(text)) return jsonRows(readJson(text, source))

  const isKnown = (cell: string): boolean => fieldsByName.has(simplified(cell))
  const table = readCsv(text, source, (cells) => cells.filter(isKnown).length >= 2)
  if (!table) {
    throw new InputError(
      `${source}: is neither JSON nor CSV with a header such as publicKey,address,inboundAddress,outboundAddress,active`,
    )
  }
  const names = table.header.cells
  return table.rows.map(({ line, cells }) => {
    const where = `${source}: line ${line}`
    const place = new JsonReader(cells, where)
    const stray = cells.find((cell, column) => cell && !names[column])
    if (stray) throw place.error(`${quote(stray)} is in a column that has no name`)
    const values = names.flatMap((name, column): [string, JsonReader][] =>
      name ? [[name, new JsonReader(cells[column] ?? '', `${where}: ${name}`)]] : [],
    )
    return { place, values }
  })
}

function jsonRows(json: JsonReader): Row[] {
  const list = Array.isArray(json.value) ? json : json.object(['validators']).field('validators')
  return list.array().map((place) => ({
    place,
    values: place.entries().map(([key, value]) => [key.string(), value]),
  }))
}

function fieldsOf({ values }: Row, ignored: Set<string>): Map<Field, JsonReader> {
  const fields = new Map<Field, JsonReader>()
  for (const [name, value] of values) {
    const field = fieldsByName.get(simplified(name))
    const meant = field ? undefined : nearMiss(name, allSpellings)
    if (meant) throw value.error(`unknown field; is it "${meant}"?`)
    if (!field) ignored.add(name)
    else if (fields.has(field)) throw value.error(`gives the ${field} a second time`)
    // An empty `active` could mean either, so it is left for its reader to refuse.
    else if (field === 'active' || !(value.isNull || value.value === '')) fields.set(field, value)
  }
  return fields
}

function readValidator(place: JsonReader, fields: ReadonlyMap<Field, JsonReader>): ListedValidator {
  const required = (field: Field): JsonReader => {
    const value = fields.get(field)
    if (!value) throw place.error(`${spellings[field][0]} is missing`)
    return value
  }
  const publicKey = required('publicKey').hex(32)
  if (publicKey === zeroHash) throw required('publicKey').error('is zero, which V1 cannot hold')
  const ingress = required('ingress').string().trim()
  const egress = fields.get('egress')
  if (egress && fields.has('outbound'))
    throw egress.error('gives the outbound address a second time')
  const active = fields.get('active')
  const name = fields.get('name')?.value
  return {
    publicKey,
    address: required('address').address(),
    ingress,
    egress: egress
      ? withPort(egress.string().trim(), ingress)
      : required('outbound').string().trim(),
    active: active ? readTruth(active) : true,
    name: name === undefined ? undefined : String(name).trim(),
  }
}

/** An egress is written without a port, but V1 holds one, which the migration drops again. */
function withPort(egress: string, ingress: string): string {
  if (!parseIp(egress)) return egress
  const host = egress.includes(':') ? `[${egress}]` : egress
  return `${host}:${parseSocketAddress(ingress)?.port ?? 9000}`
}

function readTruth(reader: JsonReader): boolean {
  const word = String(reader.value).trim().toLowerCase()
  if (truthWords.yes.includes(word)) return true
  if (truthWords.no.includes(word)) return false
  throw reader.error(`expected true or false, but found ${quote(String(reader.value))}`)
}
