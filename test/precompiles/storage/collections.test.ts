import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { Panic } from '../../../precompiles/failures.js'
import { array } from '../../../precompiles/storage/array.js'
import { layout } from '../../../precompiles/storage/layout.js'
import { set } from '../../../precompiles/storage/set.js'
import { string } from '../../../precompiles/storage/strings.js'
import { struct } from '../../../precompiles/storage/struct.js'
import { uint8, uint128, uint256 } from '../../../precompiles/storage/values.js'
import { vector } from '../../../precompiles/storage/vector.js'
import { load, slotOf, store, subject } from './subject.js'

const data = slotOf(0n)
/** Two `uint128` in one word. */
const pair = (low: bigint, high: bigint) => (high << 128n) | low

describe('vectors', () => {
  const packed = layout({ list: vector(uint128) })
  const notes = layout({ list: vector(struct({ id: uint8, note: string })) })

  function fiveElements(hardfork: 'T4' | 'T5') {
    const vectorOfFive = subject(hardfork, packed)
    vectorOfFive.run(({ list }) => list.write([1n, 2n, 3n, 4n, 5n]))
    return vectorOfFive
  }

  test('reading loads the length and then each slot once', () => {
    expect(fiveElements('T4').accesses(({ list }) => list.read())).toEqual(
      [0n, data, data + 1n, data + 2n].map(load),
    )
  })

  test.each([
    { hardfork: 'T4', cleanup: [] },
    { hardfork: 'T5', cleanup: [load(0n), store(data + 1n, 0n), store(data + 2n, 0n)] },
  ] as const)('$hardfork: overwriting with fewer elements', ({ hardfork, cleanup }) => {
    expect(fiveElements(hardfork).accesses(({ list }) => list.write([9n]))).toEqual([
      ...cleanup,
      store(0n, 1n),
      store(data, 9n),
    ])
  })

  test('pushing and popping a packed element keep the rest of its slot', () => {
    const { accesses } = fiveElements('T4')
    const last = data + 2n

    expect(accesses(({ list }) => list.push(6n))).toEqual([
      load(0n),
      load(last),
      store(last, pair(5n, 6n)),
      store(0n, 6n),
    ])
    expect(accesses(({ list }) => expect(list.pop()).toBe(6n))).toEqual([
      load(0n),
      load(last),
      load(last),
      store(last, 5n),
      store(0n, 5n),
    ])
  })

  test('deleting clears the length before the elements', () => {
    const { accesses } = fiveElements('T4')

    expect(accesses(({ list }) => list.delete())).toEqual([
      load(0n),
      ...[0n, data, data + 1n, data + 2n].map((slot) => store(slot, 0n)),
    ])
    expect(accesses(({ list }) => expect(list.pop()).toBeUndefined())).toEqual([load(0n)])
  })

  test('a pushed element is known to be new, so no old tail is looked for', () => {
    const { accesses } = subject('T5', notes)
    const element = { id: 1, note: '' }

    expect(accesses(({ list }) => list.push(element))).toEqual([
      load(0n),
      store(data, 1n),
      store(data + 1n, 0n),
      store(0n, 1n),
    ])
    expect(accesses(({ list }) => list.at(0).write(element))).toEqual([
      store(data, 1n),
      load(data + 1n),
      store(data + 1n, 0n),
    ])
  })

  test('a length beyond 32 bits panics, and a full vector takes no more', () => {
    const { run, setWord } = subject('T5', packed)

    setWord(0n, 1n << 32n)
    expect(() => run(({ list }) => list.length())).toThrow(new Panic('overflow'))
    setWord(0n, 0x0fff_ffffn)
    expect(() => run(({ list }) => list.push(1n))).toThrow('vector is full')
  })
})

describe('fixed arrays', () => {
  const arrays = layout({ list: array(uint128, 3) })

  test('a whole write loads nothing, and a whole read loads once for each element', () => {
    const { accesses } = subject('T3', arrays)

    expect(accesses(({ list }) => list.write([1n, 2n, 3n]))).toEqual([
      store(0n, pair(1n, 2n)),
      store(1n, 3n),
    ])
    expect(accesses(({ list }) => list.read())).toEqual([0n, 0n, 1n].map(load))
    expect(accesses(({ list }) => list.at(2).write(4n))).toEqual([load(1n), store(1n, 4n)])
    expect(accesses(({ list }) => list.delete())).toEqual([store(0n, 0n), store(1n, 0n)])
  })

  test('a wrong index or length is refused', () => {
    const { run } = subject('T3', arrays)

    expect(() => run(({ list }) => list.at(3))).toThrow(new Panic('outOfBounds'))
    expect(() => run(({ list }) => list.write([1n]))).toThrow('cannot hold 1 elements')
    expect(() => array(uint8, 0)).toThrow('at least one element')
  })
})

