import { TempoSimError } from '../protocol/errors.js'

/** The names follow the node's own, where it has one. */
export type InvalidTransactionReason =
  | 'TypeNotSupported'
  | 'InvalidSignature'
  | 'InvalidChainId'
  | 'GasLimitAboveCap'
  | 'GasLimitAboveBlock'
  | 'TipAboveFeeCap'
  | 'FeeCapBelowBaseFee'
  | 'EmptyAuthorizationList'
  | 'InitCodeTooLarge'
  | 'IntrinsicGasTooLow'
  | 'GasLimitBelowFloor'
  | 'SenderHasCode'
  | 'NonceOverflow'
  | 'NonceTooLow'
  | 'NonceTooHigh'
  | 'InsufficientFunds'
  | 'EmptyBlobList'
  | 'TooManyBlobs'
  | 'BlobVersionNotSupported'
  | 'BlobFeeCapBelowBaseFee'
  | 'BlobGasAboveBlock'
  | 'InvalidFeePayerSignature'
  | 'SelfSponsoredFeePayer'
  | 'ValueTransferNotAllowed'
  | 'CallsValidation'
  | 'ValidAfter'
  | 'ValidBefore'
  | 'NonceManagerError'
  | 'ExpiringNonceMissingValidBefore'
  | 'ExpiringNonceNonceNotZero'
  | 'FeeTokenNotTip20'
  | 'FeeTokenNotUsdCurrency'
  | 'FeeTokenPaused'
  | 'InsufficientAmmLiquidity'
  | 'FeePaymentFailed'
  | 'LegacyKeychainSignature'
  | 'V2KeychainBeforeActivation'
  | 'KeychainOpInSubblockTransaction'
  | 'AccessKeyCannotAuthorizeOtherKeys'
  | 'KeyAuthorizationSignatureRecoveryFailed'
  | 'KeyAuthorizationNotSignedByRoot'
  | 'KeyAuthorizationChainIdMismatch'
  | 'KeychainValidationFailed'
  | 'KeychainPrecompileError'
  | 'SystemTransactionFailed'
  | 'ExecutionFault'

/** A transaction that cannot be in the block. Unlike one that reverts, it changes nothing. */
export class InvalidTransactionError extends TempoSimError {
  override name = 'InvalidTransactionError'
  readonly reason: InvalidTransactionReason
  /** The figures and addresses in the message, by name. */
  readonly details: Readonly<Record<string, bigint | string>>

  constructor(
    reason: InvalidTransactionReason,
    message: string,
    details: Readonly<Record<string, bigint | string>> = {},
    options?: ErrorOptions,
  ) {
    super(message, options)
    this.reason = reason
    this.details = details
  }
}
