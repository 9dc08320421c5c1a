import { readFileSync } from 'node:fs'
import { encodeFunctionData, hexToBytes, pad } from 'viem'
import { mnemonicToAccount } from 'viem/accounts'
import { expect, test } from 'vitest'
import type { Precompile } from '../../../precompiles/dispatch.js'
import { receivePolicyGuard } from '../../../precompiles/receive-policy-guard/precompile.js'
import { tip20 } from '../../../precompiles/tip20/precompile.js'
import { roles } from '../../../precompiles/tip20/roles.js'
import { tip20Factory } from '../../../precompiles/tip20-factory/precompile.js'
import { tip403Registry } from '../../../precompiles/tip403/precompile.js'
import { pathUsdAddress } from '../../../protocol/addresses.js'
import { type Address, zeroAddress } from '../../../protocol/bytes.js'
import { describeShared, sharedPath } from '../../support/shared.js'
import { eventsOf, TokenHost } from '../tip20/token-host.js'

function account(addressIndex: number) {
  const mnemonic = `${'test '.repeat(11)}junk`
  return mnemonicToAccount(mnemonic, { addressIndex }).address.toLowerCase() as Address
}

function snapshot() {
  const name = 'it__gas__receive_policy_guard__receive_policy_guard_gas_snapshots.snap'
  const text = readFileSync(sharedPath('tempo-reference', 'gas', name), 'utf8')
  return Object.fromEntries(
    [...text.matchAll(/^(\w+): (\d+)$/gm)].map(([, step, gas]) => [step, Number(gas)]),
  )
}

describeShared("the reference's gas snapshot of receive policies", () => {
  test('setting, blocking and claiming cost the same', () => {
    const host = new TokenHost('T10')
    // A claim's calldata holds the time of its receipt, in which the node's run had no zero byte.
    host.block = { ...host.block, timestamp: 0x6a112233n }
    const knownSenders = new Set<Address>()

    /** Adds the intrinsic gas, in which a sender's first transaction pays for its account. */
    function transact(
      sender: Address,
      precompile: Precompile,
      functionName: string,
      args: unknown[],
      address = precompile.address,
    ) {
      const outcome = host.call(precompile, functionName, args, { sender, address })
      expect(outcome.error).toBeUndefined()
      const data = hexToBytes(encodeFunctionData({ abi: precompile.abi, functionName, args }))
      const intrinsic = data.reduce(
        (gas, byte) => gas + (byte ? 16 : 4),
        knownSenders.has(sender) ? 21_000 : 271_000,
      )
      knownSenders.add(sender)
      return { ...outcome, gas: intrinsic + Number(outcome.gasUsed - outcome.refund) }
    }

    const [admin, originator, recoverer, destination] = [
      account(0),
      account(1),
      account(5),
      account(6),
    ]
    const definition = ['TIP1028 Gas', 'T1028', 'USD', pathUsdAddress, admin, pad('0x28')]
    const token = transact(admin, tip20Factory, 'createToken', definition).result.toLowerCase()
    transact(admin, tip20, 'grantRole', [roles.issuer, admin], token)
    transact(admin, tip20, 'mint', [originator, 30_000n], token)

    const gas: Record<string, number> = {}
    const claims = [
      { mode: 'originator', receiver: account(2), authority: zeroAddress, claimer: originator },
      { mode: 'receiver', receiver: account(3), authority: account(3), claimer: account(3) },
      { mode: 'third_party', receiver: account(4), authority: recoverer, claimer: recoverer },
    ].map(({ mode, receiver, authority, claimer }, index) => {
      gas[`set_receive_policy_${mode}_recovery`] = transact(
        receiver,
        tip403Registry,
        'setReceivePolicy',
        [0n, 1n, authority],
      ).gas
      const payment = transact(originator, tip20, 'transfer', [receiver, 1000 * (index + 1)], token)
      gas[`transfer_blocked_${mode}_recovery`] = payment.gas
      return { mode, claimer, receipt: eventsOf(payment.logs).at(-1).TransferBlocked.receipt }
    })
    gas.set_receive_policy_allowed_third_party_recovery = transact(
      account(7),
      tip403Registry,
      'setReceivePolicy',
      [1n, 1n, recoverer],
    ).gas
    gas.transfer_allowed_third_party_receive_policy = transact(
      originator,
      tip20,
      'transfer',
      [account(7), 4000n],
      token,
    ).gas
    for (const { mode, claimer, receipt } of claims) {
      const [label, to] = mode === 'receiver' ? ['receiver', claimer] : ['destination', destination]
      gas[`claim_${mode}_recovery_to_${label}`] = transact(claimer, receivePolicyGuard, 'claim', [
        to,
        receipt,
      ]).gas
    }

    expect(gas).toEqual(snapshot())
  })
})
