import { setTransactionOrigin } from '../../precompiles/account-keychain/keys.js'
import { remainingLimitSlot } from '../../precompiles/account-keychain/limits.js'
import { callPrecompile } from '../../precompiles/call.js'
import { setChannelOpenContext } from '../../precompiles/channel-reserve/channels.js'
import { CallContext } from '../../precompiles/context.js'
import { dispatchInterface } from '../../precompiles/dispatch.js'
import type { Environment } from '../../precompiles/environment.js'
import { type FeePayment, settleFee } from '../../precompiles/fee-manager/collection.js'
import type { PrecompileRegistry } from '../../precompiles/registry.js'
import { settleCredits } from '../../precompiles/storage-credits/accounting.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import { maxUint64 } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import { isSubblockNonceKey } from '../../protocol/subblock.js'
import type { Authorization } from '../../protocol/transaction/authorization.js'
import { effectiveGasPrice } from '../../protocol/transaction/pricing.js'
import {
  authorizationsOf,
  callsOf,
  nonceKeyOf,
  type Transaction,
} from '../../protocol/transaction/transaction.js'
import type { Journal } from '../../state/journal.js'
import type { FrameResult, HaltReason, Message } from '../frame.js'
import { InvalidTransactionError, type InvalidTransactionReason } from '../invalid-transaction.js'
import type { PreparedTransaction, Protocol, TransactionRun } from '../network.js'
import { checkFunds, checkIntrinsicGas, checkSenderHasNoCode } from '../transaction-checks.js'
import {
  activateNewKey,
  admitSigningKey,
  checkCallScopes,
  inlineKeyOf,
  type SigningKey,
  storeInlineKey,
} from './access-keys.js'
import { checkFeeToken, chooseFeeToken, feeInTokens, highestFee } from './fee-token.js'
import { takeFee } from './fees.js'
import { chargeIntrinsicGas } from './intrinsic-gas.js'
import { useNonce } from './nonces.js'
import { validateStateless } from './validation.js'

export interface PreparedTempoTransaction extends PreparedTransaction {
  readonly payment: FeePayment
  readonly signingKey: SigningKey | undefined
}

const unpaidReasons: ReadonlySet<InvalidTransactionReason> = new Set([
  'InsufficientFunds',
  'InsufficientAmmLiquidity',
  'FeeTokenPaused',
  'FeePaymentFailed',
])

/** Tempo's phases around the calls of a transaction, at one fork. */
export class TempoProtocol implements Protocol {
  readonly rules: Rules
  readonly precompiles: PrecompileRegistry
  readonly systemCallGas = 250_000_000n

  constructor(rules: Rules, precompiles: PrecompileRegistry) {
    this.rules = rules
    this.precompiles = precompiles
  }

  nativeCaller(journal: Journal, block: BlockEnvironment): PreparedTransaction['callNative'] {
    const environment = { journal, block, rules: this.rules, observer: undefined, feeSlots: [] }
    return (message) => this.#callNative(environment, message)
  }

  prepare(run: TransactionRun): PreparedTransaction | HaltReason {
    try {
      return this.admit(run)
    } catch (error) {
      // The proposer cannot drop a transaction from another validator's signed subblock.
      const isUnpaid = error instanceof InvalidTransactionError && unpaidReasons.has(error.reason)
      if (isUnpaid && isSubblockNonceKey(nonceKeyOf(run.signed.transaction)))
        return 'SubblockFeePayment'
      throw error
    }
  }

