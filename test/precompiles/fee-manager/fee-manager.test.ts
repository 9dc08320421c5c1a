import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import type { CallContext } from '../../../precompiles/context.js'
import { collectFee, settleFee } from '../../../precompiles/fee-manager/collection.js'
import { feeManagerLayout } from '../../../precompiles/fee-manager/layout.js'
import { mintLiquidity } from '../../../precompiles/fee-manager/liquidity.js'
import { feeManager } from '../../../precompiles/fee-manager/precompile.js'
import { findFeeRoute } from '../../../precompiles/fee-manager/routes.js'
import { creditBalance } from '../../../precompiles/storage-credits/credits.js'
import { feeManagerAddress } from '../../../protocol/addresses.js'
import type { Address } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import {
  alphaUsd,
  betaUsd,
  euro,
  pathUsd,
  StablecoinHost,
  startingBalance,
  withTokenErrors,
} from './stablecoin-host.js'

const manager = withTokenErrors(feeManager)
const validator: Address = `0x${'7a'.repeat(20)}`

type Deposit = readonly [userToken: Address, validatorToken: Address, amount: bigint]

/** Alice provides the liquidity. */
function hostWithPools(hardfork: Hardfork, ...deposits: Deposit[]) {
  const host = new StablecoinHost(hardfork)
  host.run((context) => {
    for (const deposit of deposits) mintLiquidity(context, alice, ...deposit, alice)
  })
  return host
}

const twoPools: Deposit[] = [
  [betaUsd, alphaUsd, 1_000_000n],
  [alphaUsd, pathUsd, 1_000_000n],
]

/** Bob pays the fees. */
const payment = (token: Address, maxFee: bigint) => ({ payer: bob, token, validator, maxFee })

function pay(host: StablecoinHost, token: Address, maxFee: bigint, fee = maxFee): bigint {
  return host.run((context) => {
    collectFee(context, payment(token, maxFee))
    return settleFee(context, payment(token, maxFee), fee)
  })
}

function reserves(host: StablecoinHost, userToken: Address, validatorToken: Address): bigint[] {
  return Object.values(host.call(manager, 'getPool', [userToken, validatorToken]).result)
}

describeShared('fee manager layout', () => {
  test('has the slots of the Solidity contract', () => {
    const file = sharedPath('tempo-reference', 'layouts', 'fee_manager.layout.json')
    const [contract] = Object.values<any>(JSON.parse(readFileSync(file, 'utf8')).contracts)
    const expected = contract['storage-layout'].storage.map(({ label, slot, offset }: any) => [
      label,
      Number(slot),
      offset,
    ])

    const persistent = feeManagerLayout.fields.slice(0, -2)

    expect(persistent.map(({ name, slot, offset }) => [name, slot, offset])).toEqual(expected)
  })
})

describe('fee token preferences', () => {
  test.each([
    { hardfork: 'T2', logs: 1 },
    { hardfork: 'T3', logs: 0 },
  ] as const)('$hardfork: choosing the same token again logs $logs events', (row) => {
    const host = new StablecoinHost(row.hardfork)

    expect(host.call(manager, 'setUserToken', [alphaUsd]).logs).toHaveLength(1)
    expect(host.call(manager, 'setUserToken', [alphaUsd]).logs).toHaveLength(row.logs)
  })

  test.each(['setUserToken', 'setValidatorToken'])('%s takes only USD tokens', (name) => {
    const host = new StablecoinHost('T13')

    expect(host.call(manager, name, [euro]).error).toBe('InvalidCurrency')
    expect(host.call(manager, name, [bob]).error).toBe('InvalidToken')
  })

  test('a validator cannot change its token in its own block', () => {
    const host = new StablecoinHost('T13')
    const options = { sender: host.block.coinbase }

    expect(host.call(manager, 'setValidatorToken', [alphaUsd], options).error).toBe(
      'CannotChangeWithinBlock',
    )
  })
})

