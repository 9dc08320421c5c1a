import { describe, expect, test } from 'vitest'
import { bytesToBigInt, bytesToHex } from '../../protocol/bytes.js'
import { authorizationSigningHash } from '../../protocol/transaction/authorization.js'
import { returning } from './bytecode.js'
import { accessKeySigner, namedKey, type Signer } from './keys.js'
import {
  bob,
  callTo,
  chainId,
  chainWithContract,
  contract,
  TestChain,
  tempo,
} from './test-chain.js'

function delegationBy(signer: Signer, nonce: bigint) {
  const entry = { chainId, address: contract, nonce }
  return [{ ...entry, signature: signer.sign(authorizationSigningHash(entry)) }]
}

describe('authorization lists', () => {
  test("an account runs its delegate's code as its own from the first fork", async () => {
    const chain = chainWithContract('Genesis', returning('ADDRESS'))
    const authorizationList = delegationBy(bob, 1n)

    const { output } = await chain.run(tempo({ authorizationList, calls: [callTo(bob.address)] }))

    expect(bytesToBigInt(output)).toBe(BigInt(bob.address))
    expect(chain.state.account(bob.address)?.nonce).toBe(2n)
  })

  test.each([
    { hardfork: 'T0', account: 'a new', gas: 21_000n + 25_000n },
    { hardfork: 'T0', account: 'an existing', gas: 46_000n - 46_000n / 5n },
    { hardfork: 'T1', account: 'a new', gas: 21_000n + 12_500n + 250_000n },
    { hardfork: 'T1', account: 'an existing', gas: 21_000n + 12_500n },
  ] as const)('at $hardfork delegating $account account uses $gas gas', async (row) => {
    const authorizationList =
      row.account === 'a new' ? delegationBy(namedKey('new'), 0n) : delegationBy(bob, 1n)

    const { gasUsed } = await new TestChain(row.hardfork).run(tempo({ authorizationList }))

    expect(gasUsed).toBe(row.gas)
  })

  test('at T0 a sender without an account earns the refund for delegating itself', async () => {
    const sender = namedKey('new')
    const fields = { nonceKey: 1n, nonce: 0n, authorizationList: delegationBy(sender, 0n) }
    const signed = tempo(fields, sender)

    const { gasUsed } = await new TestChain('T0').run(signed, { waivers: { fee: true } })

    expect(gasUsed).toBe(21_000n + 22_100n + 25_000n - 12_500n)
  })

  test.each([
    ['Genesis', `0xef0100${contract.slice(2)}`],
    ['T0', '0x'],
  ] as const)('at %s an entry by an access key leaves the code %s', async (hardfork, code) => {
    const chain = new TestChain(hardfork)
    const authorizationList = delegationBy(accessKeySigner(bob.address, namedKey('key'), 1), 1n)

    expect(await chain.fate(tempo({ authorizationList }))).toBe('success')
    expect(bytesToHex(chain.state.code(bob.address))).toBe(code)
  })
})
