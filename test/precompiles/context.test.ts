import { describe, expect, test } from 'vitest'
import type { CallContext } from '../../precompiles/context.js'
import { Panic } from '../../precompiles/failures.js'
import { zeroHash } from '../../protocol/bytes.js'
import { bob } from '../support/precompile-host.js'
import { probe, probeAddress } from './probe.js'

const storeAll = (values: readonly bigint[]) => (context: CallContext) => {
  for (const value of values) context.store(probeAddress, 0n, value)
}

describe('prices', () => {
  // A cold store pays the warm 100 on top of the whole 2,100.
  test.each([
    { hardfork: 'T0', original: 0n, values: [1n], gasUsed: 22_100n, refund: 0n },
    { hardfork: 'T1', original: 0n, values: [1n], gasUsed: 252_200n, refund: 0n },
    { hardfork: 'T1', original: 1n, values: [1n], gasUsed: 2_200n, refund: 0n },
    { hardfork: 'T1', original: 1n, values: [2n, 3n], gasUsed: 5_100n, refund: 0n },
    { hardfork: 'T3', original: 1n, values: [0n], gasUsed: 5_000n, refund: 0n },
    { hardfork: 'T4', original: 1n, values: [0n], gasUsed: 5_000n, refund: 4_800n },
    { hardfork: 'T4', original: 1n, values: [0n, 1n], gasUsed: 5_100n, refund: 2_800n },
    { hardfork: 'T4', original: 1n, values: [0n, 2n], gasUsed: 5_100n, refund: 0n },
    { hardfork: 'T6', original: 0n, values: [1n, 0n], gasUsed: 252_300n, refund: 19_900n },
    { hardfork: 'T7', original: 1n, values: [2n, 1n], gasUsed: 5_100n, refund: 2_800n },
  ] as const)(
    '$hardfork: storing $values over $original',
    ({ hardfork, original, values, ...cost }) => {
      const { call, setWord } = probe(hardfork)
      setWord(0n, original)

      expect(call(storeAll(values))).toMatchObject(cost)
    },
  )

  test.each<[string, bigint, (context: CallContext) => unknown]>([
    ['a cold and a warm load', 2_200n, (context) => context.load(bob, 0n) + context.load(bob, 0n)],
    ['a cold and a warm account', 2_700n, (context) => [context.hasCode(bob), context.code(bob)]],
    [
      'a load, which warms its account',
      2_200n,
      (context) => [context.load(bob, 0n), context.code(bob)],
    ],
    ['hashing 33 bytes', 42n, (context) => context.keccak256(new Uint8Array(33))],
    ['three bytes of code', 3_000n, (context) => context.setCode(bob, Uint8Array.of(1, 2, 3))],
    [
      'a log',
      830n,
      (context) => context.emit(bob, { topics: [zeroHash], data: new Uint8Array(10) }),
    ],
  ])('%s', (_, gasUsed, body) => {
    expect(probe('T1').call(body).gasUsed).toBe(gasUsed)
  })
})

describe('running out of gas', () => {
  function loadWithTooLittle(hardfork: 'T3' | 'T4') {
    let outcome = {}
    probe(hardfork).call((context) => {
      expect(() => context.load(bob, 0n)).toThrow('OutOfGas')
      const { warm } = context.environment.journal.slot(bob, 0n)
      outcome = { warm, gasLeft: context.gasLeft }
    }, 2_099n)
    return outcome
  }

  test('a load that cannot be paid for warms its slot only before T4', () => {
    expect(loadWithTooLittle('T3')).toMatchObject({ warm: true })
    expect(loadWithTooLittle('T4')).toMatchObject({ warm: false })
  })

  test.each(['T3', 'T4'] as const)('%s: such a load has spent the warm price', (hardfork) => {
    expect(loadWithTooLittle(hardfork)).toMatchObject({ gasLeft: 1_999n })
  })

  test.each([
    { hardfork: 'T11', gas: 2_200n, status: 'success' },
    { hardfork: 'T11', gas: 2_199n, status: 'halt' },
    { hardfork: 'T12', gas: 2_300n, status: 'halt' },
    { hardfork: 'T12', gas: 2_301n, status: 'success' },
  ] as const)(
    '$hardfork: a store worth 2,200 with $gas left: $status',
    ({ hardfork, gas, status }) => {
      expect(probe(hardfork).call(storeAll([0n]), gas).status).toBe(status)
    },
  )
})

describe('failures', () => {
  function storeAndFail(context: CallContext) {
    context.store(probeAddress, 0n, 0n)
    context.emit(probeAddress, { topics: [], data: new Uint8Array() })
    throw new Panic('overflow')
  }

  test('a revert undoes stores, logs and refunds, and keeps the unused gas', () => {
    const { call, host, setWord } = probe('T4')
    setWord(0n, 5n)

    expect(call(storeAndFail)).toEqual({
      status: 'revert',
      output: `0x4e487b71${'11'.padStart(64, '0')}`,
      gasUsed: 5_375n,
      logs: [],
      refund: 0n,
    })
    expect(host.state.storage(probeAddress, 0n)).toBe(5n)
  })

  test.each([
    { hardfork: 'T1B', word: 0n, logCount: 1 },
    { hardfork: 'T1C', word: 5n, logCount: 0 },
  ] as const)(
    '$hardfork: a failed inner step leaves $word stored',
    ({ hardfork, word, logCount }) => {
      const { call, host, setWord } = probe(hardfork)
      setWord(0n, 5n)

      const { logs } = call((context) => {
        expect(() => context.atomically(() => storeAndFail(context))).toThrow(Panic)
      })

      expect(host.state.storage(probeAddress, 0n)).toBe(word)
      expect(logs).toHaveLength(logCount)
    },
  )

  test('an unknown error is not taken for a revert', () => {
    const miss = () => {
      throw new Error('state is missing')
    }

    expect(() => probe('T4').call(miss)).toThrow('state is missing')
  })
})
