import type { CallKind, HaltReason } from '../../evm/frame.js'
import type { Description } from '../../precompiles/describe/abi-describer.js'
import type { Address, Hex } from '../../protocol/bytes.js'
import type { Fate } from '../pool/fates.js'

/** What became of a transaction. `text` says all of it for people. */
export type Explanation = TransactionFate & { readonly text: string }

export type TransactionFate = {
  readonly hash: Hex
  /** The block that last held it, and that a reorg or a revert took away. */
  readonly undoneBlock?: { readonly number: bigint; readonly hash: Hex } | undefined
} & (Fate | Mined | { readonly status: 'undone' | 'unknown'; readonly message: string })

export interface Mined {
  readonly status: 'mined'
  readonly message: string
  readonly blockNumber: bigint
  readonly blockHash: Hex
  readonly transactionIndex: number
  readonly from: Address
  readonly result: 'success' | 'revert' | 'halt'
  readonly failure: Failure | undefined
  readonly fee: { payer: Address; token: Address | undefined; amount: bigint } | undefined
  readonly events: readonly EmittedEvent[]
  readonly changes: readonly FieldChange[]
  readonly gas: GasBreakdown
}

export interface Failure extends Pick<Description, 'args' | 'text'> {
  /** The error's name or the reason for the halt. Undefined for data that no known ABI explains. */
  readonly name: HaltReason | string | undefined
  readonly data: Hex
  /** The account whose code failed first. Undefined if no call failed. */
  readonly address: Address | undefined
  /** Which call of a batch failed. */
  readonly callIndex: number | undefined
}

export interface EmittedEvent extends Pick<Description, 'args' | 'text'> {
  readonly address: Address
  readonly name: string | undefined
}

/** One value that the transaction left changed. */
export interface FieldChange {
  readonly address: Address
  /** The precompile's name, if it is one. */
  readonly contract: string | undefined
  /** Such as `balances[0x…]`, or `slot 0x…` where no layout names it, or `account.nonce`. */
  readonly field: string
  readonly slot: Hex | undefined
  readonly before: string
  readonly after: string
}

/** The gas of `parts`, less `refunded`, is `used`. */
export interface GasBreakdown {
  readonly limit: bigint
  readonly used: bigint
  readonly refunded: bigint
  readonly parts: readonly GasPart[]
}

export type GasPart = { readonly label: string; readonly gas: bigint } & (
  | {
      readonly kind: 'call'
      readonly type: CallKind
      readonly address: Address
      readonly result: Mined['result']
      /** Their gas adds up to the call's. */
      readonly parts: readonly GasPart[]
    }
  | {
      readonly kind: 'load' | 'store' | 'transientLoad' | 'transientStore'
      readonly address: Address
      readonly slot: Hex
    }
  | { readonly kind: 'account' | 'code' | 'log'; readonly address: Address }
  | { readonly kind: 'intrinsic' | 'compute' | 'bytecode' | 'halt' | 'floor' | 'other' }
)
