import { describe, expect, test } from 'vitest'
import { devGenesis, devTokens } from '../../../chain/dev/genesis.js'
import { feeManager } from '../../../precompiles/fee-manager/precompile.js'
import { stablecoinDex } from '../../../precompiles/stablecoin-dex/precompile.js'
import { roles } from '../../../precompiles/tip20/roles.js'
import { tip20Factory } from '../../../precompiles/tip20-factory/precompile.js'
import { ousdAddress } from '../../../protocol/addresses.js'
import { type Address, bytesToHex, zeroHash } from '../../../protocol/bytes.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import { sponsorTransaction } from '../../../protocol/transaction/sign.js'
import type { Call } from '../../../protocol/transaction/transaction.js'
import { namedKey } from '../keys.js'
import {
  admin,
  alice,
  callTo,
  eip1559,
  nobody,
  precompileCall,
  TestChain,
  tempo,
  tempoFields,
  tokenCall,
} from '../test-chain.js'

const { pathUSD, AlphaUSD } = devTokens
/** Unlike the dev accounts, it has chosen no fee token. */
const payer = namedKey('payer')
/** 10,000,000 gas at 20 gwei. */
const highestFee = 200_000n

async function chainWhere(hardfork: Hardfork, holdings: Record<Address, bigint>) {
  const ousd = devGenesis(hardfork).alloc.get(AlphaUSD) ?? {}
  const accounts = { [ousdAddress]: ousd, [payer.address]: { nonce: 1n } }
  const chain = new TestChain(hardfork, { accounts })
  const calls = Object.entries(holdings).map(([token, amount]) =>
    tokenCall(token as Address, 'transfer', payer.address, amount),
  )
  calls.push(precompileCall(feeManager, 'mint', ousdAddress, pathUSD, 10n ** 9n, admin.address))
  expect(await chain.fate(tempo({ calls }, admin))).toBe('success')
  return chain
}

describe('the choice of fee token', () => {
  const both = { [pathUSD]: 10n ** 9n, [AlphaUSD]: 10n ** 9n }
  const transfer = tokenCall(AlphaUSD, 'transfer', nobody, 1n)
  const reward = tokenCall(AlphaUSD, 'distributeReward', 1n)
  const swap = precompileCall(stablecoinDex, 'swapExactAmountIn', AlphaUSD, pathUSD, 1n, 0n)
  const choose = precompileCall(feeManager, 'setUserToken', AlphaUSD)

  test.each<[Hardfork, string, Call[], Address]>([
    ['T13', 'a plain call', [callTo(nobody)], pathUSD],
    ['T13', 'transfers of one token', [transfer, transfer], AlphaUSD],
    ['T13', 'a transfer and another call', [transfer, callTo(nobody)], pathUSD],
    ['T13', 'an approval', [tokenCall(AlphaUSD, 'approve', nobody, 1n)], pathUSD],
    ['T13', 'a swap', [swap], AlphaUSD],
    ['T13', 'two swaps', [swap, swap], pathUSD],
    ['T13', 'a new preference in a batch', [choose], pathUSD],
    ['T6', 'a reward', [reward], AlphaUSD],
    ['T7', 'a reward', [reward], pathUSD],
  ])('at %s for %s', async (hardfork, _case, calls, token) => {
    const chain = await chainWhere(hardfork, both)

    expect((await chain.run(tempo({ calls }, payer))).fee?.token).toBe(token)
  })

  test('an Ethereum transaction pays in the preference that it sets', async () => {
    const chain = await chainWhere('T13', both)

    expect((await chain.run(eip1559(choose, payer))).fee?.token).toBe(AlphaUSD)
  })

  test("a sponsor's token follows neither the sender's preference nor its transfer", async () => {
    const chain = await chainWhere('T13', both)
    const fields = tempoFields({ calls: [transfer] })

    const { fee } = await chain.run(
      tempo(sponsorTransaction(fields, alice.address, payer.privateKey)),
    )

    expect(fee).toMatchObject({ payer: payer.address, token: pathUSD })
  })

  test.each([
    { path: highestFee, ousd: 10n * highestFee, token: pathUSD },
    { path: highestFee - 1n, ousd: highestFee, token: ousdAddress },
  ])('at T13 with $path pathUSD and $ousd OUSD it is $token', async ({ path, ousd, token }) => {
    const chain = await chainWhere('T13', { [pathUSD]: path, [ousdAddress]: ousd })

    expect((await chain.run(tempo({}, payer))).fee?.token).toBe(token)
  })

  test.each([
    { hardfork: 'T12', path: 5n, ousd: highestFee, balance: 5n },
    { hardfork: 'T13', path: 5n, ousd: 9n, balance: 9n },
    { hardfork: 'T13', path: 9n, ousd: 5n, balance: 9n },
  ] as const)('at $hardfork $path pathUSD and $ousd OUSD fall short', async (row) => {
    const chain = await chainWhere(row.hardfork, { [pathUSD]: row.path, [ousdAddress]: row.ousd })

    await expect(chain.run(tempo({}, payer))).rejects.toMatchObject({
      reason: 'InsufficientFunds',
      details: { balance: row.balance, cost: highestFee },
    })
  })

  test.each([
    { hardfork: 'T12', feeToken: undefined, reason: 'NonceTooLow' },
    { hardfork: 'T12', feeToken: AlphaUSD, reason: 'NonceTooLow' },
    { hardfork: 'T13', feeToken: undefined, reason: 'InsufficientFunds' },
    { hardfork: 'T13', feeToken: AlphaUSD, reason: 'InsufficientFunds' },
  ] as const)('at $hardfork no funds in $feeToken and a used nonce give $reason', async (row) => {
    const chain = await chainWhere(row.hardfork, {})

    expect(await chain.fate(tempo({ nonce: 0n, feeToken: row.feeToken }, payer))).toBe(row.reason)
  })
})

describe('paying the fee', () => {
  test('it is the gas used at the effective price, rounded up to a unit', async () => {
    const signed = tempo({ maxFeePerGas: 50_000_000_000n, maxPriorityFeePerGas: 1n })

    expect((await new TestChain('T6').run(signed)).fee?.amount).toBe(421n)
  })

  test('a token in another currency cannot pay', async () => {
    const chain = new TestChain('T13')
    const args = ['Euro', 'EUR', 'EUR', pathUSD, admin.address, zeroHash]
    const creation = precompileCall(tip20Factory, 'createToken', ...args)
    const { output } = await chain.run(eip1559(creation, admin))

    expect(await chain.fate(tempo({ feeToken: bytesToHex(output, 12) }))).toBe(
      'FeeTokenNotUsdCurrency',
    )
  })

  test('a paused token cannot pay', async () => {
    const chain = new TestChain('T13')
    const calls = [
      tokenCall(AlphaUSD, 'grantRole', roles.pause, admin.address),
      tokenCall(AlphaUSD, 'pause'),
    ]
    await chain.run(tempo({ calls, feeToken: pathUSD }, admin))

    expect(await chain.fate(tempo())).toBe('FeeTokenPaused')
  })
})
