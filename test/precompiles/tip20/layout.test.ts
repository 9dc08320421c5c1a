import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { tip20Layout } from '../../../precompiles/tip20/layout.js'
import { describeShared, sharedPath } from '../../support/shared.js'

describeShared('TIP-20 layout', () => {
  test('has the names, slots and offsets that solc gives the Solidity token', () => {
    const file = readFileSync(sharedPath('tempo-reference/layouts/tip20.layout.json'), 'utf8')
    const [contract] = Object.values<any>(JSON.parse(file).contracts)

    expect(tip20Layout.fields.map(({ name, slot, offset }) => [name, slot, offset])).toEqual(
      contract['storage-layout'].storage.map(({ label, slot, offset }: any) => [
        label,
        Number(slot),
        offset,
      ]),
    )
  })
})
