import { describe, expect, test } from 'vitest'
import { laneLimits, tempoBaseFee } from '../../../evm/tempo/header.js'
import { zeroHash } from '../../../protocol/bytes.js'
import { ed25519PublicKey } from '../../../protocol/ed25519.js'
import { rulesAt } from '../../../protocol/rules.js'
import { eip1559, TestChain } from '../test-chain.js'

const gwei = 1_000_000_000n

describe('the base fee', () => {
  test.each([
    ['T0', 8n * gwei, 0n, 10n * gwei],
    ['T1', 8n * gwei, 0n, 20n * gwei],
    ['T6', 8n * gwei, 0n, 20n * gwei],
    ['T7', 8n * gwei, 0n, 7n * gwei],
    ['T7', 8n * gwei, 10_000_000n, 8n * gwei],
    ['T7', 8n * gwei, 10_000_001n, 8n * gwei + 100n],
    ['T7', 8n * gwei, 20_000_000n, 9n * gwei],
    ['T7', 1n * gwei, 90_000_000n, 2n * gwei],
    ['T7', 11n * gwei, 20_000_000n, 12n * gwei],
    ['T7', 20n * gwei, 0n, 12n * gwei],
    ['T7', 650_000_000n, 0n, 600_000_000n],
  ] as const)('at %s after a fee of %s and %s gas is %s', (fork, baseFeePerGas, gasUsed, next) => {
    const parent = { ...new TestChain(fork).head, baseFeePerGas, gasUsed }

    expect(tempoBaseFee(rulesAt(fork), parent)).toBe(next)
  })

  test('it falls from block to block, and transactions pay it', async () => {
    const chain = new TestChain('T7')
    await chain.mine()

    const { block, transactions } = await chain.mine([eip1559()])

    expect(block.header.baseFeePerGas).toBe(10_500_000_000n)
    expect(transactions[0]?.outcome.fee?.amount).toBe(221n)
  })
})

test.each([
  ['T0', undefined, 50_000_000n, 225_000_000n],
  ['T1', undefined, 50_000_000n, 30_000_000n],
  ['T3', undefined, 50_000_000n, 30_000_000n],
  ['T4', undefined, 0n, 30_000_000n],
  ['T0', 7n, 50_000_000n, 7n],
  ['T4', 7n, 0n, 7n],
] as const)('at %s with the override %s, %s is shared and %s general', (fork, given, ...limits) => {
  const config = { ...new TestChain(fork).network.config, generalGasLimit: given }

  const { sharedGasLimit, generalGasLimit } = laneLimits(rulesAt(fork), config, 500_000_000n)

  expect([sharedGasLimit, generalGasLimit]).toEqual(limits)
})

test('a header may name its epoch, view and proposer from T4', async () => {
  const proposer = ed25519PublicKey(zeroHash)
  const consensusContext = { epoch: 0n, view: 1n, parentView: 0n, proposer }

  const { block } = await new TestChain('T4').mine([], { consensusContext })

  expect(block.header.consensusContext).toEqual(consensusContext)
  await expect(new TestChain('T3').mine([], { consensusContext })).rejects.toMatchObject({
    reason: 'ConsensusContext',
  })
})
