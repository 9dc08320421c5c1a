import { authorizeInlineKey } from '../../precompiles/account-keychain/authorization.js'
import { setTransactionKey, validateAccessKey } from '../../precompiles/account-keychain/keys.js'
import { authorizeTransfer } from '../../precompiles/account-keychain/limits.js'
import { checkCallScope } from '../../precompiles/account-keychain/scopes.js'
import { runMetered } from '../../precompiles/call.js'
import { CallContext } from '../../precompiles/context.js'
import type { Environment, NativeStep } from '../../precompiles/environment.js'
import { Halt, Revert } from '../../precompiles/failures.js'
import type { FeePayment } from '../../precompiles/fee-manager/collection.js'
import { SlotPreimages } from '../../precompiles/storage/slot-names.js'
import { accountKeychainAddress } from '../../protocol/addresses.js'
import { type Address, emptyBytes } from '../../protocol/bytes.js'
import { primitiveOf } from '../../protocol/signature/signature.js'
import {
  recoverKeyAuthorizationSigner,
  type SignedKeyAuthorization,
} from '../../protocol/transaction/key-authorization.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { callsOf } from '../../protocol/transaction/transaction.js'
import type { FrameResult } from '../frame.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import { feePaymentFailure } from './fees.js'
import {
  cannotAuthorizeOtherKeys,
  keychainRefusal,
  notSignedByTransactionKey,
} from './key-authorization-checks.js'

export interface SigningKey {
  readonly keyId: Address
  readonly expiry: bigint | undefined
  readonly hasLimits: boolean
  /** Whether this same transaction authorizes it. */
  readonly isNew: boolean
}

export function inlineKeyOf({
  transaction,
}: SignedTransaction): SignedKeyAuthorization | undefined {
  return transaction.type === 'tempo' ? transaction.keyAuthorization : undefined
}

/** Checks the access key that signed, if one did. A stored key becomes the transaction's key. */
export function admitSigningKey(
  context: CallContext,
  signed: SignedTransaction,
  { payer, token, maxFee }: FeePayment,
): SigningKey | undefined {
  const { sender, accessKeyId: keyId } = signed
  if (!keyId) return undefined
  const inline = inlineKeyOf(signed)

  if (inline?.keyId === keyId) {
    const limit = inline.limits?.findLast((entry) => entry.token === token)?.limit ?? 0n
    if (inline.limits && payer === sender && maxFee > limit) {
      throw new InvalidTransactionError('FeePaymentFailed', 'SpendingLimitExceeded')
    }
    // A key that does not exist yet cannot be the admin key that vouches for it.
    if (recoverKeyAuthorizationSigner(inline) !== sender) throw notSignedByTransactionKey()
    return { keyId, expiry: inline.expiry, hasLimits: inline.limits !== undefined, isNew: true }
  }

  try {
    const checksType = inline !== undefined || context.rules.checksAccessKeyType
    const keyType = checksType ? primitiveOf(signed.signature).type : undefined
    const key = validateAccessKey(context, sender, keyId, keyType)
    if (inline && !key.isAdmin) throw cannotAuthorizeOtherKeys()
    setTransactionKey(context, keyId)
    return { keyId, expiry: key.expiry, hasLimits: key.enforceLimits, isNew: false }
  } catch (cause) {
    if (!(cause instanceof Revert)) throw cause
    throw keychainRefusal(`AccountKeychainError(${cause.errorName}(${cause.errorName}))`, { cause })
  }
}

/** Stores an inline key. Returns the gas that this took, or undefined if `gas` was not enough. */
export function storeInlineKey(
  environment: Environment,
  account: Address,
  authorization: SignedKeyAuthorization,
  gas: bigint,
): bigint | undefined {
  const { journal, rules, observer } = environment
  let gasUsed = 0n
  const meter = {
    preimages: observer?.preimages ?? new SlotPreimages(),
    step(step: NativeStep): void {
      observer?.step(step, false)
      gasUsed += reducedPrice(environment, step)
      if (gasUsed > gas) throw new Halt('OutOfGas')
    },
  }
  const checkpoint = journal.checkpoint()
  try {
    const scope = rules.metersInlineKeys ? { ...environment, observer: meter } : environment
    authorizeInlineKey(CallContext.unmetered(scope), account, authorization)
    return gasUsed
  } catch (cause) {
    journal.revert(checkpoint)
    if (cause instanceof Halt) return undefined
    if (!(cause instanceof Revert)) throw cause
    const message = `keychain precompile error: Account keychain error: ${cause.errorName}(${cause.errorName})`
    throw new InvalidTransactionError('KeychainPrecompileError', message, {}, { cause })
  }
}

/** While inline keys were metered, a table with only two prices in it applied. */
function reducedPrice({ journal, rules }: Environment, step: NativeStep): bigint {
  if (step.kind === 'log') return 375n
  if (step.kind !== 'store') return step.kind === 'compute' ? step.gas : 100n
  const wasEmpty = step.before === 0n && journal.slot(step.address, step.slot).original === 0n
  return wasEmpty && step.value !== 0n ? rules.prices.newSlot : 0n
}

/** A key that signed its own authorization takes effect only now, and owes the fee from its limit. */
export function activateNewKey(context: CallContext, keyId: Address, payment: FeePayment): void {
  setTransactionKey(context, keyId)
  if (payment.maxFee === 0n) return
  try {
    authorizeTransfer(context, payment.payer, payment.token, payment.maxFee)
  } catch (cause) {
    throw cause instanceof Revert ? feePaymentFailure(cause) : cause
  }
}

/** Whether the key may make every call of the batch. The transaction pays for finding out. */
export function checkCallScopes(
  environment: Environment,
  { transaction, sender }: SignedTransaction,
  keyId: Address,
  gas: bigint,
): FrameResult {
  const frame = { address: accountKeychainAddress, sender, gas, isStatic: true }
  return runMetered(environment, frame, (context) => {
    for (const { to, data } of callsOf(transaction))
      checkCallScope(context, sender, keyId, to, data)
    return emptyBytes
  })
}
