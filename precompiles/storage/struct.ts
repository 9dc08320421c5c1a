import type { Slots } from './slots.js'
import {
  extractPacked,
  fieldsAt,
  Handler,
  type HandlerOf,
  insertPacked,
  isWordType,
  type StorageType,
  slotCount,
  type ValueOf,
  type WordType,
} from './storage-type.js'

export type Fields = Readonly<Record<string, StorageType>>

/** Mappings cannot be read whole, so they are no part of a struct's value. */
type StructValue<Members extends Fields> = {
  -readonly [Name in keyof Members as [ValueOf<Members[Name]>] extends [undefined]
    ? never
    : Name]: ValueOf<Members[Name]>
}

export type FieldHandlers<Members extends Fields> = {
  readonly [Name in keyof Members]: HandlerOf<Members[Name]>
}

export interface PlacedField {
  readonly name: string
  readonly type: StorageType
  /** Counted from the struct's first slot. */
  readonly slot: number
  readonly offset: number
}

export interface StructType<Members extends Fields>
  extends StorageType<
    StructValue<Members>,
    Handler<StructValue<Members>> & FieldHandlers<Members>
  > {
  readonly fields: readonly PlacedField[]
}

/** Fields that are loaded and stored in one go: those that share a slot, or one larger field. */
interface Group {
  readonly slot: bigint
  readonly packed: (PlacedField & { readonly type: WordType })[]
  readonly whole: PlacedField | undefined
}

/** Solidity's rule: a value joins the slot before it if it fits; anything else starts a new one. */
function place(members: Fields): PlacedField[] {
  let end = 0
  return Object.entries(members).map(([name, type]) => {
    if ((end % 32) + type.bytes > 32) end = Math.ceil(end / 32) * 32
    const field = { name, type, slot: Math.floor(end / 32), offset: end % 32 }
    end += type.bytes
    return field
  })
}

function group(fields: readonly PlacedField[]): Group[] {
  const groups: Group[] = []
  for (const field of fields) {
    const { type, offset } = field
    const slot = BigInt(field.slot)
    if (!isWordType(type) || type.bytes === 32) groups.push({ slot, packed: [], whole: field })
    else if (offset > 0) groups.at(-1)?.packed.push({ ...field, type })
    else groups.push({ slot, packed: [{ ...field, type }], whole: undefined })
  }
  return groups
}

/** A Solidity struct. The order of `members` fixes their slots. */
export function struct<const Members extends Fields>(members: Members): StructType<Members> {
  type Value = StructValue<Members>
  const fields = place(members)
  const last = fields.at(-1)
  if (!last) throw new RangeError('a struct needs at least one field')
  const groups = group(fields)

  class StructHandler extends Handler<Value> {}
  for (const { name, type, slot, offset } of fields) {
    if (name in StructHandler.prototype || ['slot', 'slots', 'storedType'].includes(name)) {
      throw new RangeError(`a field cannot be named ${name}: its handler needs that name`)
    }
    const isShared = fields.some((other) => other.slot === slot && other.name !== name)
    const distance = BigInt(slot)
    Object.defineProperty(StructHandler.prototype, name, {
      get(this: { slots: Slots; slot: bigint }): unknown {
        return type.handler(this.slots, this.slot + distance, isShared ? offset : undefined)
      },
    })
  }

  const type: StructType<Members> = {
    label: 'struct',
    bytes: (last.slot + slotCount(last.type)) * 32,
    isDynamic: fields.some((field) => field.type.isDynamic),
    fields,
    handler: (slots, slot) =>
      new StructHandler(type, slots, slot) as Handler<Value> & FieldHandlers<Members>,
    read: (slots, base) => readGroups(groups, slots, base) as Value,
    write: (slots, base, value, isFresh) => writeGroups(groups, slots, base, value, isFresh),
    clear(slots, base) {
      for (const { slot, whole } of groups) {
        if (whole?.type.isDynamic) whole.type.clear(slots, base + slot)
      }
      for (const { slot, whole } of groups) {
        if (!whole) slots.store(base + slot, 0n)
        else if (!whole.type.isDynamic) whole.type.clear(slots, base + slot)
      }
    },
    fieldsAt: (path, index) =>
      fields
        .filter((field) => field.slot <= index)
        .flatMap(({ name, type, slot, offset }) =>
          fieldsAt(type, path ? `${path}.${name}` : name, index - slot, offset),
        ),
  }
  return type
}

function readGroups(groups: readonly Group[], slots: Slots, base: bigint): Record<string, unknown> {
  const value: Record<string, unknown> = {}
  for (const { slot, packed, whole } of groups) {
    if (whole) {
      const member = whole.type.read(slots, base + slot)
      if (member !== undefined) value[whole.name] = member
      continue
    }
    const word = slots.load(base + slot)
    for (const { name, type, offset } of packed) value[name] = extractPacked(type, word, offset)
  }
  return value
}

function writeGroups(
  groups: readonly Group[],
  slots: Slots,
  base: bigint,
  value: Record<string, unknown>,
  isFresh: boolean,
): void {
  for (const { slot, packed, whole } of groups) {
    if (whole) {
      whole.type.write(slots, base + slot, value[whole.name], isFresh)
      continue
    }
    let word = slots.rules.storesStructsBlindly ? 0n : slots.load(base + slot)
    for (const { name, type, offset } of packed) {
      word = insertPacked(word, offset, type.bytes, type.toWord(value[name]))
    }
    slots.store(base + slot, word)
  }
}
