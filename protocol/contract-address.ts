import { type Address, bigIntToBytes, bytesToHex, concatBytes, hexToBytes } from './bytes.js'
import { keccak256 } from './hash.js'
import { encodeRlp } from './rlp.js'

export function createAddress(creator: Address, nonce: bigint): Address {
  return bytesToHex(keccak256(encodeRlp([creator, nonce])), 12)
}

export function create2Address(creator: Address, salt: bigint, initCode: Uint8Array): Address {
  const parts = [hexToBytes(creator), bigIntToBytes(salt, 32), keccak256(initCode)]
  return bytesToHex(keccak256(concatBytes(Uint8Array.of(0xff), ...parts)), 12)
}
