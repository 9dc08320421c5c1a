import { expect, test } from 'vitest'
import { array } from '../../../precompiles/storage/array.js'
import { layout } from '../../../precompiles/storage/layout.js'
import { mapping } from '../../../precompiles/storage/mapping.js'
import { set } from '../../../precompiles/storage/set.js'
import { string } from '../../../precompiles/storage/strings.js'
import { struct } from '../../../precompiles/storage/struct.js'
import {
  address,
  bool,
  int16,
  uint64,
  uint128,
  uint256,
} from '../../../precompiles/storage/values.js'
import { vector } from '../../../precompiles/storage/vector.js'
import { bob } from '../../support/precompile-host.js'
import { slotOf, subject } from './subject.js'

const named = layout({
  owner: address,
  paused: bool,
  limits: array(uint128, 3),
  ticks: mapping(address, mapping(int16, uint256)),
  validators: vector(struct({ index: uint64, ingress: string })),
  members: set(address),
})

const thirdIngress = slotOf(4n) + 5n

test.each([
  { slot: 0n, fields: ['owner@0', 'paused@20'] },
  { slot: 1n, fields: ['limits[0]@0', 'limits[1]@16'] },
  { slot: 2n, fields: ['limits[2]@0'] },
  { slot: slotOf(0xfffen, slotOf(BigInt(bob), 3n)), fields: [`ticks[${bob}][-2]@0`] },
  { slot: 4n, fields: ['validators@0'] },
  { slot: thirdIngress, fields: ['validators[2].ingress@0'] },
  { slot: slotOf(thirdIngress) + 1n, fields: ['validators[2].ingress.chunk[1]@0'] },
  { slot: slotOf(5n), fields: ['members.values[0]@0'] },
  { slot: slotOf(BigInt(bob), 6n), fields: [`members.positions[${bob}]@0`] },
])('a slot is named $fields', ({ slot, fields }) => {
  expect(namesOf(slot)).toEqual(fields)
})

test.each([
  { what: 'past the last field', slot: 7n },
  { what: 'under a key that was never used', slot: slotOf(1n, 6n) },
  { what: "past a mapping's entry", slot: slotOf(BigInt(bob), 6n) + 1n },
  { what: "before a vector's data", slot: slotOf(4n) - 1n },
])('a slot $what has no name', ({ slot }) => {
  expect(namesOf(slot)).toEqual([])
})

function namesOf(slot: bigint) {
  const { host, run } = subject('T5', named)
  run(({ ticks, validators, members }) => {
    ticks.at(bob).at(-2).write(1n)
    validators.at(2).ingress.write('x'.repeat(40))
    members.add(bob)
  })
  return host.preimages.fieldsAt(named.root, slot).map(({ path, offset }) => `${path}@${offset}`)
}
