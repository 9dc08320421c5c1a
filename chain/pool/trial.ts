import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import { asInvalidTransaction, openJournal } from '../../evm/runner.js'
import { highestFee } from '../../evm/tempo/fee-token.js'
import type { PreparedTempoTransaction } from '../../evm/tempo/protocol.js'
import type { Waivers } from '../../evm/transaction-checks.js'
import { remainingLimitSlot } from '../../precompiles/account-keychain/limits.js'
import { CallContext } from '../../precompiles/context.js'
import { feeManagerStorage } from '../../precompiles/fee-manager/layout.js'
import { getValidatorToken } from '../../precompiles/fee-manager/preferences.js'
import { findFeeRoute } from '../../precompiles/fee-manager/routes.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import { feeManagerAddress, nonceManagerAddress } from '../../protocol/addresses.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import { type Address, maxUint64 } from '../../protocol/bytes.js'
import { min } from '../../protocol/math.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { expiryMarginSeconds } from './field-limits.js'
import { PoolRejectionError } from './rejection.js'
import type { PoolView } from './view.js'
import { anyChange, type Condition, type Terms } from './watchlist.js'

export interface Trial {
  readonly terms: Terms
  /** Shows the state as the trial left it. */
  readonly context: CallContext
  readonly feePayer: Address
  readonly feeBalance: bigint
  readonly maxFee: bigint
}

/**
 * Runs all that comes before a transaction's calls, and notes what the verdict rests on. It is
 * enough that one of `proposers` can be paid.
 */
export function tryTransaction(
  signed: SignedTransaction,
  { protocol, block, state }: PoolView,
  proposers: readonly Address[],
  waivers: Waivers,
): Trial {
  const journal = openJournal(protocol, state)
  const { rules } = protocol
  const context = CallContext.unmetered({
    journal,
    block,
    rules,
    observer: undefined,
    feeSlots: [],
  })
  try {
    const prepared = protocol.admit({ journal, block, signed, waivers, tracer: undefined })
    const { payer, token } = prepared.payment
    const deadline = deadlineOf(signed, prepared, block)
    const maxFee = highestFee(signed.transaction)

    const { slot } = tokenStorage(context, token).balances.at(payer)
    const floors = [{ address: token, slot, floor: maxFee }]
    floors.push(...checkLiquidity(context, token, maxFee, proposers))
    const { signingKey: key } = prepared
    if (key?.hasLimits && !key.isNew && payer === signed.sender) {
      floors.push({ ...remainingLimitSlot(context, payer, key.keyId, token), floor: maxFee })
    }
    const terms = { feeToken: token, deadline, conditions: conditionsOf(context, token, floors) }
    const feeBalance = journal.slot(token, slot).original
    return { terms, context, feePayer: payer, feeBalance, maxFee }
  } catch (error) {
    throw asInvalidTransaction(error)
  }
}

function deadlineOf(
  { transaction }: SignedTransaction,
  { signingKey }: PreparedTempoTransaction,
  { timestamp }: BlockEnvironment,
): bigint | undefined {
  if (transaction.type !== 'tempo') return undefined
  const keyExpiry = min(
    signingKey?.expiry ?? maxUint64,
    transaction.keyAuthorization?.expiry ?? maxUint64,
  )
  if (keyExpiry <= timestamp + expiryMarginSeconds) {
    const message = `Access key expired: expiry ${keyExpiry} <= min allowed ${timestamp + expiryMarginSeconds}`
    throw new PoolRejectionError('AccessKeyExpired', message)
  }
  const deadline = min(keyExpiry, transaction.validBefore ?? maxUint64)
  return deadline === maxUint64 ? undefined : deadline
}

/** Returns the reserves that the swap of the fee needs. */
function checkLiquidity(
  context: CallContext,
  token: Address,
  fee: bigint,
  proposers: readonly Address[],
): Condition[] {
  for (const proposer of proposers) {
    const route = findFeeRoute(context, token, getValidatorToken(context, proposer), fee)
    if (!route) continue
    return route.hops.map(({ poolId, amountOut }) => {
      const { slot } = feeManagerStorage(context).pools.at(poolId)
      // The reserve that pays out is the upper half of the word.
      return { address: feeManagerAddress, slot, floor: amountOut << 128n }
    })
  }
  const message = `insufficient liquidity in FeeAMM pool to swap fee tokens for user token ${token} (required: ${fee})`
  throw new InvalidTransactionError('InsufficientAmmLiquidity', message, { token, fee })
}

/**
 * Every slot that the trial read, but for those that any transaction changes and that decide
 * nothing: the nonce manager's, which sequences follow, and the fee token's own bookkeeping.
 */
function conditionsOf(
  { environment: { journal } }: CallContext,
  feeToken: Address,
  floors: readonly Condition[],
): Condition[] {
  const conditions = [...floors]
  journal.forEachSlot((address, slot, { original, value }) => {
    if (address === nonceManagerAddress || (address === feeToken && value !== original)) return
    if (floors.some((floor) => floor.slot === slot && floor.address === address)) return
    conditions.push({ address, slot, floor: anyChange })
  })
  return conditions
}
