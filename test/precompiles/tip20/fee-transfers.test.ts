import { describe, expect, test } from 'vitest'
import { transferFeePostTx, transferFeePreTx } from '../../../precompiles/tip20/fee-transfers.js'
import { setPaused } from '../../../precompiles/tip20/settings.js'
import { feeManagerAddress } from '../../../protocol/addresses.js'
import { alice } from '../../support/precompile-host.js'
import { admin, eventsOf, TokenHost, token } from './token-host.js'

describe('fee transfers', () => {
  test.each([
    { hardfork: 'T1B', remaining: 400n },
    { hardfork: 'T1C', remaining: 470n },
  ] as const)('leave $remaining of a spending limit at $hardfork', ({ hardfork, remaining }) => {
    const host = new TokenHost(hardfork)
    const key = host.limitedKey(500n)
    host.run((context) => {
      key.sign(context)
      transferFeePreTx(context, token, alice, 100n)
      transferFeePostTx(context, token, alice, 70n, 30n)
    })

    expect(key.remaining()).toBe(remaining)
    expect(host.balances(alice, feeManagerAddress)).toEqual([970n, 30n])
  })

  test('refund the transaction that pauses the token, and refuse the next', () => {
    const host = new TokenHost('T13')
    const events = host.run((context) => {
      transferFeePreTx(context, token, alice, 100n)
      setPaused(context, token, admin, true)
      transferFeePostTx(context, token, alice, 70n, 30n)
      return eventsOf(context.environment.journal.logs)
    })

    expect(events).toEqual([
      { PauseStateUpdate: { updater: admin, isPaused: true } },
      { Transfer: { from: alice, to: feeManagerAddress, amount: 30n } },
    ])
    expect(host.balances(alice)).toEqual([970n])
    expect(() => host.run((context) => transferFeePreTx(context, token, alice, 1n))).toThrow(
      'ContractPaused',
    )
  })
})
