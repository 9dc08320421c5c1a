import { mulAddUnsafe, normalizeZ } from '@noble/curves/abstract/curve.js'
import { bls12_381 } from '@noble/curves/bls12-381.js'

// A large ceremony is thousands of independent sums in G2. Affine additions that share one field
// inversion cost less than half of noble's projective ones. None of it runs in constant time, and
// need not: every secret follows from a seed that is no secret.

export const G2 = bls12_381.G2.Point
export type Point = typeof G2.BASE

const { Fp2 } = bls12_381.fields
type Affine = ReturnType<Point['toAffine']>

/** Below this many points, noble's own methods are quicker than setting up. */
const bulkSize = 12
const scalarBytes = 32
let generatorTable: Affine[][] | undefined

export function multiplesOfGenerator(scalars: readonly bigint[]): Point[] {
  if (scalars.length < bulkSize) return scalars.map((scalar) => G2.BASE.multiplyUnsafe(scalar))
  generatorTable ??= tabulateGenerator()
  const table = generatorTable
  const termsOf = (scalar: bigint): Affine[] =>
    table.flatMap((row, place) => row[Number((scalar >> BigInt(8 * place)) & 0xffn) - 1] ?? [])
  return sumEach(scalars.map(termsOf))
}

/** A multi-scalar multiplication for short weights: one sum for each of their bits. */
export function combinePoints(points: readonly Point[], weights: readonly bigint[]): Point {
  if (points.length < bulkSize) return mulAddUnsafe(G2, [...points], [...weights])
  const affine = points.map((point) => (point.is0() ? undefined : point.toAffine()))
  const bits = Math.max(...weights.map((weight) => weight.toString(2).length))
  const lists = Array.from({ length: bits }, (_, bit) =>
    weights.flatMap((weight, index) => ((weight >> BigInt(bit)) & 1n ? (affine[index] ?? []) : [])),
  )
  return sumEach(lists).reduceRight((total, sum) => total.double().add(sum))
}

/** Row p holds the generator times 256^p, times each of 1 to 255. */
function tabulateGenerator(): Affine[][] {
  let unit = G2.BASE
  return Array.from({ length: scalarBytes }, () => {
    const row: Point[] = []
    let multiple = unit
    for (; row.length < 0xff; multiple = multiple.add(unit)) row.push(multiple)
    unit = multiple
    return normalizeZ(G2, row).map((point) => point.toAffine())
  })
}

/** Adds neighbours in every list at once, until one point is left of each. */
function sumEach(lists: readonly (readonly Affine[])[]): Point[] {
  let remaining = lists
  while (remaining.some((list) => list.length > 1)) {
    const pairs = remaining.map(pairsOf)
    const runs = pairs.flat().map(([left, right]) => Fp2.sub(right.x, left.x))
    const inverses = Fp2.invertBatch(runs).values()
    remaining = remaining.map((list, index) => {
      const sums = (pairs[index] ?? []).flatMap((pair) => addPair(pair, inverses.next().value))
      return list.length % 2 === 0 ? sums : sums.concat(list.slice(-1))
    })
  }
  return remaining.map(([sum]) => (sum ? G2.fromAffine(sum) : G2.ZERO))
}

function pairsOf(list: readonly Affine[]): [Affine, Affine][] {
  return Array.from(
    { length: list.length >> 1 },
    (_, pair) => list.slice(2 * pair, 2 * pair + 2) as [Affine, Affine],
  )
}

/** `inverse` is that of the difference in x. A sum at infinity is left out. */
function addPair([left, right]: [Affine, Affine], inverse: Affine['x'] | undefined): Affine | [] {
  if (!inverse || Fp2.is0(inverse)) {
    return Fp2.eql(left.y, right.y) ? G2.fromAffine(left).double().toAffine() : []
  }
  const slope = Fp2.mul(Fp2.sub(right.y, left.y), inverse)
  const x = Fp2.sub(Fp2.sub(Fp2.sqr(slope), left.x), right.x)
  return { x, y: Fp2.sub(Fp2.mul(slope, Fp2.sub(left.x, x)), left.y) }
}