  /** Everything before the calls, in the node's order. The pool runs just this. */
  admit(run: TransactionRun): PreparedTempoTransaction {
    const { rules } = this
    const { journal, block, signed, waivers, tracer } = run
    const payer = validateStateless(rules, run)
    const { floor, initial } = chargeIntrinsicGas(rules, run)

    const { transaction, sender } = signed
    const environment: Environment = {
      journal,
      rules,
      block,
      observer: tracer?.observer,
      feeSlots: [],
    }
    const context = CallContext.unmetered(environment)
    setTransactionOrigin(context, sender)
    if (rules.hasChannelReserve) setChannelOpenContext(context, signed.uniqueId)

    const token = chooseFeeToken(context, signed, payer)
    const required = highestFee(transaction)
    checkFeeToken(context, token, required > 0n || isSubblockNonceKey(nonceKeyOf(transaction)))
    const balance = tokenStorage(context, token).balances.at(payer)
    const funds = balance.read()
    if (!waivers.fee && rules.checksFundsFirst) checkFunds(funds, required)

    journal.warm(sender)
    journal.touch(sender)
    checkSenderHasNoCode(journal, sender, waivers)
    let gas: bigint | undefined = transaction.gasLimit - initial - this.#chargeCreator(run, initial)
    useNonce(context, run)

    if (!waivers.fee && !rules.checksFundsFirst) checkFunds(funds, required)
    const price = waivers.fee ? 0n : effectiveGasPrice(transaction, block.baseFeePerGas)
    const maxFee = feeInTokens(transaction.gasLimit, price)
    const payment = { payer, token, validator: block.coinbase, maxFee }
    const signingKey = admitSigningKey(context, signed, payment)
    if (maxFee > 0n) {
      takeFee(context, payment, waivers.feeLiquidity ?? false)
      environment.feeSlots.push({ address: token, slot: balance.slot })
      if (signingKey?.hasLimits && payer === sender) {
        environment.feeSlots.push(remainingLimitSlot(context, payer, signingKey.keyId, token))
      }
    }

    // Only at Genesis can the nonce's gas overshoot the limit, and the node's counter then wraps.
    if (gas < 0n) gas = maxUint64
    const inlineKey = inlineKeyOf(signed)
    if (inlineKey) {
      const gasUsed = storeInlineKey(environment, sender, inlineKey, gas)
      if (gasUsed) tracer?.intrinsic?.('storing the key', gasUsed)
      gas = gasUsed === undefined ? undefined : gas - gasUsed
      if (signingKey?.isNew) activateNewKey(context, signingKey.keyId, payment)
    }

    return {
      gas,
      payment,
      signingKey,
      floorGas: floor,
      authorizations: this.#authorizationsOf(transaction),
      callNative: (message) => this.#callNative(environment, message),
      guardCalls:
        signingKey && rules.hasCallScopes
          ? (available) => checkCallScopes(environment, signed, signingKey.keyId, available)
          : undefined,
      afterSuccess: () => settleCredits(environment),
      settle(gasUsed) {
        const amount = feeInTokens(gasUsed, price)
        if (maxFee > 0n) settleFee(context, payment, amount)
        return { payer, token, amount }
      },
    }
  }

  /** A creation on a 2D nonce is what brings an account with protocol nonce 0 into being. */
  #chargeCreator({ signed, journal, tracer }: TransactionRun, initial: bigint): bigint {
    const { transaction, sender } = signed
    const createsOnLane = nonceKeyOf(transaction) !== 0n && !callsOf(transaction)[0]?.to
    if (!createsOnLane || journal.account(sender).nonce > 0n) return 0n
    const gas = this.rules.prices.newAccount
    checkIntrinsicGas(transaction.gasLimit, { initial: initial + gas, floor: 0n })
    tracer?.intrinsic?.('new creating account', gas)
    return gas
  }

  #authorizationsOf(transaction: Transaction): readonly Authorization[] {
    if (transaction.type !== 'tempo' || !this.rules.skipsKeychainDelegations) {
      return authorizationsOf(transaction)
    }
    return transaction.authorizationList.filter(({ signature }) => signature.type !== 'keychain')
  }

  #callNative(environment: Environment, message: Message): FrameResult | undefined {
    const precompile = this.precompiles.at(message.codeAddress)
    if (!precompile?.isActive(this.rules)) return undefined
    if (message.address !== message.codeAddress) {
      const output = dispatchInterface.errors.DelegateCallNotAllowed().data
      return { status: 'revert', output, gasLeft: message.gas }
    }
    return callPrecompile(environment, precompile, message, message.input)
  }
}
