import { type Address, hexToBytes, maxUint256, writeWord } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import { keccak256 } from '../../protocol/hash.js'
import { bytesToPath, type Path } from './path.js'

/** Enough for a full block, whose keys are hashed when read and needed again when written. */
const maxRememberedKeys = 16_384
const word = new Uint8Array(32)

export const accountKey: (address: Address) => Path = remembering((address: Address) => {
  const bytes = hexToBytes(address)
  if (bytes.length !== 20) throw new InputError(`${address} is not an address of 20 bytes`)
  return bytesToPath(keccak256(bytes))
})

export const slotKey: (slot: bigint) => Path = remembering((slot: bigint) => {
  if (slot < 0n || slot > maxUint256) throw new InputError(`slot ${slot} does not fit 256 bits`)
  writeWord(word, 0, slot)
  return bytesToPath(keccak256(word))
})

function remembering<Preimage>(hash: (preimage: Preimage) => Path): (preimage: Preimage) => Path {
  const keys = new Map<Preimage, Path>()
  return (preimage) => {
    let key = keys.get(preimage)
    if (key === undefined) {
      key = hash(preimage)
      if (keys.size === maxRememberedKeys) keys.clear()
      keys.set(preimage, key)
    }
    return key
  }
}
