import type { CallContext } from '../../precompiles/context.js'
import { isRefusal } from '../../precompiles/failures.js'
import { getNonce, incrementNonce, useExpiringNonce } from '../../precompiles/nonce/nonces.js'
import type { Hex } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import {
  callsOf,
  hasExpiringNonce,
  type TempoTransaction,
} from '../../protocol/transaction/transaction.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { TransactionRun } from '../network.js'
import { checkNonce } from '../transaction-checks.js'

/** Checks and uses up the protocol nonce, the 2D nonce or the expiring nonce. */
export function useNonce(context: CallContext, { signed, journal, waivers }: TransactionRun): void {
  const { transaction, sender } = signed
  if (transaction.type !== 'tempo' || transaction.nonceKey === 0n) {
    const { nonce } = journal.account(sender)
    if (!waivers.nonce) checkNonce(transaction.nonce, nonce)
    // A creation raises the nonce itself, once it has derived its address from it.
    if (callsOf(transaction)[0]?.to) journal.setNonce(sender, nonce + 1n)
    return
  }
  try {
    if (context.rules.hasExpiringNonces && hasExpiringNonce(transaction)) {
      const validBefore = checkExpiringFields(context.rules, transaction)
      useExpiringNonce(context, replayHash(context.rules, signed), validBefore)
      return
    }
    if (!waivers.nonce)
      checkNonce(transaction.nonce, getNonce(context, sender, transaction.nonceKey))
    incrementNonce(context, sender, transaction.nonceKey)
  } catch (cause) {
    if (!isRefusal(cause)) throw cause
    const message = `nonce manager error: ${explain(cause.errorName, context, transaction)}`
    throw new InvalidTransactionError('NonceManagerError', message, {}, { cause })
  }
}

/** What the nonce manager remembers an expiring-nonce transaction by. */
function replayHash(rules: Rules, signed: SignedTransaction): Hex {
  return rules.identifiesReplaysBySender ? signed.uniqueId : signed.hash
}

function checkExpiringFields(rules: Rules, { nonce, validBefore }: TempoTransaction): bigint {
  if (nonce !== 0n && !rules.hasNonceDiscriminators) {
    const message = 'expiring nonce transaction must have nonce == 0'
    throw new InvalidTransactionError('ExpiringNonceNonceNotZero', message)
  }
  if (validBefore !== undefined) return validBefore
  const message = 'expiring nonce transaction requires valid_before to be set'
  throw new InvalidTransactionError('ExpiringNonceMissingValidBefore', message)
}

function explain(
  errorName: string,
  { rules, block }: CallContext,
  { validBefore }: TempoTransaction,
): string {
  if (errorName !== 'InvalidExpiringNonceExpiry') {
    return `Tempo Transaction nonce error: ${errorName}(${errorName})`
  }
  const window = rules.expiryWindowSeconds
  return `expiring nonce valid_before (${validBefore}) too far in the future: must be within ${window}s of block timestamp (${block.timestamp}), max allowed is ${block.timestamp + window}`
}
