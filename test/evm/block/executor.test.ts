import { describe, expect, test } from 'vitest'
import { BlockExecutor } from '../../../evm/block/executor.js'
import { zeroHash } from '../../../protocol/bytes.js'
import type { StateReader } from '../../../state/reader.js'
import { assemble } from '../bytecode.js'
import { chainWithContract, contract, eip1559, TestChain, tempo } from '../test-chain.js'

async function started(chain: TestChain, state: StateReader = chain.state) {
  const input = { header: chain.nextHeader(), blockHash: () => zeroHash }
  const executor = new BlockExecutor(chain.network, state, input)
  await executor.start()
  return executor
}

describe('the block executor', () => {
  test('receipts carry the type, the status and the gas so far', async () => {
    const executor = await started(chainWithContract('T13', assemble('INVALID')))

    await executor.execute(tempo())
    await executor.execute(eip1559({ nonce: 2n, to: contract, gasLimit: 50_000n }))

    expect(executor.executed.map(({ receipt }) => receipt)).toMatchObject([
      { type: 'tempo', success: true, cumulativeGasUsed: 21_000n },
      { type: 'eip1559', success: false, cumulativeGasUsed: 71_000n },
    ])
  })

  test('a transaction that is refused after its nonce was taken leaves no trace', async () => {
    const executor = await started(new TestChain('T13'))
    const before = executor.state.changes()

    await expect(executor.execute(eip1559({ maxFeePerGas: 2n ** 100n }))).rejects.toMatchObject({
      reason: 'InsufficientFunds',
    })

    expect([executor.state.changes(), executor.gasUsed]).toEqual([before, 0n])
    expect((await executor.execute(eip1559())).receipt.cumulativeGasUsed).toBe(21_000n)
  })

  test('a failed read of state passes through bytecode, and the retry succeeds', async () => {
    const chain = chainWithContract('T13', assemble('1 SLOAD 2 SSTORE'), new Map([[1n, 9n]]))
    const { state } = chain
    const miss = new Error('not at hand')
    let isFetched = false
    const executor = await started(chain, {
      account: (address) => state.account(address),
      code: (address) => state.code(address),
      hasStorage: (address) => state.hasStorage(address),
      storage(address, slot) {
        if (address === contract && !isFetched) throw miss
        return state.storage(address, slot)
      },
    })
    const signed = eip1559({ to: contract })

    await expect(executor.execute(signed)).rejects.toBe(miss)
    isFetched = true
    await executor.execute(signed)

    expect(executor.state.storage(contract, 2n)).toBe(9n)
  })
})
