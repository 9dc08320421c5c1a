import { describe, expect, test } from 'vitest'
import { Panic } from '../../../precompiles/failures.js'
import { layout, transient } from '../../../precompiles/storage/layout.js'
import { mapping } from '../../../precompiles/storage/mapping.js'
import { string } from '../../../precompiles/storage/strings.js'
import { struct } from '../../../precompiles/storage/struct.js'
import {
  address,
  bool,
  enumeration,
  fixedBytes,
  int16,
  uint,
  uint8,
  uint64,
  uint256,
} from '../../../precompiles/storage/values.js'
import { load, slotOf, store, subject } from './subject.js'

describe('values', () => {
  const values = layout({
    low: uint8,
    tick: int16,
    whole: uint256,
    alone: uint64,
    side: mapping(uint8, enumeration(3)),
  })

  test.each(['T3', 'T4'] as const)('%s: a packed write keeps its neighbours', (hardfork) => {
    const { accesses, setWord } = subject(hardfork, values)
    setWord(0n, 0xaa_0000_07n)

    expect(accesses(({ tick }) => tick.write(-2))).toEqual([load(0n), store(0n, 0xaa_fffe_07n)])
    expect(accesses(({ low }) => low.delete())).toEqual([load(0n), store(0n, 0xaa_fffe_00n)])
    expect(accesses(({ tick }) => expect(tick.read()).toBe(-2))).toEqual([load(0n)])
  })

  test('a small value that has its slot to itself is stored without a load', () => {
    const { accesses } = subject('T3', values)

    expect(accesses(({ alone }) => alone.write(5n))).toEqual([store(2n, 5n)])
    expect(accesses(({ alone }) => alone.delete())).toEqual([store(2n, 0n)])
    expect(accesses(({ side }) => side.at(1).write(2))).toEqual([store(slotOf(1n, 3n), 2n)])
  })

  test('a value that does not fit panics, written or read', () => {
    const { run, setWord } = subject('T3', values)
    setWord(2n, 1n << 64n)
    setWord(slotOf(1n, 3n), 3n)

    expect(() => run(({ alone }) => alone.read())).toThrow(new Panic('overflow'))
    expect(() => run(({ alone }) => alone.write(-1n))).toThrow(new Panic('overflow'))
    expect(() => run(({ low }) => low.write(256))).toThrow(new Panic('overflow'))
    expect(() => run(({ tick }) => tick.write(32_768))).toThrow(new Panic('overflow'))
    expect(() => run(({ side }) => side.at(1).read())).toThrow(new Panic('invalidEnum'))
  })

  test("mapping keys are padded with zeros on the left, unlike Solidity's", () => {
    const keyed = layout({ byTick: mapping(int16, bool), byTag: mapping(fixedBytes(4), bool) })
    const { accesses } = subject('T3', keyed)

    expect(accesses(({ byTick }) => byTick.at(-1).read())).toEqual([load(slotOf(0xffffn, 0n))])
    expect(accesses(({ byTag }) => byTag.at('0x01020304').read())).toEqual([
      load(slotOf(0x01020304n, 1n)),
    ])
  })

  test('declarations that Solidity has no form for are refused', () => {
    expect(() => uint(12)).toThrow('whole bytes')
    expect(() => fixedBytes(33)).toThrow('8 to 256 bits')
    expect(() => struct({})).toThrow('at least one field')
    expect(() => struct({ read: bool })).toThrow('cannot be named read')
  })
})

describe('structs', () => {
  const record = struct({
    id: uint8,
    open: bool,
    amount: uint256,
    note: string,
    seen: mapping(uint8, bool),
    expiry: uint64,
  })
  const records = layout({ record })
  const value = { id: 7, open: true, amount: 9n, note: '', expiry: 4n }

  test.each([
    {
      hardfork: 'T3',
      expected: [
        load(0n),
        store(0n, 0xff_01_07n),
        store(1n, 9n),
        store(2n, 0n),
        load(4n),
        store(4n, 4n),
      ],
    },
    {
      hardfork: 'T4',
      expected: [store(0n, 0x01_07n), store(1n, 9n), store(2n, 0n), store(4n, 4n)],
    },
    {
      hardfork: 'T5',
      expected: [store(0n, 0x01_07n), store(1n, 9n), load(2n), store(2n, 0n), store(4n, 4n)],
    },
  ] as const)('$hardfork: a whole write', ({ hardfork, expected }) => {
    const { accesses, setWord } = subject(hardfork, records)
    setWord(0n, 0xff_00_00n)

    expect(accesses(({ record }) => record.write(value))).toEqual(expected)
  })

  test('a whole read loads each slot once and passes over mappings', () => {
    const { accesses, run } = subject('T4', records)
    run(({ record }) => record.write(value))

    expect(accesses(({ record }) => expect(record.read()).toEqual(value))).toEqual(
      [0n, 1n, 2n, 4n].map(load),
    )
  })

  test('deleting clears the dynamic fields first', () => {
    expect(subject('T4', records).accesses(({ record }) => record.delete())).toEqual([
      load(2n),
      ...[2n, 0n, 1n, 4n].map((slot) => store(slot, 0n)),
    ])
  })

  test('one field loads first only where it shares its slot', () => {
    const { accesses } = subject('T4', records)

    expect(accesses(({ record }) => record.open.write(true))).toEqual([load(0n), store(0n, 0x100n)])
    expect(accesses(({ record }) => record.expiry.write(1n))).toEqual([store(4n, 1n)])
  })
})

describe('transient fields', () => {
  const mixed = layout({ kept: uint256, key: transient(address), flag: transient(bool) })

  test('are packed by the same rules, at 100 gas for each access', () => {
    const { accesses, host } = subject('T3', mixed)

    expect(accesses(({ flag }) => flag.write(true))).toEqual([
      ['transientLoad', 1n],
      ['transientStore', 1n, 1n << 160n],
    ])
    expect(host.steps.map((step) => step.gas)).toEqual([100n, 100n])
  })

  test('last for one transaction', () => {
    const { run } = subject('T3', mixed)
    run(({ flag }) => {
      flag.write(true)
      expect(flag.read()).toBe(true)
    })

    expect(run(({ flag }) => flag.read())).toBe(false)
  })
})
