import { bls12_381 } from '@noble/curves/bls12-381.js'
import { describe, expect, test } from 'vitest'
import { commit, encodeCommitment, findBadShares } from '../../../chain/epochs/dkg/commitment.js'
import { dealerLogSize, encodeDealerLog } from '../../../chain/epochs/dkg/dealer-log.js'
import { combinePoints, multiplesOfGenerator } from '../../../chain/epochs/dkg/point-sums.js'
import { Fr, seededPolynomial, shareAt } from '../../../chain/epochs/dkg/polynomial.js'
import { maxFaults, quorum } from '../../../chain/epochs/dkg/quorum.js'
import { combineSignatures, signBls, verifyBls } from '../../../chain/epochs/dkg/threshold.js'
import { logsFit } from '../../../chain/epochs/extra-data.js'
import { bigIntToHex, bytesToHex, type Hex, zeroHash } from '../../../protocol/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { G2 } from './observer.js'

test.each([
  [1, 0, 1],
  [3, 0, 3],
  [4, 1, 3],
  [6, 1, 5],
  [7, 2, 5],
  [100, 33, 67],
])('of %i validators %i may be faulty, and %i are a quorum', (size, faults, needed) => {
  expect([maxFaults(size), quorum(size)]).toEqual([faults, needed])
})

describe('sums in bulk', () => {
  test("give noble's multiples of the generator", () => {
    const scalars = [0n, 1n, 255n, 256n, Fr.neg(1n), ...seededPolynomial(11, 'multiples')]

    expect(multiplesOfGenerator(scalars).map((point) => point.toAffine())).toEqual(
      scalars.map((scalar) => G2.BASE.multiplyUnsafe(scalar).toAffine()),
    )
  })

  test('cope with equal, opposite and zero points', () => {
    const logarithms = [5n, 5n, 7n, Fr.neg(7n), 0n, ...seededPolynomial(11, 'points')]
    const weights = logarithms.map((_, index) => (index < 5 ? 3n : BigInt(index) ** 7n))
    const total = logarithms.reduce((sum, each, index) => sum + each * weights[index]!, 0n)
    const points = logarithms.map((each) => G2.BASE.multiplyUnsafe(each))

    expect(combinePoints(points, weights).equals(G2.BASE.multiply(Fr.create(total)))).toBe(true)
  })
})

describe('commitments', () => {
  test('are encoded as noble encodes points', () => {
    const scalars = [0n, 1n, Fr.neg(1n), ...seededPolynomial(5, 'encoding')]

    expect(encodeCommitment(commit(scalars))).toEqual(
      scalars.map((scalar) => bytesToHex(G2.BASE.multiplyUnsafe(scalar).toBytes())),
    )
  })

  test.each<{ name: string; errors: Record<string, bigint>; bad: Record<number, number[]> }>([
    { name: 'none', errors: {}, bad: {} },
    { name: 'one', errors: { '2,3': 1n }, bad: { 2: [3] } },
    { name: 'two that cancel in a dealer', errors: { '0,0': 1n, '0,1': -1n }, bad: { 0: [0, 1] } },
    {
      name: 'two that cancel in a player',
      errors: { '0,2': 1n, '1,2': -1n },
      bad: { 0: [2], 1: [2] },
    },
  ])('single out the bad shares: $name', ({ errors, bad }) => {
    const deliveries = [0, 1, 2].map((dealer) => {
      const polynomial = seededPolynomial(3, `dealer ${dealer}`)
      const shares = [0, 1, 2, 3].map((player) =>
        Fr.create(shareAt(polynomial, player) + (errors[`${dealer},${player}`] ?? 0n)),
      )
      return { dealer, commitment: commit(polynomial), shares }
    })

    const found = [...findBadShares(deliveries, 'salt')]

    expect(Object.fromEntries(found.map(([{ dealer }, players]) => [dealer, players]))).toEqual(bad)
  })
})

describe('threshold signatures', () => {
  const message = { namespace: 'TEMPO', message: Uint8Array.of(1, 2, 3) }
  const secret = seededPolynomial(5, 'five of seven')
  const groupKey = () => bytesToHex(G2.BASE.multiply(secret[0]!).toBytes())
  const signedBy = (...indices: number[]) =>
    combineSignatures(
      indices.map((index) => ({ index, signature: signBls(shareAt(secret, index), message) })),
    )

  test("any threshold of shares gives the secret's own BLS signature", () => {
    const { shortSignatures } = bls12_381
    const payload = Uint8Array.of(5, ...new TextEncoder().encode('TEMPO'), 1, 2, 3)
    const hashed = shortSignatures.hash(payload, 'BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_POP_')
    const expected = bytesToHex(shortSignatures.sign(hashed, Fr.toBytes(secret[0]!)).toBytes())

    expect(signedBy(0, 1, 2, 3, 4)).toBe(expected)
    expect(signedBy(6, 2, 5, 0, 3)).toBe(expected)
    expect(verifyBls(groupKey(), message, expected)).toBe(true)
  })

  test('one share fewer does not sign', () => {
    expect(verifyBls(groupKey(), message, signedBy(0, 1, 2, 3))).toBe(false)
  })

  test('a repeated share, no share and bytes that are no point are refused', () => {
    expect(() => signedBy(1, 1)).toThrow('share 1 signed twice')
    expect(() => signedBy()).toThrow(InputError)
    expect(() => verifyBls(groupKey(), message, '0x12')).toThrow('not a point of G1')
  })
})

describe('a dealer log', () => {
  test.each([
    { players: 4, reveals: 0, size: 32 + 1 + 3 * 96 + 2 + 4 * 97 + 64 },
    { players: 4, reveals: 1, size: 32 + 1 + 3 * 96 + 2 + 3 * 97 + 65 + 64 },
    { players: 4, reveals: 2, size: 32 + 1 + 3 * 96 + 1 + 64 },
    { players: 200, reveals: 0, size: 32 + 2 + 134 * 96 + 3 + 200 * 97 + 64 },
  ])('for $players players with $reveals reveals has $size bytes', (row) => {
    const players = Array.from({ length: row.players }, (_, index) => bigIntToHex(index, 32))
    const log = {
      dealer: zeroHash,
      commitment: Array<Hex>(quorum(row.players)).fill(bigIntToHex(0, 96)),
      players,
      reveals: new Map(players.slice(0, row.reveals).map((player) => [player, 1n])),
    }

    expect(encodeDealerLog(zeroHash, log, () => bigIntToHex(0, 64))).toHaveLength(row.size)
    expect(dealerLogSize(row.players, row.reveals)).toBe(row.size)
  })

  test('fits 10 KiB for up to 62 players', () => {
    expect([logsFit(62), logsFit(63)]).toEqual([true, false])
  })
})
