import { concat, type Hex, toFunctionSelector, toHex } from 'viem'
import { describe, expect, test } from 'vitest'
import { defineInterface } from '../../precompiles/abi/interface.js'
import { definePrecompile, implement } from '../../precompiles/dispatch.js'
import { layout } from '../../precompiles/storage/layout.js'
import { uint8 } from '../../precompiles/storage/values.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import { alice, bob, PrecompileHost } from '../support/precompile-host.js'

const dialInterface = defineInterface(
  [
    'function turn(uint8 position)',
    'function state() view returns (uint8 position, address caller)',
    'function echo(uint8 value) pure returns (uint8)',
    'function credits(uint8 value) pure returns (uint8)',
  ],
  { position: 3 },
)
const dialLayout = layout({ position: uint8 })
const dial = definePrecompile({
  name: 'Dial',
  address: bob,
  implementations: [
    implement(dialInterface, {
      turn: (context, position) => dialLayout.bind(context).position.write(position),
      state: (context) => [dialLayout.bind(context).position.read(), context.sender],
      echo: (_context, value) => value,
      credits: { when: (rules) => rules.hasStorageCredits, run: (_context, value) => value },
    }),
  ],
})

const word = (value: number) => toHex(value, { size: 32 })
const calldata = (name: string, ...rest: Hex[]) =>
  concat([toFunctionSelector(`${name}(uint8)`), ...rest])
const unknown = (selector: Hex) =>
  `${toFunctionSelector('UnknownFunctionSelector(bytes4)')}${selector.slice(2).padEnd(64, '0')}`

function send(hardfork: Hardfork, data: Hex, options = {}) {
  return new PrecompileHost(hardfork, [bob]).callRaw(dial, data, { gas: 1_000_000n, ...options })
}

test('a call reaches its body with the caller and the storage of the precompile', () => {
  const host = new PrecompileHost('T13', [bob])

  expect(host.call(dial, 'turn', [2]).output).toBe('0x')
  expect(host.call(dial, 'state').output).toBe(
    concat([word(2), toHex(BigInt(alice), { size: 32 })]),
  )
})

test.each([
  { hardfork: 'T10', gas: 12n, status: 'success' },
  { hardfork: 'T10', gas: 11n, status: 'halt' },
  { hardfork: 'T11', gas: 60n, status: 'success' },
  { hardfork: 'T11', gas: 59n, status: 'halt' },
] as const)(
  '$hardfork: 36 bytes of calldata with $gas gas: $status',
  ({ hardfork, gas, status }) => {
    expect(send(hardfork, calldata('echo', word(1)), { gas })).toMatchObject({
      status,
      gasUsed: gas,
    })
  },
)

test.each([
  { hardfork: 'T0', status: 'halt', gasUsed: 1_000_000n },
  { hardfork: 'T1', status: 'revert', gasUsed: 6n },
] as const)('$hardfork: calldata without a selector: $status', ({ hardfork, ...outcome }) => {
  expect(send(hardfork, '0x010203')).toMatchObject({ ...outcome, output: '0x' })
})

describe('selectors', () => {
  test('an unknown one is named in the revert', () => {
    expect(send('T13', '0x01020304')).toMatchObject({
      status: 'revert',
      output: unknown('0x01020304'),
    })
  })

  test('one that is not yet active is unknown, whatever its arguments', () => {
    expect(send('T6', calldata('credits')).output).toBe(unknown(calldata('credits')))
    expect(send('T7', calldata('credits', word(4))).output).toBe(word(4))
  })
})

describe('arguments', () => {
  const inputs = {
    'a short word': calldata('echo', '0x01'),
    'dirty high bits': calldata('echo', word(0x101)),
    'an enum out of range': calldata('turn', word(3)),
    'trailing bytes': calldata('echo', word(1), '0xff'),
  }

  test.each([
    { hardfork: 'T10', input: 'a short word', status: 'revert', output: '0x' },
    { hardfork: 'T10', input: 'dirty high bits', status: 'success', output: word(1) },
    { hardfork: 'T11', input: 'dirty high bits', status: 'revert', output: '0x' },
    { hardfork: 'T12', input: 'dirty high bits', status: 'revert', output: '0x' },
    { hardfork: 'T10', input: 'an enum out of range', status: 'success', output: '0x' },
    { hardfork: 'T11', input: 'an enum out of range', status: 'revert', output: '0x' },
    { hardfork: 'T10', input: 'trailing bytes', status: 'success', output: word(1) },
    { hardfork: 'T11', input: 'trailing bytes', status: 'revert', output: '0x' },
    { hardfork: 'T12', input: 'trailing bytes', status: 'success', output: word(1) },
  ] as const)('$hardfork: $input: $status', ({ hardfork, input, ...outcome }) => {
    expect(send(hardfork, inputs[input])).toMatchObject(outcome)
  })
})

describe('a static frame', () => {
  const isStatic = true

  test.each([
    {
      hardfork: 'T11',
      status: 'revert',
      output: toFunctionSelector('StaticCallNotAllowed()'),
      gasUsed: 60n,
    },
    { hardfork: 'T12', status: 'halt', output: '0x', gasUsed: 1_000_000n },
  ] as const)('$hardfork: a mutating call: $status', ({ hardfork, ...outcome }) => {
    expect(send(hardfork, calldata('turn', word(1)), { isStatic })).toMatchObject(outcome)
  })

  test('may read', () => {
    expect(send('T12', toFunctionSelector('state()'), { isStatic }).status).toBe('success')
  })

  test('reverts on malformed arguments before it looks at mutability', () => {
    expect(send('T12', calldata('turn'), { isStatic })).toMatchObject({
      status: 'revert',
      gasUsed: 30n,
    })
  })
})

describe('a faulty definition is refused', () => {
  test('a function without a body', () => {
    expect(() => implement(dialInterface, {} as never)).toThrow('turn has no body')
  })

  test('overloads in one interface', () => {
    const overloaded = defineInterface(['function set(uint8 value)', 'function set(bool value)'])

    expect(() => implement(overloaded, { set: () => undefined })).toThrow('set is overloaded')
  })

  test('an address of the wrong length', () => {
    expect(() => definePrecompile({ name: 'Dial', address: '0x01', implementations: [] })).toThrow(
      'the address of Dial must be 20 bytes',
    )
  })
})
