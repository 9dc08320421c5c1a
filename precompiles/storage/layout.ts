import type { Address } from '../../protocol/bytes.js'
import type { CallContext } from '../context.js'
import { Slots } from './slots.js'
import type { StorageType } from './storage-type.js'
import { type FieldHandlers, type Fields, type PlacedField, struct } from './struct.js'

export interface Layout<Members extends Fields = Fields> {
  /** Each top-level field with its slot and offset, as solc's `storageLayout` lists them. */
  readonly fields: readonly PlacedField[]
  readonly root: StorageType
  /** Handlers for the storage of `address`, by default the precompile that was called. */
  bind(context: CallContext, address?: Address): FieldHandlers<Members>
}

/** A contract's storage. The order of `members` fixes their slots, by Solidity's rules. */
export function layout<const Members extends Fields>(members: Members): Layout<Members> {
  const root = struct(members)
  return {
    fields: root.fields,
    root,
    bind: (context, address = context.address) =>
      root.handler(new Slots(context, address, false), 0n),
  }
}

/** A field of a layout that keeps its slot number but lives in transient storage. */
export function transient<Value, Handler>(
  type: StorageType<Value, Handler>,
): StorageType<Value, Handler> {
  return {
    ...type,
    handler: (slots, slot, offset) => type.handler(slots.transient(), slot, offset),
  }
}