describe('fee collection', () => {
  test("a fee in the validator's token is earned whole, and the rest goes back", () => {
    const host = new StablecoinHost('T13')

    expect(pay(host, pathUsd, 50_000n, 10_000n)).toBe(10_000n)
    expect(host.balance(pathUsd, bob)).toBe(startingBalance - 10_000n)
    expect(host.call(manager, 'collectedFees', [validator, pathUsd]).result).toBe(10_000n)
  })

  test('a swap leaves 0.3% in the pool', () => {
    const host = hostWithPools('T13', [alphaUsd, pathUsd, 1_000_000n])

    expect(pay(host, alphaUsd, 50_000n, 10_000n)).toBe(9_970n)
    expect(reserves(host, alphaUsd, pathUsd)).toEqual([10_000n, 990_030n])
  })

  test('the pool must cover the largest fee, not the final one', () => {
    const host = hostWithPools('T13', [alphaUsd, pathUsd, 9_970n])

    expect(() => pay(host, alphaUsd, 10_002n, 1n)).toThrow('InsufficientLiquidity')
    expect(pay(host, alphaUsd, 10_001n)).toBe(9_970n)
  })

  test('without the liquidity check a fee is taken although no pool can swap it', () => {
    const host = new StablecoinHost('T13')

    host.run((context) => collectFee(context, payment(alphaUsd, 500n), true))

    expect(host.balance(alphaUsd, feeManagerAddress)).toBe(500n)
  })

  test('a policy against the fee manager stops fees at T7, and no longer at T8', () => {
    const host = new StablecoinHost('T7')
    host.blacklist(pathUsd, feeManagerAddress)
    expect(() => pay(host, pathUsd, 100n)).toThrow('PolicyForbids')

    host.hardfork = 'T8'
    expect(pay(host, pathUsd, 100n)).toBe(100n)
  })

  test.each(['T7', 'T8'] as const)('%s: a policy against the payer stops its fees', (hardfork) => {
    const host = new StablecoinHost(hardfork)
    host.blacklist(pathUsd, bob)

    expect(() => pay(host, pathUsd, 100n)).toThrow('PolicyForbids')
  })
})

describe('two-hop fees', () => {
  test('are refused at T4, and lose 0.3% twice from T5', () => {
    const host = hostWithPools('T4', ...twoPools)
    expect(() => pay(host, betaUsd, 10_000n)).toThrow('InsufficientLiquidity')

    host.hardfork = 'T5'
    expect(pay(host, betaUsd, 10_000n)).toBe(9_940n)
    expect(reserves(host, betaUsd, alphaUsd)).toEqual([10_000n, 990_030n])
    expect(reserves(host, alphaUsd, pathUsd)).toEqual([9_970n, 990_060n])
  })

  test.each([
    { direct: 9_970n, earned: 9_970n },
    { direct: 9_969n, earned: 9_940n },
  ])('are taken only if the direct pool is short: with $direct it earns $earned', (row) => {
    const host = hostWithPools('T5', ...twoPools, [betaUsd, pathUsd, row.direct])

    expect(pay(host, betaUsd, 10_000n)).toBe(row.earned)
  })

  test.each([
    { first: 9_970n, second: 9_940n, hops: 2 },
    { first: 9_969n, second: 9_940n, hops: undefined },
    { first: 9_970n, second: 9_939n, hops: undefined },
  ])('need both pools: $first and $second give $hops hops', ({ first, second, hops }) => {
    const host = hostWithPools('T5', [betaUsd, alphaUsd, first], [alphaUsd, pathUsd, second])

    const route = host.run((context) => findFeeRoute(context, betaUsd, pathUsd, 10_000n))

    expect(route?.hops.length).toBe(hops)
  })

  test('keep their route when the transaction funds the direct pool', () => {
    const host = hostWithPools('T5', ...twoPools)

    const earned = host.run((context) => {
      collectFee(context, payment(betaUsd, 10_000n))
      mintLiquidity(context, alice, betaUsd, pathUsd, 1_000_000n, alice)
      return settleFee(context, payment(betaUsd, 10_000n), 10_000n)
    })

    expect(earned).toBe(9_940n)
  })
})

