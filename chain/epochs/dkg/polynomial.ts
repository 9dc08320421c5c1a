import { bls12_381 } from '@noble/curves/bls12-381.js'
import { bytesToBigInt } from '../../../protocol/bytes.js'
import { derive } from '../seed.js'

export const { Fr } = bls12_381.fields

/** Coefficients in the scalar field, from the constant up. The constant is the shared secret. */
export type Polynomial = readonly bigint[]

export function seededPolynomial(length: number, ...path: readonly string[]): Polynomial {
  return Array.from({ length }, (_, power) => Fr.create(bytesToBigInt(derive(...path, power))))
}

/** Zero would give the secret away, so the player at index i holds the value at i + 1. */
export function abscissa(index: number): bigint {
  return BigInt(index + 1)
}

export function shareAt(polynomial: Polynomial, index: number): bigint {
  const x = abscissa(index)
  return Fr.create(polynomial.reduceRight((sum, coefficient) => sum * x + coefficient, 0n))
}

/** The Lagrange weight that takes the share at `index`, as one of `indices`, to the secret. */
export function recoveryWeight(index: number, indices: readonly number[]): bigint {
  let [numerator, denominator] = [1n, 1n]
  for (const other of indices) {
    if (other === index) continue
    numerator *= abscissa(other)
    denominator *= abscissa(other) - abscissa(index)
  }
  return Fr.div(Fr.create(numerator), Fr.create(denominator))
}

export function weightedSum(terms: readonly (readonly [bigint, Polynomial])[]): Polynomial {
  const sum: bigint[] = []
  for (const [weight, polynomial] of terms) {
    for (const [power, coefficient] of polynomial.entries()) {
      sum[power] = Fr.create((sum[power] ?? 0n) + weight * coefficient)
    }
  }
  return sum
}
