import { type Address, utf8ToBytes } from '../../../protocol/bytes.js'
import { keccak256Hex } from '../../../protocol/hash.js'

/** EIP-55's mixed case, which the node uses in texts. Its fields are in lower case. */
export function checksummed(address: string): Address {
  const digits = address.slice(2)
  const hash = keccak256Hex(utf8ToBytes(digits)).slice(2)
  const cased = Array.from(digits, (digit, index) =>
    hash.charAt(index) >= '8' ? digit.toUpperCase() : digit,
  )
  return `0x${cased.join('')}`
}
