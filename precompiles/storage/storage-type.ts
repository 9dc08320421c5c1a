import type { Slots } from './slots.js'

/** How a type lies in storage. `Value` is what it reads as, `Handler` what reaches into it. */
export interface StorageType<Value = unknown, Handler = unknown> {
  /** The name that solc gives the type. */
  readonly label: string
  /** Under 32 for a value that can share a slot, else 32 for each slot. */
  readonly bytes: number
  /** Whether it keeps data beyond its own slots, which deleting has to follow. */
  readonly isDynamic: boolean
  /** `offset` is given where the value shares its slot, and a write must then load first. */
  handler(slots: Slots, slot: bigint, offset?: number): Handler
  read(slots: Slots, slot: bigint): Value
  /** `isFresh` promises that nothing was stored here before, so no old tail is looked for. */
  write(slots: Slots, slot: bigint, value: Value, isFresh: boolean): void
  clear(slots: Slots, slot: bigint): void
  /** What lies in the type's `index`-th slot. Absent where that is the type itself. */
  fieldsAt?(path: string, index: number): SlotField[]
  /** What lies `index` slots past the hash of the type's slot and `key`. */
  hashedFieldsAt?(path: string, key: bigint | undefined, index: number): SlotField[]
}

/** A type of at most one word: it can be packed, and can be a mapping's key. */
export interface WordType<Value = unknown, Handler = unknown> extends StorageType<Value, Handler> {
  toWord(value: Value): bigint
  fromWord(word: bigint): Value
}

export type ValueOf<Type> = Type extends StorageType<infer Value, unknown> ? Value : never
export type HandlerOf<Type> = Type extends { handler(...args: never[]): infer Handler }
  ? Handler
  : never

/** A named value inside a slot. */
export interface SlotField {
  readonly path: string
  readonly type: StorageType
  /** In bytes from the low end. */
  readonly offset: number
}

export function isWordType<Value>(type: StorageType<Value>): type is WordType<Value> {
  return 'toWord' in type
}

export function slotCount(type: StorageType): number {
  return Math.ceil(type.bytes / 32)
}

export function fieldsAt(type: StorageType, path: string, index: number, offset = 0): SlotField[] {
  if (index >= slotCount(type)) return []
  return type.fieldsAt?.(path, index) ?? [{ path, type, offset }]
}

export function extractPacked<Value>(type: WordType<Value>, word: bigint, offset: number): Value {
  return type.fromWord(BigInt.asUintN(type.bytes * 8, word >> BigInt(offset * 8)))
}

/** `word` with `size` bytes at `offset` replaced by `part`. */
export function insertPacked(word: bigint, offset: number, size: number, part: bigint): bigint {
  const shift = BigInt(offset * 8)
  return word ^ ((BigInt.asUintN(size * 8, word >> shift) ^ part) << shift)
}

/** Reads, writes and deletes a value whole. */
export class Handler<Value> {
  // Declared only: fields that are defined in a class with many subclasses are slow to create.
  declare readonly slot: bigint
  declare protected readonly slots: Slots
  declare private readonly storedType: StorageType<Value>

  constructor(type: StorageType<Value>, slots: Slots, slot: bigint) {
    this.storedType = type
    this.slots = slots
    this.slot = slot
  }

  read(): Value {
    return this.storedType.read(this.slots, this.slot)
  }

  write(value: Value): void {
    this.storedType.write(this.slots, this.slot, value, false)
  }

  delete(): void {
    this.storedType.clear(this.slots, this.slot)
  }
}
