import { describe, expect, test } from 'vitest'
import { type Address, bytesToBigInt } from '../../protocol/bytes.js'
import { assemble, returning } from './bytecode.js'
import { alice, contract, eip1559, TestChain } from './test-chain.js'

// @ethereumjs/evm does not promise to keep its run state as it is. In each test one of our opcodes
// and a stock one meet in a single member, so that an upgrade which changes it fails by name.

const callee: Address = `0x${'ce'.repeat(20)}`

async function run(code: Uint8Array, calleeCode = assemble('STOP'), gasLimit = 1_000_000n) {
  const accounts = {
    [contract]: { code, storage: new Map([[1n, 11n]]) },
    [callee]: { code: calleeCode, storage: new Map([[1n, 22n]]) },
  }
  const chain = new TestChain('T6', { accounts })
  const outcome = await chain.run(eip1559({ to: contract, gasLimit }))
  return { ...outcome, word: bytesToBigInt(outcome.output), state: chain.state }
}

const callCallee = `32 0 0 0 0 ${callee} 0xffffffff CALL POP`

describe("the members of the stock interpreter's run state", () => {
  test('env.address is the very object that each frame was given', async () => {
    const code = returning(`${callCallee} 0 MLOAD 1 SLOAD SUB`)

    expect((await run(code, returning('1 SLOAD'))).word).toBe(2n ** 256n - 11n)
    expect((await run(returning('ADDRESS'))).word).toBe(BigInt(contract))
  })

  test('stack.pop takes the top, and halts on an empty stack', async () => {
    expect((await run(returning('5 1 SLOAD ADD'))).word).toBe(16n)
    expect((await run(assemble('SLOAD'))).haltReason).toBe('StackUnderflow')
  })

  test('stack.popN gives the top first, and halts on a short stack', async () => {
    expect((await run(assemble('7 3 SSTORE'))).state.storage(contract, 3n)).toBe(7n)
    expect((await run(assemble('3 SSTORE'))).haltReason).toBe('StackUnderflow')
  })

  test('stack.push adds a word, and halts past 1,024', async () => {
    expect((await run(returning('ORIGIN'))).word).toBe(BigInt(alice.address))
    expect((await run(assemble('ORIGIN '.repeat(1024)))).status).toBe('success')
    expect((await run(assemble('ORIGIN '.repeat(1025)))).haltReason).toBe('StackOverflow')
  })

  test('interpreter.useGas takes gas, and halts when there is too little', async () => {
    const coldLoad = assemble('1 SLOAD')

    expect(await run(coldLoad, undefined, 23_103n)).toMatchObject({
      status: 'success',
      gasUsed: 23_103n,
    })
    expect((await run(coldLoad, undefined, 23_102n)).haltReason).toBe('OutOfGas')
  })

  test('interpreter.finish ends the frame in success', async () => {
    expect((await run(assemble('0 SELFDESTRUCT INVALID'))).status).toBe('success')
  })

  test('gasLeft can be read and written', async () => {
    const outcome = await run(assemble(`${callCallee} 32 0 RETURN`), returning('GAS'))

    // The pushes cost 17, a word of memory 3 and the cold account 2,600.
    const atCall = 1_000_000n - 21_000n - 2_620n
    expect(outcome.word).toBe(atCall - atCall / 64n - 2n)
    expect(outcome.gasUsed).toBe(21_000n + 2_620n + 15n + 7n)
  })

  test('memoryWordCount is the size that MSIZE reports', async () => {
    expect((await run(returning('1 64 LOG0 MSIZE'))).word).toBe(96n)
  })

  test('highestMemCost keeps memory from being paid for twice', async () => {
    const { gasUsed } = await run(assemble('32 992 LOG0  0 1024 MSTORE'))

    // 33 words cost 3 * 33 + 33 * 33 / 512.
    expect(gasUsed).toBe(21_000n + 6n + 375n + 8n * 32n + 8n + 101n)
  })

  test('memory.read gives a copy, with zeros where nothing was written', async () => {
    const { logs } = await run(assemble('9 0 MSTORE  33 0 LOG0  8 0 MSTORE'))

    expect(logs[0]?.data).toEqual(new Uint8Array(33).with(31, 9))
  })

  test('memory.write reaches memory that was never used', async () => {
    const code = returning(`32 20000 0 0 0 ${callee} GAS CALL 20000 MLOAD`)

    expect((await run(code, returning('42'))).word).toBe(42n)
  })

  test('returnBytes is what RETURNDATASIZE measures, and starts empty', async () => {
    const code = returning(`${callCallee} RETURNDATASIZE`)

    expect((await run(code, assemble('70 0 RETURN'))).word).toBe(70n)
    expect((await run(returning('0 0 0 RETURNDATACOPY 5'))).word).toBe(5n)
  })
})
