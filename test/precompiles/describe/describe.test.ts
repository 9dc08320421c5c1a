import {
  concat,
  encodeAbiParameters,
  encodeErrorResult,
  encodeEventTopics,
  encodeFunctionData,
  hexToBytes,
  keccak256,
  pad,
  parseAbi,
  toHex,
} from 'viem'
import { describe, expect, test } from 'vitest'
import { AbiDescriber } from '../../../precompiles/describe/abi-describer.js'
import { seedPreimages } from '../../../precompiles/describe/seed-preimages.js'
import { describeSlot, formatFields } from '../../../precompiles/describe/slots.js'
import { definePrecompile } from '../../../precompiles/dispatch.js'
import { PrecompileRegistry } from '../../../precompiles/registry.js'
import { layout } from '../../../precompiles/storage/layout.js'
import { mapping } from '../../../precompiles/storage/mapping.js'
import { SlotPreimages } from '../../../precompiles/storage/slot-names.js'
import { string } from '../../../precompiles/storage/strings.js'
import { struct } from '../../../precompiles/storage/struct.js'
import { address, bool, enumeration, uint64 } from '../../../precompiles/storage/values.js'
import { vector } from '../../../precompiles/storage/vector.js'

const token = '0x20c0000000000000000000000000000000000000'
const alice = `0x${'a1'.repeat(20)}` as const
const bob = `0x${'b0'.repeat(20)}` as const

describe('ABI data', () => {
  const own = parseAbi(['function pay((address to, string[] notes)[] items)'])
  const describer = new AbiDescriber(new PrecompileRegistry(), [own])
  const abi = parseAbi([
    'function transfer(address, uint256) returns (bool)',
    'event Transfer(address indexed, address indexed, uint256)',
    'error InsufficientBalance(uint256, uint256, address)',
    'error Error(string)',
    'error Panic(uint256)',
  ])

  test.each([
    ['InsufficientBalance', [5n, 7n, token], `(available: 5, required: 7, token: ${token})`],
    ['Error', ['no "way"'], '(reason: "no \\"way\\"")'],
    ['Panic', [0x12n], '(code: 18): division by zero'],
    ['Panic', [0x99n], '(code: 153)'],
  ] as any[])('the error %s is named', (errorName, args, rest) => {
    const data = hexToBytes(encodeErrorResult({ abi, errorName, args }))
    expect(describer.revert(data, token)?.text).toBe(errorName + rest)
  })

  test.each(['0x', '0x08c379', '0x08c379a0ff', '0xdeadbeef'] as const)('%s is no error', (data) => {
    expect(describer.revert(hexToBytes(data))).toBeUndefined()
  })

  test('a call and its result are named', () => {
    const data = hexToBytes(encodeFunctionData({ abi, args: [bob, 9n] }))
    expect(describer.call(token, data)?.args).toEqual({ to: bob, amount: 9n })
    expect(describer.result(token, data, hexToBytes(pad('0x1')))?.text).toBe('(true)')
  })

  test("structs and arrays are spelled out, by a caller's own ABI too", () => {
    const data = encodeFunctionData({ abi: own, args: [[{ to: bob, notes: ['a', 'b'] }]] })
    expect(describer.call(alice, hexToBytes(data))?.text).toBe(
      `pay(items: [(to: ${bob}, notes: ["a", "b"])])`,
    )
  })

  test('a log is named only if it has the topics of its event', () => {
    const topics = encodeEventTopics({
      abi,
      eventName: 'Transfer',
      args: [alice, bob],
    }) as `0x${string}`[]
    const data = hexToBytes(encodeAbiParameters([{ type: 'uint256' }], [9n]))
    expect(describer.log({ address: token, topics, data })?.text).toBe(
      `Transfer(from: ${alice}, to: ${bob}, amount: 9)`,
    )
    expect(describer.log({ address: token, topics: topics.slice(0, 2), data })).toBeUndefined()
  })
})

describe('slots that no run touched', () => {
  const storage = layout({
    owner: address,
    state: enumeration(2),
    items: vector(struct({ id: uint64, label: string })),
    allowed: mapping(address, mapping(uint64, bool)),
  })
  const registry = new PrecompileRegistry([
    definePrecompile({ name: 'Own', address: bob, layout: storage, implementations: [] }),
  ])
  const hashOf = (...words: bigint[]) =>
    BigInt(keccak256(concat(words.map((word) => toHex(word, { size: 32 })))))
  const label = hashOf(1n) + 5n

  test.each(
    [
      [0n, BigInt(alice) | (1n << 160n), `owner = ${alice}, state = 1`],
      [0n, BigInt(alice) | (7n << 160n), `owner = ${alice}, state = 7 (not a valid enum)`],
      [1n, 3n, 'items.length = 3'],
      [label, (0x6869n << 240n) | 4n, 'items[2].label = "hi"'],
      [label, 81n, 'items[2].label = (40 bytes)'],
      [hashOf(label) + 1n, 1n, `items[2].label.chunk[1] = ${pad('0x1')}`],
      [hashOf(7n, hashOf(BigInt(alice), 2n)), 1n, `allowed[${alice}][7] = true`],
      [hashOf(900n, hashOf(BigInt(alice), 2n)), 1n, `allowed[${alice}][900] = true`],
      [hashOf(7n, hashOf(BigInt(bob), 2n)), 1n, ''],
    ].map(([slot, word, text]: any) => ({ slot, word, text })),
  )('read as $text', ({ slot, word, text }) => {
    const preimages = new SlotPreimages()
    seedPreimages(preimages, storage, { addresses: [alice], words: [900n, 2n ** 200n] })
    expect(formatFields(describeSlot(registry, preimages, { address: bob, slot }, word))).toBe(text)
  })
})
