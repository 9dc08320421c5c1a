import { readFileSync } from 'node:fs'
import type { PlacedField } from '../../../precompiles/storage/struct.js'
import { sharedPath } from '../../support/shared.js'

/** Our fields in the form of `describeSolcLayout`. */
export function describeFields(fields: readonly PlacedField[]): unknown[] {
  return fields.map(({ name, slot, offset, type }) => {
    let element: any = type
    while (element.elements) element = element.elements.type
    const members = element.fields && describeFields(element.fields)
    return { name, slot, offset, label: type.label, bytes: type.bytes, members }
  })
}

/** solc's `storageLayout`, followed into structs and arrays of them. Our types have no names. */
export function describeSolcLayout({ storage, types }: any): unknown[] {
  return storage.map(({ label: name, slot, offset, type: id }: any) => {
    let element = types[id]
    while (element.base) element = types[element.base]
    return {
      name,
      slot: Number(slot),
      offset,
      label: types[id].label.replace(/(struct|enum) [\w.]+/g, '$1'),
      bytes: Number(types[id].numberOfBytes),
      members: element.members && describeSolcLayout({ storage: element.members, types }),
    }
  })
}

export function referenceLayout(name: string): unknown[] {
  const path = sharedPath('tempo-reference', 'layouts', `${name}.layout.json`)
  const [contract] = Object.values<any>(JSON.parse(readFileSync(path, 'utf8')).contracts)
  return describeSolcLayout(contract['storage-layout'])
}
