import { describe, expect, test } from 'vitest'
import { devTokens } from '../../chain/dev/genesis.js'
import { bytesToBigInt, bytesToHex, concatBytes, maxUint64 } from '../../protocol/bytes.js'
import { createAddress } from '../../protocol/contract-address.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { assemble, initCode, returning } from './bytecode.js'
import {
  alice,
  callTo,
  chainWithContract,
  contract,
  eip1559,
  nobody,
  TestChain,
  tempo,
  tokenCall,
} from './test-chain.js'

const toContract = eip1559({ to: contract, gasLimit: 1_000_000n })

describe('outcomes', () => {
  test('a revert keeps its data and its unused gas, and uses the nonce', async () => {
    const chain = chainWithContract('T13', assemble('0 0 LOG0  42 0 MSTORE  32 0 REVERT'))

    const outcome = await chain.run(toContract)

    expect(outcome).toMatchObject({ status: 'revert', haltReason: undefined, gasUsed: 21_395n })
    expect(bytesToBigInt(outcome.output)).toBe(42n)
    expect(outcome.logs.map(({ address }) => address)).toEqual([devTokens.AlphaUSD])
    expect(chain.state.account(alice.address)?.nonce).toBe(2n)
  })

  test.each([
    ['OutOfGas', '0xffffffff MLOAD'],
    ['InvalidOpcode', 'INVALID'],
    ['InvalidJump', '0 JUMP'],
    ['StackUnderflow', 'ADD'],
    ['StackOverflow', '0 '.repeat(1025)],
    ['ReturnDataOutOfBounds', '1 0 0 RETURNDATACOPY'],
    ['InitCodeTooLarge', '49153 0 0 CREATE'],
  ])('a halt for %s costs all the gas and undoes the call', async (haltReason, source) => {
    const chain = chainWithContract('T13', assemble(`1 0 SSTORE ${source}`))

    const outcome = await chain.run(toContract)

    expect(outcome).toMatchObject({ status: 'halt', haltReason, gasUsed: 1_000_000n })
    expect(outcome.output).toHaveLength(0)
    expect(chain.state.storage(contract, 0n)).toBe(0n)
  })

  test.each([
    ['T0', 'MissingSelector', callTo(devTokens.AlphaUSD)],
    ['T1', 'revert', callTo(devTokens.AlphaUSD)],
    ['T13', 'PrecompileFailure', callTo(`0x${'09'.padStart(40, '0')}`)],
    ['T13', 'CodeTooLarge', callTo(undefined, assemble('24577 0 RETURN'))],
    ['T13', 'CodeStartsWithEf', callTo(undefined, initCode(Uint8Array.of(0xef)))],
    ['T0', 'success', callTo(undefined, assemble('24576 0 RETURN'))],
    ['T1', 'OutOfGas', callTo(undefined, assemble('24576 0 RETURN'))],
  ] as const)('at %s a call or creation ends in %s', async (hardfork, fate, call) => {
    expect(await new TestChain(hardfork).fate(eip1559(call))).toBe(fate)
  })

  test('a creation at an address in use halts, and still uses the nonce', async () => {
    const accounts = { [createAddress(alice.address, 1n)]: { nonce: 1n } }
    const chain = new TestChain('T13', { accounts })

    expect(await chain.fate(eip1559({ to: undefined }))).toBe('CreateCollision')
    expect(chain.state.account(alice.address)?.nonce).toBe(2n)
  })

  test('a creator whose nonce is exhausted deploys nothing, and its batch goes on', async () => {
    const accounts = { [alice.address]: { nonce: maxUint64 } }
    const chain = new TestChain('T3', { accounts })
    const calls = [callTo(undefined, assemble('INVALID')), tokenCall(devTokens.BetaUSD, 'decimals')]

    const outcome = await chain.run(tempo({ calls, nonceKey: 1n, nonce: 0n }))

    expect(outcome).toMatchObject({ status: 'success', gasUsed: 773_788n })
    expect(bytesToBigInt(outcome.output)).toBe(6n)
  })

  test('calldata is paid for at the floor of 10 gas a token', async () => {
    const data = new Uint8Array(100).fill(1)

    expect((await new TestChain('T13').run(eip1559({ data }))).gasUsed).toBe(25_000n)
  })
})

