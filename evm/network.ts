import type { Block, Withdrawal } from '../protocol/block.js'
import type { BlockEnvironment } from '../protocol/block-environment.js'
import type { Address, Hex } from '../protocol/bytes.js'
import type { EvmRules } from '../protocol/evm-rules.js'
import type { Header, Sealed } from '../protocol/header.js'
import type { Receipt } from '../protocol/receipt.js'
import type { Authorization } from '../protocol/transaction/authorization.js'
import type { SignedTransaction } from '../protocol/transaction/signed-transaction.js'
import type { Journal } from '../state/journal.js'
import type { StateOverlay } from '../state/overlay.js'
import type { FrameResult, HaltReason, Message, Tracer } from './frame.js'
import type { TransactionOutcome } from './runner.js'
import type { Waivers } from './transaction-checks.js'

// The seam between the one runner and block executor, and the chains that they serve.

export interface TransactionRun {
  readonly journal: Journal
  readonly block: BlockEnvironment
  readonly signed: SignedTransaction
  readonly waivers: Waivers
  readonly tracer: Tracer | undefined
}

export interface Fee {
  readonly payer: Address
  /** Undefined for native value. */
  readonly token: Address | undefined
  readonly amount: bigint
}

/** A valid transaction whose nonce is used and whose highest fee is taken. */
export interface PreparedTransaction {
  /** The gas that is left for the calls. Undefined where preparing used it all up. */
  readonly gas: bigint | undefined
  /** The least gas that the transaction pays for (EIP-7623). */
  readonly floorGas: bigint
  readonly authorizations: readonly Authorization[]
  readonly callNative: (message: Message) => FrameResult | undefined
  /** A last metered check before the calls. Its failure is the transaction's. */
  readonly guardCalls?: ((gas: bigint) => FrameResult) | undefined
  /** May add to the refund, once every call has succeeded. */
  readonly afterSuccess?: () => void
  /** Gives back the unused fee and pays the block's producer. */
  settle(gasUsed: bigint): Fee
}

/** How one chain runs transactions, at one fork. */
export interface Protocol {
  readonly rules: EvmRules
  readonly systemCallGas: bigint
  /** Throws an `InvalidTransactionError`. A halt reason includes the transaction without running it. */
  prepare(run: TransactionRun): PreparedTransaction | HaltReason
  /** The chain's own precompiles, for a call that no transaction makes. */
  nativeCaller(journal: Journal, block: BlockEnvironment): PreparedTransaction['callNative']
}

/** A header before its block has run. */
export type HeaderTemplate<H extends Header> = Omit<
  H,
  'stateRoot' | 'transactionsRoot' | 'receiptsRoot' | 'logsBloom' | 'gasUsed'
>

export interface BlockInput<H extends Header> {
  readonly header: HeaderTemplate<H>
  /** The whole list where it is known beforehand, since its end can bear on its start. */
  readonly transactions?: readonly SignedTransaction[]
  readonly withdrawals?: readonly Withdrawal[] | undefined
  /** Ed25519 keys. With them subblocks are checked as a validator checks a proposal. */
  readonly validators?: readonly Hex[]
  /** For a bare environment, which has no parent to record. */
  readonly skipsSystemCalls?: boolean
  blockHash(number: bigint): Hex
}

/** What a chain does around the transactions of one block. A step that throws must change nothing. */
export interface BlockRules {
  start(state: StateOverlay): Promise<void>
  /** Runs a transaction if the block has a place for it, and counts it in. */
  execute(
    state: StateOverlay,
    signed: SignedTransaction,
    tracer: Tracer | undefined,
  ): Promise<TransactionOutcome>
  /** Returns the header fields that only the chain can work out. */
  finish(
    state: StateOverlay,
    receipts: readonly Receipt[],
  ): Promise<Pick<Header, 'requestsHash' | 'blobGasUsed'>>
}

export interface Network<H extends Header> {
  protocolAt(timestamp: bigint): Protocol
  environment(input: BlockInput<H>): BlockEnvironment
  /** The chain's own checks of header and body. Throws an `InvalidBlockError`. */
  validate(block: Block<H>, parent: Sealed<H>): void
  blockRules(input: BlockInput<H>): BlockRules
}
