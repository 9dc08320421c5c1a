import type { CallContext } from '../../precompiles/context.js'
import type { ValidatorV1 } from '../../precompiles/validator-config/layout.js'
import * as v1 from '../../precompiles/validator-config/validators.js'
import { v2Storage } from '../../precompiles/validator-config-v2/layout.js'
import type { Address, Hex } from '../../protocol/bytes.js'

// Both validator contracts as plain JSON, under the same names.

export interface V1Entry {
  readonly index: number
  readonly publicKey: Hex
  readonly address: Address
  /** The contract's `inboundAddress`. */
  readonly ingress: string
  /** The contract's `outboundAddress`, which has a port. */
  readonly egress: string
  readonly active: boolean
}

export interface V2Entry extends V1Entry {
  readonly feeRecipient: Address
  readonly addedAtHeight: number
  readonly deactivatedAtHeight: number
}

export interface V1State {
  readonly owner: Address
  readonly validators: readonly V1Entry[]
}

export interface V2State {
  /** Zero until a migration starts. */
  readonly owner: Address
  readonly initialized: boolean
  readonly initializedAtHeight: number
  readonly validators: readonly V2Entry[]
}

export function v1EntryOf(entry: ValidatorV1, index: number): V1Entry {
  return {
    index,
    publicKey: entry.publicKey,
    address: entry.validatorAddress,
    ingress: entry.inboundAddress,
    egress: entry.outboundAddress,
    active: entry.active,
  }
}

export function readV1(context: CallContext): V1State {
  return { owner: v1.owner(context), validators: v1.getValidators(context).map(v1EntryOf) }
}

export function readV2(context: CallContext): V2State {
  const storage = v2Storage(context)
  const { owner, isInit, initAtHeight } = storage.config.read()
  const validators = storage.validators.read().map((record, index) => ({
    index,
    publicKey: record.publicKey,
    address: record.validatorAddress,
    ingress: record.ingress,
    egress: record.egress,
    active: record.activeIdx !== 0n,
    feeRecipient: record.feeRecipient,
    addedAtHeight: Number(record.addedAtHeight),
    deactivatedAtHeight: Number(record.deactivatedAtHeight),
  }))
  return { owner, initialized: isInit, initializedAtHeight: Number(initAtHeight), validators }
}
