import { keccak_256 } from '@noble/hashes/sha3.js'
import { createKeccak } from 'hash-wasm'
import { bytesToHex, emptyBytes, type Hex } from './bytes.js'

/** Absent where WebAssembly is switched off, for instance by a content security policy. */
const wasmHasher = await createKeccak(256).catch(() => undefined)

export const keccak256: (bytes: Uint8Array) => Uint8Array = wasmHasher
  ? (bytes) => wasmHasher.init().update(bytes).digest('binary')
  : keccak_256

export function keccak256Hex(bytes: Uint8Array): Hex {
  return bytesToHex(keccak256(bytes))
}

export const emptyCodeHash: Hex = keccak256Hex(emptyBytes)

/** The root of a trie with no entries: the hash of RLP's empty string. */
export const emptyTrieRoot: Hex = keccak256Hex(Uint8Array.of(0x80))
