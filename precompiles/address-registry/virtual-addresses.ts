import {
  addressRegistryAddress,
  decodeVirtualAddress,
  isValidVirtualMaster,
  isVirtualAddress,
} from '../../protocol/addresses.js'
import {
  type Address,
  bigIntToHex,
  concatBytes,
  type Hex,
  hexToBytes,
  zeroAddress,
} from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import type { CallContext } from '../context.js'
import { addressRegistryInterface } from './abi.js'
import { addressRegistryLayout } from './layout.js'

const { errors, events } = addressRegistryInterface

/** The hash of caller and salt must begin with four zero bytes. The next four are the id. */
export function registerVirtualMaster(context: CallContext, salt: Hex): Hex {
  const masterAddress = context.sender
  if (!isValidVirtualMaster(masterAddress)) throw errors.InvalidMasterAddress()
  // The node does not charge for this hash.
  const hash = keccak256Hex(concatBytes(hexToBytes(masterAddress), hexToBytes(salt)))
  if (!hash.startsWith('0x00000000')) throw errors.ProofOfWorkFailed()
  const masterId: Hex = `0x${hash.slice(10, 18)}`

  const master = getMaster(context, masterId)
  if (master !== zeroAddress) throw errors.MasterIdCollision({ master })
  const { data } = addressRegistryLayout.bind(context, addressRegistryAddress)
  data.at(masterId).write({ masterAddress, reserved: bigIntToHex(0, 11), ty: 0 })
  context.emit(addressRegistryAddress, events.MasterRegistered({ masterId, masterAddress }))
  return masterId
}

/** The zero address if the id is free. */
export function getMaster(context: CallContext, masterId: Hex): Address {
  const { data } = addressRegistryLayout.bind(context, addressRegistryAddress)
  return data.at(masterId).masterAddress.read()
}

/** The zero address for an address that is not virtual, or whose master is not registered. */
export function resolveVirtualAddress(context: CallContext, address: Address): Address {
  const parts = decodeVirtualAddress(address)
  return parts ? getMaster(context, parts.masterId) : zeroAddress
}

/** The account that a payment to `to` credits. */
export function resolveRecipient(context: CallContext, to: Address): Address {
  if (!context.rules.hasVirtualAddresses || !isVirtualAddress(to)) return to
  const master = resolveVirtualAddress(context, to)
  if (master === zeroAddress) throw errors.VirtualAddressUnregistered()
  return master
}
