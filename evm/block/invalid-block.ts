import { TempoSimError } from '../../protocol/errors.js'

export type InvalidBlockReason =
  | 'ParentHash'
  | 'Number'
  | 'Timestamp'
  | 'GasLimit'
  | 'GasUsedAboveLimit'
  | 'BaseFee'
  | 'ExtraData'
  | 'Difficulty'
  | 'Nonce'
  | 'Ommers'
  | 'HeaderFields'
  | 'ExcessBlobGas'
  | 'BlobGasUsed'
  | 'SharedGasLimit'
  | 'GeneralGasLimit'
  | 'ConsensusContext'
  | 'Withdrawals'
  | 'WithdrawalsRoot'
  | 'TransactionsRoot'
  | 'SystemTransaction'
  | 'Subblock'
  | 'LaneGas'
  | 'BlockSize'
  | 'SystemCall'
  | 'SystemContractEmpty'
  | 'DkgOutcome'
  | 'Deposit'
  | 'Transaction'
  | 'GasUsed'
  | 'LogsBloom'
  | 'ReceiptsRoot'
  | 'RequestsHash'
  | 'StateRoot'

export interface InvalidBlockDetails extends ErrorOptions {
  /** The header field at fault, with the value that it has and the one that it should have. */
  readonly mismatch?: { readonly field: string; readonly header: string; readonly computed: string }
  readonly transactionIndex?: number
}

/** A block that a node would refuse. For the reason `Transaction`, the cause says why. */
export class InvalidBlockError extends TempoSimError {
  override name = 'InvalidBlockError'
  readonly reason: InvalidBlockReason
  readonly mismatch: InvalidBlockDetails['mismatch']
  readonly transactionIndex: number | undefined

  constructor(reason: InvalidBlockReason, message: string, details: InvalidBlockDetails = {}) {
    super(message, details)
    this.reason = reason
    this.mismatch = details.mismatch
    this.transactionIndex = details.transactionIndex
  }
}

export function expectField<Value extends bigint | string | undefined>(
  reason: InvalidBlockReason,
  field: string,
  header: Value,
  computed: Value,
): void {
  if (header === computed) return
  const mismatch = { field, header: String(header ?? 'none'), computed: String(computed ?? 'none') }
  const message = `${field} is ${mismatch.header} in the header, and should be ${mismatch.computed}`
  throw new InvalidBlockError(reason, message, { mismatch })
}
