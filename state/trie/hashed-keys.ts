import { type Address, hexToBytes, maxUint256, writeWord } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { borrowKeccak256 } from '../../protocol/hash.js'
import { rememberingRecent, rememberingRecentWords } from '../../protocol/recent.js'
import { bytesToPath, type Path } from './path.js'

const word = new Uint8Array(32)

export const accountKey: (address: Address) => Path = rememberingRecent((address: Address) => {
  const bytes = hexToBytes(address)
  if (bytes.length !== 20) throw new InputError(`${address} is not an address of 20 bytes`)
  return bytesToPath(borrowKeccak256(bytes))
})

export const slotKey: (slot: bigint) => Path = rememberingRecentWords((slot) => {
  if (slot < 0n || slot > maxUint256) throw new InputError(`slot ${slot} does not fit 256 bits`)
  writeWord(word, 0, slot)
  return bytesToPath(borrowKeccak256(word))
})
