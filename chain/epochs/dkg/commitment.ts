import { mulAddUnsafe, normalizeZ } from '@noble/curves/abstract/curve.js'
import { bls12_381 } from '@noble/curves/bls12-381.js'
import { bigIntToHex, bytesToBigInt, type Hex } from '../../../protocol/bytes.js'
import { derive } from '../seed.js'
import { combinePoints, G2, multiplesOfGenerator, type Point } from './point-sums.js'
import { abscissa, Fr, type Polynomial } from './polynomial.js'

/** A polynomial's coefficients times the generator of G2 (Feldman). */
export type Commitment = readonly Point[]

/** What one dealer sent: its commitment, and a share for the player at each index. */
interface Delivery {
  readonly commitment: Commitment
  readonly shares: readonly bigint[]
}

export function commit(polynomial: Polynomial): Commitment {
  return multiplesOfGenerator(polynomial)
}

/** Compressed points. noble's `toBytes` checks the subgroup, which costs more than `commit`. */
export function encodeCommitment(commitment: Commitment): Hex[] {
  return normalizeZ(G2, [...commitment]).map((point) => {
    const { x, y } = point.toAffine()
    const isLargerRoot = 2n * (y.c1 || y.c0) > bls12_381.fields.Fp.ORDER
    const flags = point.is0() ? 0b110n : isLargerRoot ? 0b101n : 0b100n
    return bigIntToHex((flags << 765n) | (x.c1 << 384n) | x.c0, 96)
  })
}

/**
 * The indices of the shares that do not match their commitment, for each delivery that has any.
 * One equation covers all deliveries, and is halved only where it fails.
 */
export function findBadShares<Each extends Delivery>(
  deliveries: readonly Each[],
  salt: string,
): Map<Each, number[]> {
  const [first] = deliveries
  if (!first || areAllValid(deliveries, salt)) return new Map()
  if (deliveries.length === 1) return new Map([[first, badIndices(first)]])
  const half = deliveries.length >> 1
  return new Map([
    ...findBadShares(deliveries.slice(0, half), salt),
    ...findBadShares(deliveries.slice(half), salt),
  ])
}

function badIndices({ commitment, shares }: Delivery): number[] {
  return shares.flatMap((share, index) => {
    const x = abscissa(index)
    const expected = commitment.reduceRight((sum, point) => sum.multiplyUnsafe(x).add(point))
    return expected.equals(G2.BASE.multiplyUnsafe(share)) ? [] : [index]
  })
}

/**
 * Weighs each dealer and each player at random. The dealers' weights set the cost, and have 32
 * bits: enough against injected faults, which do not adapt to them.
 */
function areAllValid(deliveries: readonly Delivery[], salt: string): boolean {
  const weight = (role: string, index: number): bigint =>
    bytesToBigInt(derive(salt, role, index), 0, 4) + 1n
  const dealerWeights = deliveries.map((_, dealer) => weight('dealer', dealer))
  const playerWeights = deliveries[0]?.shares.map((_, player) => weight('player', player)) ?? []
  const powers = [...(deliveries[0]?.commitment.keys() ?? [])]

  const points = powers.map((power) => {
    const column = deliveries.map(({ commitment }) => commitment[power] ?? G2.ZERO)
    return combinePoints(column, dealerWeights)
  })
  const scalars = powers.map((power) =>
    dot(
      playerWeights,
      playerWeights.map((_, player) => abscissa(player) ** BigInt(power)),
    ),
  )
  const share = dot(
    dealerWeights,
    deliveries.map(({ shares }) => dot(playerWeights, shares)),
  )
  return mulAddUnsafe(G2, points, scalars).equals(G2.BASE.multiplyUnsafe(share))
}

function dot(weights: readonly bigint[], values: readonly bigint[]): bigint {
  return Fr.create(weights.reduce((sum, weight, at) => sum + weight * (values[at] ?? 0n), 0n))
}
