import { bytesToHex, emptyBytes, type Hex } from './bytes.js'
import { loadWasmKeccak } from './keccak-wasm.js'

/** For a hash that is read at once: the next hash may overwrite the bytes that this returns. */
export const borrowKeccak256: (bytes: Uint8Array) => Uint8Array = await loadWasmKeccak().catch(
  // A content security policy, for one, can switch WebAssembly off.
  async () => (await import('@noble/hashes/sha3.js')).keccak_256,
)

export function keccak256(bytes: Uint8Array): Uint8Array {
  return borrowKeccak256(bytes).slice()
}

export function keccak256Hex(bytes: Uint8Array): Hex {
  return bytesToHex(borrowKeccak256(bytes))
}

export const emptyCodeHash: Hex = keccak256Hex(emptyBytes)

/** The root of a trie with no entries: the hash of RLP's empty string. */
export const emptyTrieRoot: Hex = keccak256Hex(Uint8Array.of(0x80))
