import type { CallContext } from '../../precompiles/context.js'
import { getUserToken } from '../../precompiles/fee-manager/preferences.js'
import { balanceOf } from '../../precompiles/tip20/balances.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import {
  feeManagerAddress,
  isTip20Address,
  ousdAddress,
  pathUsdAddress,
  stablecoinDexAddress,
} from '../../protocol/addresses.js'
import { type Address, bytesToHex, type Hex, zeroAddress } from '../../protocol/bytes.js'
import { divideRoundingUp } from '../../protocol/math.js'
import { maxFeePerGasOf } from '../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { type Call, callsOf, type Transaction } from '../../protocol/transaction/transaction.js'
import { InvalidTransactionError } from '../invalid-transaction.js'

const selectors = {
  setUserToken: '0xe7897444',
  transfer: '0xa9059cbb',
  transferWithMemo: '0x95777d59',
  distributeReward: '0x940a4e45',
  swapExactAmountIn: '0xf8856c0f',
  swapExactAmountOut: '0xf0122b75',
} as const

/** Gas is priced in 10^-18 dollars, and tokens count in 10^-6. */
export function feeInTokens(gas: bigint, pricePerGas: bigint): bigint {
  return divideRoundingUp(gas * pricePerGas, 10n ** 12n)
}

/** What the payer must hold, though only the effective price is taken. */
export function highestFee(transaction: Transaction): bigint {
  return feeInTokens(transaction.gasLimit, maxFeePerGasOf(transaction))
}

function selectorOf({ data }: Call): Hex | undefined {
  return data.length < 4 ? undefined : bytesToHex(data, 0, 4)
}

/** The address that a call to one of these functions starts with, if all its arguments are there. */
function leadingAddress(call: Call, words: number, ...functions: Hex[]): Address | undefined {
  const matches = functions.some((selector) => selector === selectorOf(call))
  return matches && call.data.length >= 4 + 32 * words ? bytesToHex(call.data, 16, 36) : undefined
}

function isUsdToken(context: CallContext, token: Address): boolean {
  if (!isTip20Address(token)) return false
  const { currency } = tokenStorage(context, token)
  return currency.length() === 3 && currency.read() === 'USD'
}

/** The token that pays for a transaction: the first rule that names one decides. */
export function chooseFeeToken(
  context: CallContext,
  signed: SignedTransaction,
  payer: Address,
): Address {
  const { transaction } = signed
  if (transaction.type === 'tempo' && transaction.feeToken) return transaction.feeToken

  if (transaction.type !== 'tempo' && transaction.to === feeManagerAddress) {
    const newPreference = leadingAddress(transaction, 1, selectors.setUserToken)
    if (newPreference) return newPreference
  }
  const preference = getUserToken(context, payer)
  if (preference !== zeroAddress) return preference

  const calls = callsOf(transaction)
  const spent = (payer === signed.sender && transferredToken(context, calls)) || soldToken(calls)
  if (spent && isUsdToken(context, spent)) return spent

  return fallbackToken(context, payer, highestFee(transaction))
}

function transferredToken({ rules }: CallContext, calls: readonly Call[]): Address | undefined {
  const token = calls[0]?.to
  const movesToken = (call: Call): boolean => {
    const selector = selectorOf(call)
    if (selector === selectors.distributeReward) return rules.infersFeeTokenFromRewards
    return selector === selectors.transfer || selector === selectors.transferWithMemo
  }
  return calls.every((call) => call.to === token && movesToken(call)) ? token : undefined
}

function soldToken([call, ...others]: readonly Call[]): Address | undefined {
  if (call?.to !== stablecoinDexAddress || others.length > 0) return undefined
  return leadingAddress(call, 4, selectors.swapExactAmountIn, selectors.swapExactAmountOut)
}

/** Where neither token suffices, the larger holding is the one that the refusal names. */
function fallbackToken(context: CallContext, payer: Address, fee: bigint): Address {
  if (!context.rules.fallsBackToOusd || fee === 0n) return pathUsdAddress
  const pathUsd = balanceOf(context, pathUsdAddress, payer)
  if (pathUsd >= fee) return pathUsdAddress
  return balanceOf(context, ousdAddress, payer) > pathUsd ? ousdAddress : pathUsdAddress
}

export function checkFeeToken(context: CallContext, token: Address, checksCurrency: boolean): void {
  if (!isTip20Address(token)) {
    const message = `fee token ${token} is not a TIP-20 token; fee tokens must be TIP-20 tokens`
    throw new InvalidTransactionError('FeeTokenNotTip20', message, { token })
  }
  if (!checksCurrency) return
  const stored = tokenStorage(context, token).currency
  const length = stored.length()
  const currency = length > 31 ? `<${length} bytes>` : stored.read()
  if (currency === 'USD') return
  const message = `fee token ${token} uses currency ${JSON.stringify(currency)}; fee tokens must be USD-denominated TIP-20 tokens`
  throw new InvalidTransactionError('FeeTokenNotUsdCurrency', message, { token, currency })
}
