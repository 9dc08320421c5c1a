import { TempoSimError } from '../../protocol/errors.js'

/** The names follow the node's own, where it has one. */
export type PoolRejectionReason =
  | 'AlreadyKnown'
  | 'ReplacementUnderpriced'
  | 'SenderLimit'
  | 'PoolFull'
  | 'OversizedData'
  | 'TooManyAuthorizations'
  | 'TooManyCalls'
  | 'CallInputTooLarge'
  | 'TooManyAccessListAccounts'
  | 'TooManyStorageKeysPerAccount'
  | 'TooManyTotalStorageKeys'
  | 'TooManyTokenLimits'
  | 'TooManyCallScopes'
  | 'InvalidValidBefore'
  | 'InvalidValidAfter'
  | 'AccessKeyExpired'
  | 'SubblockNonceKey'
  | 'CheckFailed'

/** A transaction that a block might hold, but that the pool does not take. */
export class PoolRejectionError extends TempoSimError {
  override name = 'PoolRejectionError'
  readonly reason: PoolRejectionReason

  constructor(reason: PoolRejectionReason, message: string) {
    super(message)
    this.reason = reason
  }
}
