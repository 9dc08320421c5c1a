import { VirtualAddress } from 'ox/tempo'
import { expect, test } from 'vitest'
import {
  decodeVirtualAddress,
  encodeVirtualAddress,
  isValidVirtualMaster,
  multicall3Address,
  ousdAddress,
  tip20FactoryAddress,
  zonePortalId,
  zonePortalImplementationAddress,
} from '../../protocol/addresses.js'
import { zeroAddress } from '../../protocol/bytes.js'

const parts = { masterId: '0x01020304', userTag: '0x0a0b0c0d0e0f' } as const
const virtual = VirtualAddress.from(parts).toLowerCase() as `0x${string}`

test('virtual addresses are laid out as in ox', () => {
  expect(encodeVirtualAddress(parts)).toBe(virtual)
  expect(decodeVirtualAddress(virtual)).toEqual(parts)
  expect(decodeVirtualAddress(multicall3Address)).toBeUndefined()
})

test.each([
  [zeroAddress, false],
  [virtual, false],
  [ousdAddress, false],
  [tip20FactoryAddress, true],
])('%s as a virtual master: %s', (address, isValid) => {
  expect(isValidVirtualMaster(address)).toBe(isValid)
})

test.each([
  ['0x5ad0000000000000000000000000000000000102', 258n],
  ['0x5ad0000000000000000000000000000000000000', undefined],
  [zonePortalImplementationAddress, undefined],
] as const)('%s is the portal of zone %s', (address, id) => {
  expect(zonePortalId(address)).toBe(id)
})
