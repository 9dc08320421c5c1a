import { describe, expect, test } from 'vitest'
import { runTransaction } from '../../../evm/runner.js'
import {
  bigIntToBytes,
  bytesToBigInt,
  concatBytes,
  emptyBytes,
  hexToBytes,
  maxUint256,
} from '../../../protocol/bytes.js'
import type { EvmVersion } from '../../../protocol/evm-rules.js'
import { secp256k1Order } from '../../../protocol/signature/secp256k1.js'
import type { StateReader } from '../../../state/reader.js'
import { op, push, repeat } from '../bytecode.js'
import { contract, environmentAt, sender, signed, stateWith } from './chain.js'

function run(code: Uint8Array, fields = {}, fork: EvmVersion = 'cancun') {
  const { protocol, block } = environmentAt(fork)
  return runTransaction(protocol, block, stateWith({ [contract]: { code } }), signed(fields))
}

const returning = (value: Uint8Array) => concatBytes(op('MSTORE', 0, value), op('RETURN', 0, 32))

// Between them these use every private member of @ethereumjs/evm that the interpreter relies on.
describe('the interpreter', () => {
  test.each<[string, Uint8Array, bigint]>([
    ['its calldata', op('CALLDATALOAD', 0), 0xabn << 248n],
    ['the size of its code', hexToBytes('0x38'), 9n],
    [
      'zeros after a copy of its calldata',
      concatBytes(op('MSTORE', 0, maxUint256), op('CALLDATACOPY', 0, 0, 31), op('MLOAD', 0)),
      (0xabn << 248n) + 0xffn,
    ],
    [
      'zeros for a copy from the highest offset',
      concatBytes(
        op('MSTORE', 0, maxUint256),
        op('CALLDATACOPY', 0, maxUint256, 32),
        op('MLOAD', 0),
      ),
      0n,
    ],
    ['its address', hexToBytes('0x30'), BigInt(contract)],
    ['its caller', hexToBytes('0x33'), BigInt(sender)],
    ['its value', hexToBytes('0x34'), 5n],
    [
      'a word beyond the first page of memory',
      concatBytes(op('MSTORE', 9001, 7), op('MLOAD', 9001)),
      7n,
    ],
    ['the memory size after a load', concatBytes(op('MLOAD', 9001), op('MSIZE')), 9056n],
    [
      'a word that is pushed after a jump',
      concatBytes(op('JUMP', 3), op('JUMPDEST'), push(maxUint256)),
      maxUint256,
    ],
  ])('gives a frame %s', async (_, code, expected) => {
    const { output } = await run(returning(code), { data: Uint8Array.of(0xab), value: 5n })
    expect(bytesToBigInt(output)).toBe(expected)
  })

  test.each<[string, Uint8Array, string]>([
    ['a jump into pushed data', concatBytes(op('JUMP', 4), push(0x5b)), 'InvalidJump'],
    ['a jump beyond 2^64', concatBytes(op('JUMPDEST'), op('JUMP', 2n ** 64n)), 'InvalidJump'],
    ['a load at the highest offset', op('MLOAD', maxUint256), 'OutOfGas'],
    ['a store beyond 2^64', op('MSTORE', 2n ** 64n, 1), 'OutOfGas'],
    ['a return of the highest size', op('RETURN', 0, maxUint256), 'OutOfGas'],
    ['an empty stack', op('POP'), 'StackUnderflow'],
    ['1,025 words', new Uint8Array(1025).fill(0x5f), 'StackOverflow'],
    ['an unassigned byte', Uint8Array.of(0x0c), 'InvalidOpcode'],
    ["Tempo's millisecond opcode", Uint8Array.of(0x4f), 'InvalidOpcode'],
    ['CLZ before Osaka', op('CLZ', 1), 'InvalidOpcode'],
  ])('halts on %s', async (_, code, haltReason) => {
    expect(await run(code)).toMatchObject({ status: 'halt', haltReason, gasUsed: 1_000_000n })
  })

  test('counts leading zeros from Osaka', async () => {
    expect(bytesToBigInt((await run(returning(op('CLZ', 1)), {}, 'osaka')).output)).toBe(255n)
  })

  test('charges nothing for an empty range at a huge offset', async () => {
    expect(await run(op('REVERT', maxUint256, 0))).toMatchObject({
      status: 'revert',
      gasUsed: 21_006n,
    })
  })

  // EIP-3541 is about deployed code. @ethereumjs/vm applies it to revert data as well.
  test.each([
    ['RETURN', 'halt'],
    ['REVERT', 'revert'],
  ] as const)('init code that ends in %s with 0xef is a %s', async (name, status) => {
    const data = concatBytes(op('MSTORE', 0, 0xef), op(name, 31, 1))
    expect(await run(emptyBytes, { to: undefined, data })).toMatchObject({ status })
  })

  test('runs a loop', async () => {
    // A push, then JUMPDEST, PUSH, ADD, DUP, PUSH and JUMPI each time.
    expect((await run(repeat(10, emptyBytes))).gasUsed).toBe(21_000n + 3n + 10n * 23n)
  })

  test('opens 1,024 frames below the first, and no more', async () => {
    const count = op('SSTORE', 0, op('ADD', op('SLOAD', 0), 1))
    const code = concatBytes(count, op('CALL', op('GAS'), contract, 0, 0, 0, 0, 0))
    const { changes } = await run(code, { gasLimit: 10n ** 13n })
    expect(changes.get(contract)?.storage.get(0n)?.after).toBe(1025n)
  })

  test('lets a failed read of state through', async () => {
    const state = stateWith({ [contract]: { code: op('SLOAD', 0) } })
    const miss = new Error('not at hand')
    const partial: StateReader = {
      account: (address) => state.account(address),
      code: (address) => state.code(address),
      hasStorage: () => true,
      storage() {
        throw miss
      },
    }
    const { protocol, block } = environmentAt('cancun')
    await expect(runTransaction(protocol, block, partial, signed())).rejects.toBe(miss)
  })

  const message = signed()
  const { r, s, yParity } = message.signature as any
  const v = BigInt(27 + yParity)

  test.each([
    ['a signature', [v, r, s], sender],
    ['its twin with a high s', [55n - v, r, secp256k1Order - s], sender],
    ['a v of 29', [29n, r, s], undefined],
    ['an r of zero', [v, 0n, s], undefined],
    ['an s of the curve order', [v, r, secp256k1Order], undefined],
  ])('recovers from %s', async (_, words, signer) => {
    const input = [BigInt(message.signingHash), ...words].map((word) => bigIntToBytes(word, 32))
    const outcome = await run(emptyBytes, {
      to: `0x${'0'.repeat(39)}1`,
      data: concatBytes(...input),
    })
    expect(outcome.status).toBe('success')
    expect(outcome.output).toEqual(signer ? bigIntToBytes(BigInt(signer), 32) : emptyBytes)
  })
})
