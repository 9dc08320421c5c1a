import { toFunctionSelector } from 'viem'
import { describe, expect, test } from 'vitest'
import { defineInterface } from '../../precompiles/abi/interface.js'
import { definePrecompile, encodeCall, implement } from '../../precompiles/dispatch.js'
import { layout } from '../../precompiles/storage/layout.js'
import { uint256 } from '../../precompiles/storage/values.js'
import { feeManagerAddress, pathUsdAddress } from '../../protocol/addresses.js'
import { type Address, bytesToBigInt, bytesToHex, concatBytes } from '../../protocol/bytes.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { assemble, forwardedInput, forwarder } from './bytecode.js'
import { contract, eip1559, precompileCall, TestChain } from './test-chain.js'

const counterInterface = defineInterface([
  'function add(uint256 amount) returns (uint256 total)',
  'event Added(address indexed by)',
  'error TooMuch()',
])
const counterLayout = layout({ total: uint256 })

function counterAt(address: Address) {
  const methods = implement(counterInterface, {
    add(context, amount) {
      const { total } = counterLayout.bind(context)
      const sum = total.read() + amount
      total.write(sum)
      if (sum > 100n) throw counterInterface.errors.TooMuch()
      context.emit(context.address, counterInterface.events.Added({ by: context.sender }))
      return sum
    },
  })
  return definePrecompile({ name: 'Counter', address, implementations: [methods] })
}

const counter = counterAt(`0x${'c7'.repeat(20)}`)

async function addThrough(code: Uint8Array, amount: bigint, hardfork: Hardfork = 'T6') {
  const accounts = { [contract]: { code } }
  const chain = new TestChain(hardfork, { accounts, precompiles: [counter] })
  const data = forwardedInput(counter.address, encodeCall(counter, 'add', [amount]), 500_000n)
  const outcome = await chain.run(eip1559({ to: contract, data }))
  return { ...outcome, total: chain.state.storage(counter.address, 0n) }
}

describe("a user's own precompile", () => {
  test('gets an account, and keeps its storage from block to block', async () => {
    const chain = new TestChain('T6', { precompiles: [counter] })
    const add = precompileCall(counter, 'add', 2n)

    await chain.mine([eip1559(add)])
    const { transactions } = await chain.mine([eip1559({ ...add, nonce: 2n })])

    expect(chain.state.code(counter.address)).toEqual(Uint8Array.of(0xef))
    expect(chain.state.storage(counter.address, 0n)).toBe(4n)
    // Calldata 204, two words of input 12, a cold load 2,100, a rewrite 2,900 and a log 1,125.
    expect(transactions[0]?.outcome.gasUsed).toBe(21_000n + 204n + 12n + 2_100n + 2_900n + 1_125n)
  })

  test('answers bytecode, which it sees as its sender', async () => {
    const { output, logs, total } = await addThrough(forwarder('CALL'), 7n)

    expect([bytesToBigInt(output, 0, 32), bytesToBigInt(output, 32), total]).toEqual([1n, 7n, 7n])
    expect(logs[0]?.address).toBe(counter.address)
    expect(BigInt(logs[0]?.topics[1] ?? 0)).toBe(BigInt(contract))
  })

  test.each([
    { kind: 'CALL', amount: 101n, error: 'TooMuch()' },
    { kind: 'STATICCALL', amount: 1n, error: 'StaticCallNotAllowed()' },
    { kind: 'DELEGATECALL', amount: 1n, error: 'DelegateCallNotAllowed()' },
    { kind: 'CALLCODE', amount: 1n, error: 'DelegateCallNotAllowed()' },
  ] as const)('reverts $error to a $kind, and changes nothing', async (row) => {
    const { output, total } = await addThrough(forwarder(row.kind), row.amount)

    expect([bytesToBigInt(output, 0, 32), total]).toEqual([0n, 0n])
    expect(bytesToHex(output, 32)).toBe(toFunctionSelector(row.error))
  })

  test('is undone when its caller reverts afterwards', async () => {
    const code = concatBytes(forwarder('CALL').subarray(0, -1), assemble('REVERT'))

    const { status, output, total } = await addThrough(code, 7n)

    expect([status, bytesToBigInt(output, 32), total]).toEqual(['revert', 7n, 0n])
  })

  test.each([feeManagerAddress, pathUsdAddress, `0x${'01'.padStart(40, '0')}` as const])(
    'may not take the address %s',
    (address) => {
      expect(() => new TestChain('T6', { precompiles: [counterAt(address)] })).toThrow(/belongs to/)
    },
  )
})
