import type { Block } from '../../protocol/block.js'
import { bytesToHex } from '../../protocol/bytes.js'
import type { Header, Sealed } from '../../protocol/header.js'
import type { StateChanges } from '../../state/reader.js'
import type { WorldState } from '../../state/world-state.js'
import type { Tracer } from '../frame.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { BlockInput, Network } from '../network.js'
import { BlockExecutor, type ExecutedTransaction } from './executor.js'
import { checkBody } from './header-checks.js'
import { expectField, InvalidBlockError } from './invalid-block.js'

export type ExecutedBlock<H extends Header> = ReturnType<WorldState['apply']> & {
  readonly block: Block<H>
  readonly transactions: readonly ExecutedTransaction[]
  readonly changes: StateChanges
}

export interface ImportOptions<H extends Header>
  extends Pick<BlockInput<H>, 'blockHash' | 'validators'> {
  readonly parent: Sealed<H>
  readonly state: WorldState
  readonly tracerFor?: (transactionIndex: number) => Tracer | undefined
  /**
   * A node compares the body with the header's roots before it runs the block, and Ethereum's
   * specification after. The order decides only which fault is named where there are two.
   */
  readonly checksBodyLast?: boolean
}

/** Imports a block as a node does, or throws an `InvalidBlockError`. `state` is never changed. */
export async function importBlock<H extends Header>(
  network: Network<H>,
  block: Block<H>,
  { parent, state, tracerFor, checksBodyLast, ...context }: ImportOptions<H>,
): Promise<ExecutedBlock<H>> {
  const { header, transactions, withdrawals } = block
  network.validate(block, parent)
  if (!checksBodyLast) checkBody(block)

  const executor = new BlockExecutor(network, state, {
    ...context,
    header,
    transactions,
    withdrawals,
  })
  await executor.start()
  for (const [transactionIndex, signed] of transactions.entries()) {
    try {
      await executor.execute(signed, tracerFor?.(transactionIndex))
    } catch (cause) {
      if (!(cause instanceof InvalidTransactionError)) throw cause
      const message = `transaction ${transactionIndex} is invalid: ${cause.message}`
      throw new InvalidBlockError('Transaction', message, { cause, transactionIndex })
    }
  }
  const { requestsHash, blobGasUsed } = await executor.finish()
  const { gasUsed, logsBloom, receiptsRoot } = executor.receiptFields()

  if (checksBodyLast) checkBody(block)
  expectField('BlobGasUsed', 'blobGasUsed', header.blobGasUsed, blobGasUsed)
  expectField('GasUsed', 'gasUsed', header.gasUsed, gasUsed)
  expectField('ReceiptsRoot', 'receiptsRoot', header.receiptsRoot, receiptsRoot)
  expectField('LogsBloom', 'logsBloom', bytesToHex(header.logsBloom), bytesToHex(logsBloom))
  expectField('RequestsHash', 'requestsHash', header.requestsHash, requestsHash)
  const changes = executor.state.changes()
  const applied = state.apply(changes)
  expectField('StateRoot', 'stateRoot', header.stateRoot, applied.state.root)
  return Object.assign(applied, { block, transactions: executor.executed, changes })
}
