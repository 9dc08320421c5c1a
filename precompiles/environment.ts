import type { BlockEnvironment } from '../protocol/block-environment.js'
import type { Address } from '../protocol/bytes.js'
import type { Rules } from '../protocol/rules.js'
import type { Journal } from '../state/journal.js'
import type { SlotPreimages } from './storage/slot-names.js'

export interface SlotReference {
  readonly address: Address
  readonly slot: bigint
}

/** One thing that native code did, and the gas that it cost. */
export type NativeStep = { readonly gas: bigint } & (
  | (SlotReference & { readonly kind: 'load' | 'transientLoad'; readonly value: bigint })
  | (SlotReference & {
      readonly kind: 'store' | 'transientStore'
      readonly before: bigint
      readonly value: bigint
    })
  | { readonly kind: 'account' | 'code' | 'log'; readonly address: Address }
  | { readonly kind: 'compute'; readonly purpose: string }
)

export interface NativeObserver {
  /** Filled with the keys behind hashed slots, so that the slots can be named. */
  readonly preimages: SlotPreimages
  /** `metered` is false for the protocol's own work around the calls, which costs no gas. */
  step(step: NativeStep, metered: boolean): void
}

/** What every precompile call of one transaction shares. */
export interface Environment {
  readonly journal: Journal
  readonly rules: Rules
  readonly block: BlockEnvironment
  readonly observer: NativeObserver | undefined
  /** Slots that the fee refund refills for free, so that clearing them earns no storage credit. */
  readonly feeSlots: SlotReference[]
}
