import fc from 'fast-check'
import { expect, test } from 'vitest'
import type { CallContext } from '../../../precompiles/context.js'
import { isRefusal } from '../../../precompiles/failures.js'
import {
  collectFee,
  distributeFees,
  settleFee,
} from '../../../precompiles/fee-manager/collection.js'
import { feeManagerStorage } from '../../../precompiles/fee-manager/layout.js'
import {
  burnLiquidity,
  mintLiquidity,
  rebalanceSwap,
} from '../../../precompiles/fee-manager/liquidity.js'
import { getPool, poolId } from '../../../precompiles/fee-manager/pools.js'
import { setValidatorToken } from '../../../precompiles/fee-manager/preferences.js'
import { balanceOf } from '../../../precompiles/tip20/balances.js'
import { feeManagerAddress } from '../../../protocol/addresses.js'
import type { Address } from '../../../protocol/bytes.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { alphaUsd, betaUsd, pathUsd, StablecoinHost, startingBalance } from './stablecoin-host.js'

const tokens = [pathUsd, alphaUsd, betaUsd]
const pairs = [
  [alphaUsd, pathUsd],
  [betaUsd, alphaUsd],
  [pathUsd, betaUsd],
] as const
/** Only Bob pays fees, only Alice trades with the pools, and only Carol validates. */
const validator = carol

const transactions = fc.record({
  feeToken: fc.constantFrom(...tokens),
  // A fee of 1 swaps to nothing, which even a pool that was never funded can pay.
  maxFee: fc.integer({ min: 2, max: 40_000 }).map(BigInt),
  percentSpent: fc.integer({ min: 0, max: 100 }).map(BigInt),
  call: fc.constantFrom('mint', 'burn', 'rebalance', 'distribute'),
  pair: fc.constantFrom(...pairs),
  percent: fc.constantFrom(1n, 30n, 90n, 100n),
})
type Transaction = typeof transactions extends fc.Arbitrary<infer Value> ? Value : never

function runCall(context: CallContext, { call, pair: [user, other], percent }: Transaction): void {
  const { liquidityBalances } = feeManagerStorage(context)
  const shares = liquidityBalances.at(poolId(user, other)).at(alice).read()
  const { reserveUserToken } = getPool(context, user, other)
  if (call === 'mint') mintLiquidity(context, alice, user, other, percent * 1_000n, alice)
  else if (call === 'burn')
    burnLiquidity(context, alice, user, other, (shares * percent) / 100n, alice)
  else if (call === 'distribute') distributeFees(context, validator, other)
  else rebalanceSwap(context, alice, user, other, (reserveUserToken * percent) / 100n, alice)
}

/** Undoes a step that is refused. */
function succeeds(context: CallContext, step: () => void): boolean {
  try {
    context.atomically(step)
    return true
  } catch (error) {
    if (isRefusal(error)) return false
    throw error
  }
}

function expectConserved(context: CallContext, token: Address): void {
  let owed = feeManagerStorage(context).collectedFees.at(validator).at(token).read()
  for (const other of tokens) {
    owed += getPool(context, token, other).reserveUserToken
    owed += getPool(context, other, token).reserveValidatorToken
  }
  const held = (account: Address) => balanceOf(context, token, account)
  expect(held(feeManagerAddress)).toBe(owed)
  expect(held(alice) + held(bob) + held(carol) + owed).toBe(3n * startingBalance)
}

test.each([
  { hardfork: 'T1C', routes: [0, 1] },
  { hardfork: 'T5', routes: [0, 1, 2] },
  { hardfork: 'T13', routes: [0, 1, 2] },
] as const)('$hardfork: fees are conserved, and a fee that was taken can be settled', (row) => {
  const seen = new Set<string>()
  const history = fc.array(transactions, { minLength: 15, maxLength: 15 })

  const property = fc.property(fc.constantFrom(...tokens), history, (validatorToken, sent) => {
    const host = new StablecoinHost(row.hardfork)
    host.run((context) => {
      setValidatorToken(context, validator, validatorToken)
      for (const [user, other] of pairs) mintLiquidity(context, alice, user, other, 100_000n, alice)
    })
    for (const transaction of sent) {
      host.run((context) => {
        const { feeToken: token, maxFee } = transaction
        const payment = { payer: bob, token, validator, maxFee }
        const before = balanceOf(context, token, bob)
        if (!succeeds(context, () => collectFee(context, payment))) return
        if (succeeds(context, () => runCall(context, transaction))) seen.add(transaction.call)
        const fee = (maxFee * transaction.percentSpent) / 100n
        const earned = settleFee(context, payment, fee)

        const isDirect = pairs.some(([user, other]) => user === token && other === validatorToken)
        const hops = token === validatorToken ? 0 : isDirect ? 1 : 2
        const afterOneHop = (fee * 997n) / 1_000n
        seen.add(`${hops} hops`)
        expect(earned).toBe([fee, afterOneHop, (afterOneHop * 997n) / 1_000n][hops])
        expect(before - balanceOf(context, token, bob)).toBe(fee)
        for (const each of tokens) expectConserved(context, each)
      })
    }
  })
  fc.assert(property, { seed: 1033, numRuns: 25 })

  const routes = row.routes.map((hops) => `${hops} hops`)
  expect([...seen].sort()).toEqual([...routes, 'burn', 'distribute', 'mint', 'rebalance'])
})
