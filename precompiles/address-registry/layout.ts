import { layout } from '../storage/layout.js'
import { mapping } from '../storage/mapping.js'
import { struct } from '../storage/struct.js'
import { address, fixedBytes, uint8 } from '../storage/values.js'

const registration = struct({ masterAddress: address, reserved: fixedBytes(11), ty: uint8 })

export const addressRegistryLayout = layout({
  data: mapping(fixedBytes(4), registration), // by master id
})
