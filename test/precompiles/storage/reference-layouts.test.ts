import { expect, test } from 'vitest'
import { array } from '../../../precompiles/storage/array.js'
import { layout } from '../../../precompiles/storage/layout.js'
import { mapping } from '../../../precompiles/storage/mapping.js'
import { struct } from '../../../precompiles/storage/struct.js'
import {
  address,
  bool,
  bytes32,
  enumeration,
  fixedBytes,
  int,
  uint,
  uint8,
  uint16,
  uint32,
  uint64,
  uint256,
} from '../../../precompiles/storage/values.js'
import { vector } from '../../../precompiles/storage/vector.js'
import { describeShared } from '../../support/shared.js'
import { describeFields, referenceLayout } from './solc-layout.js'

const layouts = {
  arrays: layout({
    fieldA: uint256,
    largeArray: array(uint256, 5),
    fieldB: uint256,
    nestedArray: array(array(uint8, 4), 8),
    anotherNestedArray: array(array(uint16, 2), 6),
    u96Array5: array(uint(96), 5),
    i96Array5: array(int(96), 5),
  }),
  basic_types: layout({ fieldA: uint256, fieldB: address, fieldC: bool, fieldD: uint64 }),
  double_mappings: layout({
    fieldA: uint256,
    accountRole: mapping(address, mapping(bytes32, bool)),
    allowances: mapping(address, mapping(address, uint256)),
  }),
  enum: layout({ fieldA: uint16, fieldB: enumeration(2), fieldC: address }),
  fixed_bytes: layout({
    fieldA: uint256,
    bytes4Field: fixedBytes(4),
    bytes16Field: fixedBytes(16),
    bytes10Field: fixedBytes(10),
    fieldB: uint256,
  }),
  mappings: layout({
    fieldA: uint256,
    addressMapping: mapping(address, uint256),
    uintMapping: mapping(uint64, uint256),
  }),
  mixed_slots: layout({ fieldA: uint256, fieldC: uint256 }),
  multi_slot_arrays: layout({
    dynTwoSlot: vector(
      struct({ value: uint256, timestamp: uint64, nonce: uint32, owner: address }),
    ),
    dynThreeSlot: vector(
      struct({
        value: uint256,
        timestamp: uint64,
        startTime: uint64,
        endTime: uint64,
        nonce: uint64,
        owner: address,
        active: bool,
      }),
    ),
  }),
  structs: layout({
    fieldA: uint256,
    blockData: struct({ field1: uint256, field2: uint256, field3: uint64 }),
    fieldB: uint256,
  }),
}

describeShared("the reference's test layouts", () => {
  test.each(Object.entries(layouts))('%s', (name, { fields }) => {
    expect(describeFields(fields)).toEqual(referenceLayout(name))
  })
})
