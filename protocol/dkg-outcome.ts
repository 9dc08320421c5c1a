import {
  bigIntToBytes,
  bytesToBigInt,
  bytesToHex,
  concatBytes,
  type Hex,
  hexToBytes,
  maxUint64,
} from './bytes.js'
import { isEd25519PublicKey } from './ed25519.js'
import { DecodingError, InputError } from './errors.js'
import { decodeVarint, encodeVarint } from './varint.js'

/**
 * What a key generation ceremony produced, as the genesis and the last block of each epoch carry
 * it in `extraData`. Its sets hold Ed25519 public keys in ascending order.
 */
export interface DkgOutcome {
  /** The epoch that the outcome governs: the one after its block's, or 0 in the genesis. */
  readonly epoch: bigint
  /** The hash of the ceremony's parameters. */
  readonly summary: Hex
  readonly shareCount: number
  /** Compressed G2 points. Their number is the threshold, and the first is the group's key. */
  readonly polynomial: readonly Hex[]
  /** Whose logs the outcome was built from. */
  readonly dealers: readonly Hex[]
  /** Who holds shares: the committee of `epoch`. */
  readonly players: readonly Hex[]
  /** The players whose shares became public. */
  readonly revealed: readonly Hex[]
  /** Who is dealt shares during `epoch`. */
  readonly nextPlayers: readonly Hex[]
  /** Whether the ceremony during `epoch` makes a new group key instead of resharing this one. */
  readonly isNextFullDkg: boolean
}

const maxParticipants = 0xffff
const hashSize = 32
const keySize = 32
const pointSize = 96
/** Share i is the polynomial's value at i + 1. Tempo accepts no other mode. */
const sharingMode = 0

class Reader {
  readonly #bytes: Uint8Array
  #position = 0

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes
  }

  varint(field: string): bigint {
    const { value, end } = decodeVarint(this.#bytes, this.#position, `DKG outcome: ${field}`)
    this.#position = end
    return value
  }

  integer(field: string, size: number): number {
    return Number(bytesToBigInt(this.#take(field, size)))
  }

  hex(field: string, size: number): Hex {
    return bytesToHex(this.#take(field, size))
  }

  list(field: string, itemSize: number): Hex[] {
    const length = Number(this.varint(`the length of ${field}`))
    const items = this.#take(field, length * itemSize)
    return Array.from({ length }, (_, index) =>
      bytesToHex(items, index * itemSize, (index + 1) * itemSize),
    )
  }

  #take(field: string, size: number): Uint8Array {
    const start = this.#position
    if (size > this.#bytes.length - start) throw malformed(`${field} is cut short`)
    this.#position += size
    return this.#bytes.subarray(start, start + size)
  }
}

/**
 * Bytes after the outcome are ignored, as the node ignores them. Unlike the node, this does not
 * check that the polynomial's points are in G2, which would bring BLS12-381 into block execution.
 */
export function decodeDkgOutcome(extraData: Uint8Array): DkgOutcome {
  const reader = new Reader(extraData)
  const epoch = reader.varint('epoch')
  const summary = reader.hex('summary', hashSize)
  const mode = reader.integer('the sharing mode', 1)
  if (mode !== sharingMode) throw malformed(`sharing mode ${mode} is unknown`)
  const sharing = {
    shareCount: reader.integer('shareCount', 4),
    polynomial: reader.list('polynomial', pointSize),
    dealers: reader.list('dealers', keySize),
    players: reader.list('players', keySize),
    revealed: reader.list('revealed', keySize),
  }
  const nextPlayers = reader.list('nextPlayers', keySize)
  const flag = reader.integer('isNextFullDkg', 1)
  if (flag > 1) throw malformed(`isNextFullDkg is ${flag}, not 0 or 1`)

  const outcome = { epoch, summary, ...sharing, nextPlayers, isNextFullDkg: flag === 1 }
  const fault = faultOf(outcome)
  if (fault) throw malformed(fault)
  return outcome
}

/** Refuses an outcome that `decodeDkgOutcome` would not read back. */
export function encodeDkgOutcome(outcome: DkgOutcome): Uint8Array {
  const fault = faultOf(outcome)
  if (fault) throw new InputError(`DKG outcome: ${fault}`)
  const { polynomial, dealers, players, revealed, nextPlayers } = outcome
  return concatBytes(
    encodeVarint(outcome.epoch),
    hexToBytes(outcome.summary),
    Uint8Array.of(sharingMode),
    bigIntToBytes(BigInt(outcome.shareCount), 4),
    ...[polynomial, dealers, players, revealed, nextPlayers].map(encodeList),
    Uint8Array.of(outcome.isNextFullDkg ? 1 : 0),
  )
}

export function encodeList(items: readonly Hex[]): Uint8Array {
  const joined = items.map((item) => item.slice(2)).join('')
  return concatBytes(encodeVarint(items.length), hexToBytes(`0x${joined}`))
}

function malformed(fault: string): DecodingError {
  return new DecodingError(`DKG outcome: ${fault}`)
}

function faultOf(outcome: DkgOutcome): string | undefined {
  const { epoch, polynomial, dealers, players, revealed, nextPlayers } = outcome
  if (epoch < 0n || epoch > maxUint64) return `epoch ${epoch} does not fit 64 bits`
  return (
    sizeFault('summary', [outcome.summary], hashSize) ??
    countFault('shareCount', outcome.shareCount, 1) ??
    countFault('the length of polynomial', polynomial.length, 1) ??
    sizeFault('a point of polynomial', polynomial, pointSize) ??
    setFault('dealers', dealers, 1) ??
    setFault('players', players, 1) ??
    setFault('revealed', revealed, 0) ??
    setFault('nextPlayers', nextPlayers, 1) ??
    curveFault([...dealers, ...players, ...revealed, ...nextPlayers])
  )
}

function countFault(field: string, count: number, least: number): string | undefined {
  if (Number.isInteger(count) && count >= least && count <= maxParticipants) return undefined
  return `${field} is ${count}, not ${least} to ${maxParticipants}`
}

function sizeFault(field: string, items: readonly Hex[], size: number): string | undefined {
  const pattern = new RegExp(`^0x[0-9a-f]{${2 * size}}$`)
  if (items.every((item) => pattern.test(item))) return undefined
  return `${field} is not ${size} bytes of lower-case hex`
}

function setFault(field: string, keys: readonly Hex[], least: number): string | undefined {
  const ascends = keys.every((key, index) => (keys[index - 1] ?? '') < key)
  return (
    countFault(`the length of ${field}`, keys.length, least) ??
    sizeFault(`a key of ${field}`, keys, keySize) ??
    (ascends ? undefined : `${field} is not in strictly ascending order`)
  )
}

/** The sets mostly repeat one another, and each check costs a square root. */
function curveFault(keys: readonly Hex[]): string | undefined {
  const invalid = [...new Set(keys)].find((key) => !isEd25519PublicKey(key))
  return invalid && `${invalid} is not an Ed25519 public key`
}
