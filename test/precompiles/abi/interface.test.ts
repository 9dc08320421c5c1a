import {
  bytesToHex,
  encodeAbiParameters,
  encodeErrorResult,
  encodeEventTopics,
  parseAbiParameters,
  toFunctionSelector,
} from 'viem'
import { expect, test } from 'vitest'
import { defineInterface, selectorOf } from '../../../precompiles/abi/interface.js'
import { bob } from '../../support/precompile-host.js'

const { abi, errors, events } = defineInterface([
  'struct Leg { address to; uint64[2] amounts; }',
  'function route(Leg[] legs, bytes memo)',
  'error Refused(address who, string why)',
  'event Moved(address indexed who, uint256 amount, int16 indexed tick, bytes memo, bytes4 indexed tag)',
  'event Named(string indexed name, bytes indexed code)',
  'event Routed(Leg indexed leg)',
])

test('a selector spells structs out as tuples', () => {
  expect(selectorOf(abi[0])).toBe(toFunctionSelector('route((address,uint64[2])[],bytes)'))
})

test('an error is encoded as viem encodes it', () => {
  const { errorName, data } = errors.Refused({ who: bob, why: 'closed' })

  expect(errorName).toBe('Refused')
  expect(bytesToHex(data)).toBe(
    encodeErrorResult({ abi, errorName: 'Refused', args: [bob, 'closed'] }),
  )
})

test('an event splits its fields into topics and data as viem does', () => {
  const args = { who: bob, amount: 5n, tick: -3, memo: '0x01', tag: '0xaabbccdd' } as const
  const { topics, data } = events.Moved(args)

  expect(topics).toEqual(encodeEventTopics({ abi, eventName: 'Moved', args }))
  expect(bytesToHex(data)).toBe(
    encodeAbiParameters(parseAbiParameters('uint256, bytes'), [5n, '0x01']),
  )
})

test('indexed strings and bytes are hashed', () => {
  const args = { name: 'é', code: '0x00ff' } as const

  expect(events.Named(args).topics).toEqual(encodeEventTopics({ abi, eventName: 'Named', args }))
})

test('an indexed struct is refused by name', () => {
  expect(() => events.Routed({ leg: { to: bob, amounts: [1n, 2n] } })).toThrow(
    'an indexed tuple is not implemented',
  )
})
