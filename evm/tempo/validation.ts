import type { BlockEnvironment } from '../../protocol/block-environment.js'
import type { Address } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import type { Signature } from '../../protocol/signature/signature.js'
import { isSubblockNonceKey } from '../../protocol/subblock.js'
import {
  callListFault,
  callsOf,
  hasExpiringNonce,
  type TempoTransaction,
} from '../../protocol/transaction/transaction.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { TransactionRun } from '../network.js'
import {
  checkEnvelope,
  checkFeeCaps,
  checkNonceCanGrow,
  recoverSender,
  type Waivers,
} from '../transaction-checks.js'
import { checkKeyAuthorization } from './key-authorization-checks.js'

/** The checks that need no state, in the node's order. Returns the fee payer. */
export function validateStateless(
  rules: Rules,
  { signed, block, waivers }: TransactionRun,
): Address {
  const { transaction, signature } = signed
  if (transaction.type === 'eip4844') {
    throw new InvalidTransactionError('TypeNotSupported', 'transaction type not supported')
  }
  const sender = recoverSender(signed)
  const { feePayer } = signed
  if (!feePayer) {
    const message = 'fee payer signature recovery failed'
    throw new InvalidTransactionError('InvalidFeePayerSignature', message)
  }
  const isSponsored = transaction.type === 'tempo' && transaction.feePayerSignature !== undefined
  if (rules.rejectsSelfSponsorship && isSponsored && feePayer === sender) {
    throw new InvalidTransactionError('SelfSponsoredFeePayer', 'fee payer cannot resolve to sender')
  }
  if ((callsOf(transaction)[0]?.value ?? 0n) > 0n) {
    throw new InvalidTransactionError('ValueTransferNotAllowed', 'value transfer not allowed')
  }
  checkEnvelope(transaction, rules, block, waivers)
  if (!(rules.hasNonceDiscriminators && hasExpiringNonce(transaction)))
    checkNonceCanGrow(transaction)
  if (transaction.type !== 'tempo') return feePayer

  checkCalls(rules, transaction, signature)
  checkKeychainUse(rules, transaction, signature)
  if (transaction.keyAuthorization) {
    checkKeyAuthorization(rules, block.chainId, signed, transaction.keyAuthorization)
  }
  checkFeeCaps(transaction, block, waivers)
  checkTimeWindow(transaction, block, waivers)
  if (transaction.calls.some((call) => call.value > 0n)) {
    const message = 'value transfer in Tempo Transaction not allowed'
    throw new InvalidTransactionError('ValueTransferNotAllowed', message)
  }
  return feePayer
}

function checkCalls(rules: Rules, transaction: TempoTransaction, signature: Signature): void {
  const fault = callListFault(transaction.calls, transaction.authorizationList.length > 0)
  if (fault) throw new InvalidTransactionError('CallsValidation', fault)
  if (rules.hasCallScopes && signature.type === 'keychain' && !transaction.calls[0]?.to) {
    const message = 'access-key transactions cannot use CREATE as the first call'
    throw new InvalidTransactionError('CallsValidation', message)
  }
}

function checkKeychainUse(rules: Rules, transaction: TempoTransaction, signature: Signature): void {
  checkKeychainVersion(rules, signature)
  for (const entry of transaction.authorizationList) checkKeychainVersion(rules, entry.signature)
  const usesKeychain = signature.type === 'keychain' || transaction.keyAuthorization !== undefined
  if (usesKeychain && isSubblockNonceKey(transaction.nonceKey)) {
    const message = 'keychain operations are not supported in subblock transactions'
    throw new InvalidTransactionError('KeychainOpInSubblockTransaction', message)
  }
}

function checkKeychainVersion(rules: Rules, signature: Signature): void {
  if (signature.type !== 'keychain' || signature.version === rules.keychainSignatureVersion) return
  if (signature.version === 1) {
    const message = 'legacy V1 keychain signature is no longer accepted, use V2 (type 0x04)'
    throw new InvalidTransactionError('LegacyKeychainSignature', message)
  }
  const message = 'V2 keychain signature (type 0x04) is not valid before T1C activation'
  throw new InvalidTransactionError('V2KeychainBeforeActivation', message)
}

function checkTimeWindow(
  { validAfter, validBefore }: TempoTransaction,
  { timestamp }: BlockEnvironment,
  waivers: Waivers,
): void {
  if (!waivers.validAfter && validAfter !== undefined && timestamp < validAfter) {
    const message = `transaction not valid yet: current block timestamp ${timestamp} < validAfter ${validAfter}`
    throw new InvalidTransactionError('ValidAfter', message, { timestamp, validAfter })
  }
  if (validBefore !== undefined && timestamp >= validBefore) {
    const message = `transaction expired: current block timestamp ${timestamp} >= validBefore ${validBefore}`
    throw new InvalidTransactionError('ValidBefore', message, { timestamp, validBefore })
  }
}
