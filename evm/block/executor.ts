import { mergeBlooms } from '../../protocol/bloom.js'
import type { Header } from '../../protocol/header.js'
import { createReceipt, encodeReceipt, type Receipt } from '../../protocol/receipt.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { StateOverlay } from '../../state/overlay.js'
import type { StateReader } from '../../state/reader.js'
import { orderedTrieRoot } from '../../state/trie/ordered-root.js'
import type { Tracer } from '../frame.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { BlockInput, BlockRules, Network } from '../network.js'
import type { TransactionOutcome } from '../runner.js'

export interface ExecutedTransaction {
  readonly signed: SignedTransaction
  readonly outcome: TransactionOutcome
  readonly receipt: Receipt
}

/**
 * Runs one block, for importing and for building alike: `start`, `execute` for each transaction,
 * then `finish`. A step that throws changes nothing, so it can be left out or tried again.
 */
export class BlockExecutor<H extends Header> {
  /** The parent's state with everything that ran so far. */
  readonly state: StateOverlay
  readonly #executed: ExecutedTransaction[] = []
  readonly #rules: BlockRules
  readonly #gasLimit: bigint

  constructor(network: Network<H>, parentState: StateReader, input: BlockInput<H>) {
    this.state = new StateOverlay(parentState)
    this.#rules = network.blockRules(input)
    this.#gasLimit = input.header.gasLimit
  }

  get executed(): readonly ExecutedTransaction[] {
    return this.#executed
  }

  get gasUsed(): bigint {
    return this.#executed.at(-1)?.receipt.cumulativeGasUsed ?? 0n
  }

  start(): Promise<void> {
    return this.#atomically((state) => this.#rules.start(state))
  }

  /** Throws an `InvalidTransactionError` for a transaction that cannot come next. */
  async execute(signed: SignedTransaction, tracer?: Tracer): Promise<ExecutedTransaction> {
    const { gasLimit, type } = signed.transaction
    const available = this.#gasLimit - this.gasUsed
    if (gasLimit > available) {
      const message = `gas limit (${gasLimit}) exceeds the gas left in the block (${available})`
      throw new InvalidTransactionError('GasLimitAboveBlock', message, { gasLimit, available })
    }
    const outcome = await this.#rules.execute(this.state, signed, tracer)
    this.state.apply(outcome.changes)
    const receipt = createReceipt({
      type,
      success: outcome.status === 'success',
      cumulativeGasUsed: this.gasUsed + outcome.gasUsed,
      logs: outcome.logs,
    })
    const executed = { signed, outcome, receipt }
    this.#executed.push(executed)
    return executed
  }

  finish(): Promise<Pick<Header, 'requestsHash' | 'blobGasUsed'>> {
    const receipts = this.#executed.map(({ receipt }) => receipt)
    return this.#atomically((state) => this.#rules.finish(state, receipts))
  }

  /** The header fields that follow from the receipts. */
  receiptFields(): Pick<Header, 'gasUsed' | 'logsBloom' | 'receiptsRoot'> {
    const receipts = this.#executed.map(({ receipt }) => receipt)
    return {
      gasUsed: this.gasUsed,
      logsBloom: mergeBlooms(receipts.map((receipt) => receipt.logsBloom)),
      receiptsRoot: orderedTrieRoot(receipts.map(encodeReceipt)),
    }
  }

  async #atomically<Result>(step: (state: StateOverlay) => Promise<Result>): Promise<Result> {
    const draft = new StateOverlay(this.state)
    const result = await step(draft)
    this.state.apply(draft.changes())
    return result
  }
}
