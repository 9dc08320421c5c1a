import { describe, expect, test } from 'vitest'
import { custodyTransfer } from '../../../precompiles/tip20/custody.js'
import { recipientOf } from '../../../precompiles/tip20/recipient.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import {
  receivePolicyGuardAddress,
  channelReserveAddress as reserve,
} from '../../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../../protocol/bytes.js'
import { alice, bob, carol } from '../../support/precompile-host.js'
import { admin, eventsOf, TokenHost, token, virtualAddress } from './token-host.js'

function fundedReserve() {
  const host = new TokenHost('T12')
  host.arrange(admin, 'mint', reserve, 100n)
  const payOut = (to: Address, policySender = alice) =>
    host.run((context) => {
      custodyTransfer(context, token, reserve, recipientOf(context, to), 10n, policySender)
      return eventsOf(context.environment.journal.logs)
    })
  return { host, payOut }
}

describe('a custody transfer', () => {
  test("does not ask the token's policy, and forwards to a master", () => {
    const { host, payOut } = fundedReserve()
    host.blacklist(reserve, bob)
    host.registerMaster(bob)

    expect(payOut(virtualAddress)).toEqual([
      { Transfer: { from: reserve, to: virtualAddress, amount: 10n } },
      { Transfer: { from: virtualAddress, to: bob, amount: 10n } },
    ])
    expect(host.balances(reserve, bob)).toEqual([90n, 10n])
  })

  test('shows the stated sender to the receive policy, and reverts where it is refused', () => {
    const { host, payOut } = fundedReserve()
    const onlyAlice = host.call(tip403Registry, 'createPolicyWithAccounts', [
      bob,
      0,
      [alice],
    ]).result
    host.call(tip403Registry, 'setReceivePolicy', [onlyAlice, 1n, bob], { sender: bob })

    expect(() => payOut(bob, carol)).toThrow('PolicyForbids')
    payOut(bob, alice)
    expect(host.balances(bob, receivePolicyGuardAddress)).toEqual([10n, 0n])
  })

  test.each([
    { to: zeroAddress, error: 'InvalidRecipient' },
    { to: token, error: 'InvalidRecipient' },
    { to: receivePolicyGuardAddress, error: 'AddressReserved' },
  ])('to $to gives $error, unless the token is paused', ({ to, error }) => {
    const { host, payOut } = fundedReserve()

    expect(() => payOut(to)).toThrow(error)
    host.arrange(admin, 'pause')
    expect(() => payOut(to)).toThrow('ContractPaused')
  })

  test("spends the source's spending limit", () => {
    const { host } = fundedReserve()
    const key = host.limitedKey(50n)
    host.run((context) => {
      key.sign(context)
      custodyTransfer(context, token, alice, recipientOf(context, reserve), 20n, alice)
    })

    expect(key.remaining()).toBe(30n)
  })
})
