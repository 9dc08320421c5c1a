import type { Address, Hex } from './bytes.js'

export interface Log {
  readonly address: Address
  readonly topics: readonly Hex[]
  readonly data: Uint8Array
}
