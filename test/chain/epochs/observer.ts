import { bls12_381 } from '@noble/curves/bls12-381.js'
import { bytesToBigInt, bytesToHex, type Hex } from '../../../protocol/bytes.js'

// Reads ceremonies from headers alone, with noble's plain operations and none of the manager's.

export const G2 = bls12_381.G2.Point
const { Fr } = bls12_381.fields
type Point = typeof G2.BASE

export const pointOf = (hex: Hex) => G2.fromHex(hex.slice(2))

/** For sets of fewer than 128, whose counts take one byte. */
export function readLog(bytes: Uint8Array) {
  let at = 0
  const take = (size: number) => {
    at += size
    return bytes.subarray(at - size, at)
  }
  const list = <Item>(read: () => Item) => Array.from({ length: take(1)[0]! }, read)
  const dealer = bytesToHex(take(32))
  const commitment = list(() => bytesToHex(take(96)))
  const commitmentBytes = bytes.subarray(32, at)
  const results =
    take(1)[0] === 1
      ? undefined
      : list(() => {
          const player = bytesToHex(take(32))
          return take(1)[0] === 0
            ? { player, ack: bytesToHex(take(64)) }
            : { player, share: bytesToBigInt(take(32)) }
        })
  const body = bytes.subarray(32, at)
  const signature = bytesToHex(take(64))
  if (at !== bytes.length) throw new Error(`a log of ${at} bytes lies in ${bytes.length}`)
  return { dealer, commitment, commitmentBytes, results, body, signature }
}

/** The public share of the player at `index`. */
export function evaluate(polynomial: readonly Hex[], index: number): Point {
  return polynomial
    .map((point, power) => pointOf(point).multiplyUnsafe(BigInt(index + 1) ** BigInt(power)))
    .reduce((sum, term) => sum.add(term))
}

export function interpolate(points: readonly { index: number; point: Point }[]): Point {
  const weight = (index: number) =>
    points
      .filter((other) => other.index !== index)
      .map((other) => Fr.div(BigInt(other.index + 1), Fr.create(BigInt(other.index - index))))
      .reduce((product, factor) => Fr.mul(product, factor), 1n)
  return points
    .map(({ index, point }) => point.multiplyUnsafe(weight(index)))
    .reduce((sum, term) => sum.add(term))
}
