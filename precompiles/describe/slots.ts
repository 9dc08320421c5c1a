import { type Address, bigIntToBytes, bigIntToHex, bytesToHex } from '../../protocol/bytes.js'
import { Panic } from '../failures.js'
import type { PrecompileRegistry } from '../registry.js'
import type { SlotPreimages } from '../storage/slot-names.js'
import { extractPacked, isWordType, type SlotField } from '../storage/storage-type.js'

export interface FieldValue {
  /** Such as `validators[2].ingress`, or `validators.length`. */
  readonly path: string
  readonly value: string
}

/** The fields in a precompile's slot, with their values in `word`. Empty if none is known. */
export function describeSlot(
  registry: PrecompileRegistry,
  preimages: SlotPreimages,
  { address, slot }: { readonly address: Address; readonly slot: bigint },
  word: bigint,
): FieldValue[] {
  const root = registry.at(address)?.layout?.root
  return root ? preimages.fieldsAt(root, slot).map((field) => describeField(field, word)) : []
}

/** Such as `owner = 0x…, paused = true`. */
export function formatFields(fields: readonly FieldValue[]): string {
  return fields.map(({ path, value }) => `${path} = ${value}`).join(', ')
}

function describeField({ path, type, offset }: SlotField, word: bigint): FieldValue {
  if (type.label === 'string' || type.label === 'bytes') {
    return { path, value: describeHead(word, type.label === 'string') }
  }
  if (type.label.endsWith('[]')) return { path: `${path}.length`, value: String(word) }
  if (!isWordType(type)) return { path, value: bigIntToHex(word) }
  try {
    return { path, value: String(extractPacked(type, word, offset)) }
  } catch (error) {
    if (!(error instanceof Panic)) throw error
    const part = BigInt.asUintN(type.bytes * 8, word >> BigInt(offset * 8))
    return { path, value: `${part} (not a valid ${type.label})` }
  }
}

/** The first slot of a string holds either all of it or its length. */
function describeHead(word: bigint, isText: boolean): string {
  if (word & 1n) return `(${word >> 1n} bytes)`
  const length = Number(word & 0xffn) / 2
  if (length > 31) return `${bigIntToHex(word, 32)} (not a valid length)`
  const content = bigIntToBytes(word, 32).subarray(0, length)
  return isText ? JSON.stringify(new TextDecoder().decode(content)) : bytesToHex(content)
}