describe('liquidity reserved for the pending fee', () => {
  // A share is worth 2 tokens, so burning 495,015 leaves 9,970 and 495,030 leaves 9,940.
  test.each([
    { hardfork: 'T1B', feeToken: alphaUsd, pool: [alphaUsd, pathUsd], shares: 495_016n },
    { hardfork: 'T1C', feeToken: alphaUsd, pool: [alphaUsd, pathUsd], shares: 495_015n },
    {
      hardfork: 'T1C',
      feeToken: alphaUsd,
      pool: [alphaUsd, pathUsd],
      shares: 495_016n,
      error: 'InsufficientLiquidity',
    },
    {
      hardfork: 'T5',
      feeToken: betaUsd,
      pool: [betaUsd, alphaUsd],
      shares: 495_016n,
      error: 'InsufficientLiquidity',
    },
    { hardfork: 'T5', feeToken: betaUsd, pool: [alphaUsd, pathUsd], shares: 495_030n },
    {
      hardfork: 'T5',
      feeToken: betaUsd,
      pool: [alphaUsd, pathUsd],
      shares: 495_031n,
      error: 'InsufficientLiquidity',
    },
  ] as const)('$hardfork: burning $shares shares fails with $error', (row) => {
    const host = hostWithPools(row.hardfork, ...twoPools)
    const prepare = (context: CallContext) => collectFee(context, payment(row.feeToken, 10_000n))

    const { error } = host.call(manager, 'burn', [...row.pool, row.shares, alice], { prepare })

    expect(error).toBe('error' in row ? row.error : undefined)
  })
})

describe('liquidity providers', () => {
  test('the first deposit gives half its amount in shares, less the 1,000 locked', () => {
    const host = new StablecoinHost('T13')
    const mint = (amount: bigint) => host.call(manager, 'mint', [alphaUsd, pathUsd, amount, alice])

    expect(mint(2_001n).error).toBe('InsufficientLiquidity')
    expect(mint(2_002n).result).toBe(1n)
  })

  // Bob asks, for Carol. No transfer of the call involves the account that is refused.
  test.each([
    { name: 'mint', token: alphaUsd, refused: bob },
    { name: 'mint', token: alphaUsd, refused: feeManagerAddress },
    { name: 'mint', token: alphaUsd, refused: carol },
    { name: 'mint', token: pathUsd, refused: carol },
    { name: 'burn', token: alphaUsd, refused: bob },
    { name: 'burn', token: pathUsd, refused: bob },
  ])('$name asks the policy of $token about $refused at T8, not at T7', (row) => {
    const host = new StablecoinHost('T7')
    host.run((context) => mintLiquidity(context, bob, alphaUsd, pathUsd, 1_000_000n, bob))
    host.blacklist(row.token, row.refused)
    const call = () =>
      host.call(manager, row.name, [alphaUsd, pathUsd, 10_000n, carol], { sender: bob })
    expect(call().status).toBe('success')

    host.hardfork = 'T8'
    expect(call().error).toBe('PolicyForbids')
  })
})

describe('slots that fees filled for free', () => {
  const credits = (host: StablecoinHost, owner: Address) =>
    host.run((context) => creditBalance(context, owner))

  test('earn no storage credit when the fees are distributed', () => {
    const host = new StablecoinHost('T7')
    pay(host, pathUsd, 10_000n)

    host.call(manager, 'distributeFees', [validator, pathUsd])

    expect(host.balance(pathUsd, validator)).toBe(10_000n)
    expect([credits(host, feeManagerAddress), credits(host, pathUsd)]).toEqual([0n, 0n])
  })

  test('earn no storage credit when a rebalance empties them', () => {
    const host = hostWithPools('T7', [alphaUsd, pathUsd, 1_000_000n])
    pay(host, alphaUsd, 10_000n)

    const { result } = host.call(manager, 'rebalanceSwap', [alphaUsd, pathUsd, 10_000n, alice])

    expect(result).toBe(9_986n)
    expect(host.balance(alphaUsd, feeManagerAddress)).toBe(0n)
    expect(credits(host, alphaUsd)).toBe(0n)
  })
})
