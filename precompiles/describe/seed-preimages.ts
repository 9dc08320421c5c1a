import type { Address } from '../../protocol/bytes.js'
import type { Layout } from '../storage/layout.js'
import type { SlotPreimages } from '../storage/slot-names.js'
import { hashSlot } from '../storage/slots.js'
import { fieldsAt, type StorageType, slotCount } from '../storage/storage-type.js'

export interface KnownKeys {
  readonly addresses: Iterable<Address>
  /** Other keys that are worth a try, such as roles, ids and public keys. */
  readonly words?: Iterable<bigint> | undefined
}

interface Container {
  readonly type: StorageType
  readonly slot: bigint
}

const maxHashes = 30_000
const searchedVectorSlots = 256
const smallIntegers = Array.from({ length: 32 }, (_, index) => BigInt(index))

/**
 * Guesses the keys of slots that no run touched: the data of vectors and strings, and the entries
 * of mappings under known keys and small integers. It goes a level at a time and stops at a fixed
 * number of hashes, so a deep slot may stay unnamed. A name that it does find is certain.
 */
export function seedPreimages(preimages: SlotPreimages, { root }: Layout, known: KnownKeys): void {
  const addresses = [...new Set(known.addresses)].map(BigInt)
  const words = [...new Set([...smallIntegers, ...(known.words ?? [])])]
  const queue = containersIn(0n, slotCount(root), (index) => fieldsAt(root, '', index))
  let hashes = 0

  for (const { type, slot } of queue) {
    const keyLabel = /^mapping\((\w+)/.exec(type.label)?.[1]
    const keys = keyLabel === 'address' ? addresses : keyLabel && wordsThatFit(keyLabel, words)
    for (const key of keys || [undefined]) {
      if (++hashes > maxHashes) return
      const start = hashSlot(slot, key)
      preimages.add(start, slot, key)
      const isFlat = type.label === 'string' || type.label === 'bytes'
      if (isFlat || queue.length > maxHashes) continue
      const fieldsIn = (index: number): { type: StorageType }[] =>
        type.hashedFieldsAt?.('', key, index) ?? []
      queue.push(...containersIn(start, searchedVectorSlots, fieldsIn))
    }
  }
}

function containersIn(
  start: bigint,
  maxSlots: number,
  fieldsIn: (index: number) => readonly { readonly type: StorageType }[],
): Container[] {
  const containers: Container[] = []
  for (let index = 0; index < maxSlots; index++) {
    const [field] = fieldsIn(index)
    if (!field) break
    const { type } = field
    if (type.hashedFieldsAt) containers.push({ type, slot: start + BigInt(index) })
  }
  return containers
}

function wordsThatFit(label: string, words: readonly bigint[]): bigint[] {
  const [, kind, size] = /^(u?int|bytes)(\d+)$/.exec(label) ?? []
  // A bool or an enum gets only the two values that are sure to be valid.
  const bits = size ? BigInt(size) * (kind === 'bytes' ? 8n : 1n) : 1n
  return words.filter((word) => word >> bits === 0n)
}
