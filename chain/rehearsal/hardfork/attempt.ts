import type { BlockExecutor } from '../../../evm/block/executor.js'
import { InvalidBlockError } from '../../../evm/block/invalid-block.js'
import type { Message, Tracer } from '../../../evm/frame.js'
import { InvalidTransactionError } from '../../../evm/invalid-transaction.js'
import type { TransactionOutcome } from '../../../evm/runner.js'
import type { SlotPreimages } from '../../../precompiles/storage/slot-names.js'
import type { TempoHeader } from '../../../protocol/header.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'

/** One transaction under one fork. */
export type Attempt = {
  /** The last of its own calls that began. */
  readonly lastCall: Message | undefined
  /** The slots that its calls stored to, as `address:slot`, leaving out the protocol's own work. */
  readonly stored: ReadonlySet<string>
} & (
  | { readonly outcome: TransactionOutcome; readonly refusal?: undefined }
  | { readonly outcome?: undefined; readonly refusal: InvalidTransactionError | InvalidBlockError }
)

export async function attempt(
  executor: BlockExecutor<TempoHeader>,
  signed: SignedTransaction,
  preimages: SlotPreimages,
): Promise<Attempt> {
  const stored = new Set<string>()
  let lastCall: Message | undefined
  const tracer: Tracer = {
    observer: {
      preimages,
      step(step, metered) {
        if (metered && step.kind === 'store') stored.add(`${step.address}:${step.slot}`)
      },
    },
    enter(message) {
      if (message.depth === 0) lastCall = message
    },
  }
  try {
    const { outcome } = await executor.execute(signed, tracer)
    return { outcome, lastCall, stored }
  } catch (refusal) {
    if (refusal instanceof InvalidTransactionError || refusal instanceof InvalidBlockError) {
      return { refusal, lastCall, stored }
    }
    throw refusal
  }
}
