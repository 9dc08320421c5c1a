import { sha512 } from '@noble/hashes/sha2.js'
import { utf8ToBytes } from '../../protocol/bytes.js'

export const defaultSeed = 'tempo-sim'

/** 64 bytes that follow from the path alone. Anyone who knows the seed knows them. */
export function derive(...path: readonly (string | number)[]): Uint8Array {
  return sha512(utf8ToBytes(JSON.stringify(path)))
}