describe('sets', () => {
  const sets = layout({ members: set(uint256) })
  const position = (value: bigint) => slotOf(value, 1n)

  function threeMembers() {
    const setOfThree = subject('T5', sets)
    setOfThree.run(({ members }) => members.write([10n, 20n, 10n, 30n]))
    return setOfThree
  }

  test('adding loads the length twice, and adding again only the position', () => {
    const { accesses } = threeMembers()

    expect(accesses(({ members }) => members.add(40n))).toEqual([
      load(position(40n)),
      load(0n),
      store(position(40n), 4n),
      load(0n),
      store(data + 3n, 40n),
      store(0n, 4n),
    ])
    expect(accesses(({ members }) => members.add(40n))).toEqual([load(position(40n))])
  })

  test('removing moves the last member into the gap, unless it is the last', () => {
    const { accesses } = threeMembers()

    expect(accesses(({ members }) => members.remove(10n))).toEqual([
      load(position(10n)),
      load(0n),
      load(data + 2n),
      store(position(30n), 1n),
      store(data, 30n),
      store(data + 2n, 0n),
      store(0n, 2n),
      store(position(10n), 0n),
    ])
    expect(accesses(({ members }) => members.remove(20n))).toEqual([
      load(position(20n)),
      load(0n),
      store(data + 1n, 0n),
      store(0n, 1n),
      store(position(20n), 0n),
    ])
  })

  const forgetAll = [
    load(0n),
    ...[10n, 20n, 30n].flatMap((value, index) => [
      load(data + BigInt(index)),
      store(position(value), 0n),
    ]),
  ]

  test('replacing forgets every old position first', () => {
    expect(threeMembers().accesses(({ members }) => members.write([30n]))).toEqual([
      ...forgetAll,
      store(position(30n), 1n),
      store(data, 30n),
      store(0n, 1n),
      store(data + 1n, 0n),
      store(data + 2n, 0n),
    ])
  })

  test('deleting clears the positions and then the vector', () => {
    expect(threeMembers().accesses(({ members }) => members.delete())).toEqual([
      ...forgetAll,
      load(0n),
      ...[0n, data, data + 1n, data + 2n].map((slot) => store(slot, 0n)),
    ])
  })

  test('packed members cost a load each, but a load per slot as part of a struct', () => {
    const { accesses, run } = subject('T5', layout({ outer: struct({ members: set(uint8) }) }))
    run(({ outer }) => outer.members.write([1, 2]))

    expect(accesses(({ outer }) => outer.members.read())).toEqual([0n, data, data].map(load))
    expect(accesses(({ outer }) => outer.read())).toEqual([0n, data].map(load))
    expect(accesses(({ outer }) => outer.delete())).toEqual([
      load(0n),
      load(data),
      store(position(1n), 0n),
      store(position(2n), 0n),
      load(0n),
      store(0n, 0n),
      store(data, 0n),
    ])
  })

  test("any run of additions and removals agrees with JavaScript's Set", () => {
    const edits = fc.array(fc.tuple(fc.boolean(), fc.nat(40)), { maxLength: 120, size: 'max' })
    const property = fc.property(edits, (steps) => {
      subject('T5', layout({ members: set(uint8) })).run(({ members }) => {
        const model = new Set<number>()
        for (const [adds, value] of steps) {
          expect(adds ? !members.add(value) : members.remove(value)).toBe(model.has(value))
          model[adds ? 'add' : 'delete'](value)
        }
        expect(members.read().sort()).toEqual([...model].sort())
      })
    })
    fc.assert(property, { seed: 1, numRuns: 20 })
  })
})

describe('strings', () => {
  const texts = layout({ text: string })
  const chunk = BigInt(`0x${'61'.repeat(32)}`)
  const oneLetter = 0x61n << 248n

  function threeChunks(hardfork: 'T4' | 'T5') {
    const longText = subject(hardfork, texts)
    longText.run(({ text }) => text.write('a'.repeat(65)))
    return longText
  }

  test('a long string stores its length and then its chunks', () => {
    const { accesses } = subject('T4', texts)

    expect(accesses(({ text }) => text.write('a'.repeat(33)))).toEqual([
      store(0n, 67n),
      store(data, chunk),
      store(data + 1n, oneLetter),
    ])
    expect(accesses(({ text }) => text.read())).toEqual([0n, data, data + 1n].map(load))
    expect(accesses(({ text }) => expect(text.length()).toBe(33))).toEqual([load(0n)])
  })

  test.each([
    { hardfork: 'T4', length: 1, expected: [store(0n, oneLetter | 2n)] },
    { hardfork: 'T4', length: 32, expected: [store(0n, 65n), store(data, chunk)] },
    {
      hardfork: 'T5',
      length: 1,
      expected: [
        load(0n),
        store(data, 0n),
        store(data + 1n, 0n),
        store(data + 2n, 0n),
        store(0n, oneLetter | 2n),
      ],
    },
    {
      hardfork: 'T5',
      length: 32,
      expected: [
        load(0n),
        store(data + 1n, 0n),
        store(data + 2n, 0n),
        store(0n, 65n),
        store(data, chunk),
      ],
    },
  ] as const)('$hardfork: shrinking from 65 bytes to $length', ({ hardfork, length, expected }) => {
    expect(threeChunks(hardfork).accesses(({ text }) => text.write('a'.repeat(length)))).toEqual(
      expected,
    )
  })

  test('deleting clears the chunks before the length', () => {
    expect(threeChunks('T4').accesses(({ text }) => text.delete())).toEqual([
      load(0n),
      ...[data, data + 1n, data + 2n, 0n].map((slot) => store(slot, 0n)),
    ])
  })

  test.each([
    { word: 64n, message: 'claims 32 bytes' },
    { word: (0xffn << 248n) | 2n, message: 'not UTF-8' },
    { word: (1n << 33n) | 1n, message: 'Panic' },
  ])('a corrupt word is an error: $message', ({ word, message }) => {
    const { run, setWord } = subject('T5', texts)
    setWord(0n, word)

    expect(() => run(({ text }) => text.read())).toThrow(message)
  })
})
