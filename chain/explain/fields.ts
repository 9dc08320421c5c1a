import { describeSlot, type FieldValue } from '../../precompiles/describe/slots.js'
import type { SlotReference } from '../../precompiles/environment.js'
import type { PrecompileRegistry } from '../../precompiles/registry.js'
import type { SlotPreimages } from '../../precompiles/storage/slot-names.js'
import { storageCreditsAddress } from '../../protocol/addresses.js'
import { type Address, bigIntToHex, wordToAddress } from '../../protocol/bytes.js'
import {
  type AccountChange,
  emptyAccount,
  type SlotChange,
  type StateChanges,
} from '../../state/reader.js'
import type { FieldChange } from './explanation.js'

type Place = SlotReference & { readonly isTransient?: boolean }
type ValueChange = Pick<FieldChange, 'field' | 'slot' | 'before' | 'after'>

/** Names the slots that one traced run touched. */
export class FieldNames {
  readonly #registry: PrecompileRegistry
  readonly #preimages: SlotPreimages

  constructor(registry: PrecompileRegistry, preimages: SlotPreimages) {
    this.#registry = registry
    this.#preimages = preimages
  }

  /** The fields in a slot. One that no layout explains is a single field, named by its number. */
  read(reference: Place, word: bigint): FieldValue[] {
    const { address, slot, isTransient } = reference
    // Credits lie at their owner's address, unhashed, so no layout describes them.
    if (address === storageCreditsAddress) {
      const owner = wordToAddress(slot)
      return isTransient
        ? [{ path: `settings[${owner}]`, value: bigIntToHex(word) }]
        : [{ path: `credits[${owner}]`, value: String(word) }]
    }
    const fields = describeSlot(this.#registry, this.#preimages, reference, word)
    return fields.length > 0 ? fields : [rawField(slot, word)]
  }

  /** The fields of a slot that a store changes. */
  changed(reference: Place, { before, after }: SlotChange): ValueChange[] {
    const slot = bigIntToHex(reference.slot, 32)
    const differences = (old: FieldValue[], fresh: FieldValue[]): ValueChange[] =>
      fresh
        .map(({ path, value }, index) => {
          return { field: path, slot, before: old[index]?.value ?? '', after: value }
        })
        .filter((change) => change.before !== change.after)
    const named = differences(this.read(reference, before), this.read(reference, after))
    if (named.length > 0) return named
    // The change, if there is one, is in bytes that belong to no field.
    return differences([rawField(reference.slot, before)], [rawField(reference.slot, after)])
  }

  describeChanges(changes: StateChanges): FieldChange[] {
    return [...changes].flatMap(([address, change]) =>
      this.#valuesOf(address, change).map((value) => ({
        address,
        contract: this.#registry.at(address)?.name,
        ...value,
      })),
    )
  }

  #valuesOf(address: Address, change: AccountChange): ValueChange[] {
    const { before = emptyAccount, after, storage } = change
    if (!after) return [{ field: 'account', slot: undefined, before: 'present', after: 'removed' }]
    const own = (['nonce', 'balance', 'codeHash'] as const)
      .filter((name) => before[name] !== after[name])
      .map((name) => ({
        field: `account.${name}`,
        slot: undefined,
        before: String(before[name]),
        after: String(after[name]),
      }))
    const slots = [...storage].flatMap(([slot, values]) => this.changed({ address, slot }, values))
    return [...own, ...slots]
  }
}

function rawField(slot: bigint, word: bigint): FieldValue {
  return { path: `slot ${bigIntToHex(slot)}`, value: bigIntToHex(word) }
}