describe('batches', () => {
  const creation = callTo(undefined, initCode(assemble('STOP')))
  const overdraft = tokenCall(devTokens.BetaUSD, 'transfer', nobody, 2n ** 100n)

  test('a failing call undoes those before it', async () => {
    const chain = chainWithContract('T13', assemble('1 0 SSTORE'))

    expect(await chain.fate(tempo({ calls: [callTo(contract), overdraft] }))).toBe('revert')
    expect(chain.state.storage(contract, 0n)).toBe(0n)
  })

  test.each([
    { nonceKey: 0n, nonce: 1n, protocolNonce: 2n },
    { nonceKey: 1n, nonce: 0n, protocolNonce: 1n },
  ])('an undone creation on key $nonceKey leaves nonce $protocolNonce', async (row) => {
    const chain = new TestChain('T13')
    const { nonceKey, nonce } = row

    expect(await chain.fate(tempo({ calls: [creation, overdraft], nonceKey, nonce }))).toBe(
      'revert',
    )
    expect(chain.state.account(alice.address)?.nonce).toBe(row.protocolNonce)
    expect(chain.state.account(createAddress(alice.address, 1n))).toBeUndefined()
  })
})

describe('refunds', () => {
  // Ten slots are changed and put back: 5,112 gas each, of which 2,800 is earned back.
  const slots = Array.from({ length: 10 }, (_, index) => BigInt(index + 1))
  const code = concatBytes(...slots.map((slot) => assemble(`2 ${slot} SSTORE 1 ${slot} SSTORE`)))

  test.each([
    { hardfork: 'T6', gasRefunded: 72_120n / 5n },
    { hardfork: 'T7', gasRefunded: 28_000n },
  ] as const)('at $hardfork $gasRefunded of 28,000 is refunded', async (row) => {
    const chain = chainWithContract(row.hardfork, code, new Map(slots.map((slot) => [slot, 1n])))
    const { gasRefunded } = row

    expect(await chain.run(toContract)).toMatchObject({
      gasRefunded,
      gasUsed: 72_120n - gasRefunded,
    })
  })
})

describe('opcodes and built-ins by fork', () => {
  test("Osaka's opcodes run from the first fork", async () => {
    const { output } = await chainWithContract('Genesis', returning('1 CLZ')).run(toContract)

    expect(bytesToBigInt(output)).toBe(255n)
  })

  test('the time in milliseconds has an opcode until T1C', async () => {
    const code = returning('MILLISTIMESTAMP')
    const chain = chainWithContract('T1B', code)
    const header = chain.nextHeader({ timestamp: 2_000_000n, timestampMillisPart: 123n })

    expect(bytesToBigInt((await chain.run(toContract, { header })).output)).toBe(2_000_000_123n)
    expect(await chainWithContract('T1C', code).fate(toContract)).toBe('InvalidOpcode')
  })

  test.each<[string, Hardfork, number, bigint]>([
    ['P256VERIFY', 'T1B', 0x100, 0n],
    ['P256VERIFY', 'T1C', 0x100, 6_900n],
    ['MODEXP', 'T1B', 0x05, 200n],
    ['MODEXP', 'T1C', 0x05, 500n],
  ])('%s without input at %s', async (_name, hardfork, address, gas) => {
    const to = `0x${address.toString(16).padStart(40, '0')}` as const

    const outcome = await new TestChain(hardfork).run(eip1559({ to }))

    expect([outcome.gasUsed - 21_000n, bytesToHex(outcome.output)]).toEqual([gas, '0x'])
  })
})
