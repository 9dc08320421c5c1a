import { describe, expect, test } from 'vitest'
import { devTokens } from '../../../chain/dev/genesis.js'
import { maxUint64 } from '../../../protocol/bytes.js'
import { subblockNonceKey } from '../../../protocol/subblock.js'
import { sponsorTransaction } from '../../../protocol/transaction/sign.js'
import { expiringNonceKey } from '../../../protocol/transaction/transaction.js'
import { assemble } from '../bytecode.js'
import { accessKeySigner, authorizeKey, namedKey } from '../keys.js'
import {
  admin,
  alice,
  bob,
  callTo,
  chainId,
  chainWithContract,
  contract,
  eip1559,
  now,
  TestChain,
  tempo,
  tempoFields,
} from '../test-chain.js'

const unusedAlice = { accounts: { [alice.address]: { nonce: 0n } } }

describe('protocol and 2D nonces', () => {
  test.each([
    ['T0', 21_000n],
    ['T1', 271_000n],
  ] as const)("at %s an account's first transaction uses %s gas", async (hardfork, gas) => {
    for (const signed of [eip1559({ nonce: 0n }), tempo({ nonce: 0n })]) {
      expect((await new TestChain(hardfork, unusedAlice).run(signed)).gasUsed).toBe(gas)
    }
  })

  test.each([
    ['Genesis', 22_100n, 5_000n],
    ['T0', 22_100n, 5_000n],
    ['T1', 250_000n, 5_000n],
    ['T1C', 250_000n, 5_000n],
    ['T2', 250_000n, 5_200n],
  ] as const)('at %s a nonce key costs %s and then %s', async (hardfork, first, later) => {
    const chain = new TestChain(hardfork)

    expect((await chain.run(tempo({ nonceKey: 7n, nonce: 0n }))).gasUsed).toBe(21_000n + first)
    expect((await chain.run(tempo({ nonceKey: 7n, nonce: 1n }))).gasUsed).toBe(21_000n + later)
    expect(chain.state.account(alice.address)?.nonce).toBe(1n)
  })

  test.each([
    ['Genesis', 'success', 1n],
    ['T0', 'IntrinsicGasTooLow', 0n],
  ] as const)(
    "at %s a limit without the nonce key's gas ends in %s",
    async (fork, fate, stored) => {
      const chain = chainWithContract(fork, assemble('1 0 SSTORE'))
      const signed = tempo({
        calls: [callTo(contract)],
        nonceKey: 7n,
        nonce: 0n,
        gasLimit: 21_000n,
      })

      expect(await chain.fate(signed)).toBe(fate)
      expect(chain.state.storage(contract, 0n)).toBe(stored)
    },
  )

  test('at Genesis such a transaction pays only the floor, whatever it does', async () => {
    const chain = chainWithContract('Genesis', assemble('1 0 SSTORE'))
    const signed = tempo({ calls: [callTo(contract)], nonceKey: 7n, nonce: 0n, gasLimit: 43_099n })

    expect(await chain.run(signed)).toMatchObject({ status: 'success', gasUsed: 21_000n })
  })

  test('a creation under a nonce key also pays for an unused account', async () => {
    const signed = tempo({ calls: [callTo(undefined)], nonceKey: 7n, nonce: 0n })

    expect((await new TestChain('T1').run(signed)).gasUsed).toBe(771_000n)
    expect((await new TestChain('T1', unusedAlice).run(signed)).gasUsed).toBe(1_021_000n)
  })
})

describe('expiring nonces', () => {
  const expiring = { nonceKey: expiringNonceKey, nonce: 0n, validBefore: now + 30n }

  test.each([
    ['T0', 43_100n, 'NonceTooLow'],
    ['T1', 34_000n, 'NonceManagerError'],
  ] as const)('at %s the highest key uses %s gas, and a replay is %s', async (fork, gas, fate) => {
    const chain = new TestChain(fork)

    expect((await chain.run(tempo(expiring))).gasUsed).toBe(gas)
    expect(await chain.fate(tempo(expiring))).toBe(fate)
  })

  test.each([
    ['T1A', 'success'],
    ['T1B', 'NonceManagerError'],
  ] as const)('at %s a replay under another sponsor ends in %s', async (hardfork, fate) => {
    const chain = new TestChain(hardfork)
    const paidBy = ({ privateKey }: typeof bob) =>
      tempo(sponsorTransaction(tempoFields(expiring), alice.address, privateKey))

    expect(await chain.fate(paidBy(bob))).toBe('success')
    expect(await chain.fate(paidBy(admin))).toBe(fate)
  })

  test.each([
    ['T10', { validBefore: undefined }, 'ExpiringNonceMissingValidBefore'],
    ['T10', { validBefore: now + 31n }, 'NonceManagerError'],
    ['T11', { validBefore: now + 300n }, 'success'],
    ['T11', { validBefore: now + 301n }, 'NonceManagerError'],
    ['T11', { nonce: 1n }, 'ExpiringNonceNonceNotZero'],
  ] as const)('at %s, %o ends in %s', async (hardfork, fields, fate) => {
    expect(await new TestChain(hardfork).fate(tempo({ ...expiring, ...fields }))).toBe(fate)
  })

  test('from T12 any nonce tells twins apart, and none is written', async () => {
    const chain = new TestChain('T12')

    for (const nonce of [5n, 0n, maxUint64]) {
      expect((await chain.run(tempo({ ...expiring, nonce }))).gasUsed).toBe(34_000n)
    }
    expect(await chain.fate(tempo({ ...expiring, nonce: 5n }))).toBe('NonceManagerError')
    expect(chain.state.account(alice.address)?.nonce).toBe(1n)
  })
})

describe('subblock nonce keys', () => {
  const inSubblock = { nonceKey: subblockNonceKey(`0x${'77'.repeat(32)}`), nonce: 0n }
  const poor = namedKey('poor')

  test('a transaction that cannot pay halts for all its gas, and uses its nonce', async () => {
    const chain = new TestChain('T3')
    const signed = tempo({ ...inSubblock, gasLimit: 400_000n }, poor)

    expect(await chain.run(signed)).toMatchObject({
      haltReason: 'SubblockFeePayment',
      gasUsed: 400_000n,
      fee: undefined,
      logs: [],
    })
    expect(await chain.fate(signed)).toBe('NonceTooLow')
  })

  test('so does one whose fee finds no pool, which would otherwise be invalid', async () => {
    const chain = new TestChain('T3')
    const feeToken = devTokens.BetaUSD

    expect(await chain.fate(tempo({ feeToken }))).toBe('InsufficientAmmLiquidity')
    expect(await chain.fate(tempo({ ...inSubblock, feeToken }))).toBe('SubblockFeePayment')
  })

  test('they cannot be used with the keychain', async () => {
    const chain = new TestChain('T3')
    const keyAuthorization = authorizeKey(alice, poor, { chainId })

    for (const signed of [
      tempo({ ...inSubblock, keyAuthorization }),
      tempo(inSubblock, accessKeySigner(alice.address, poor)),
    ]) {
      expect(await chain.fate(signed)).toBe('KeychainOpInSubblockTransaction')
    }
  })
})
