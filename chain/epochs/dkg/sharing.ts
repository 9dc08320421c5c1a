import { bytesToHex, type Hex } from '../../../protocol/bytes.js'
import { BoundedCache } from '../bounded-cache.js'
import { derive } from '../seed.js'
import { commit, encodeCommitment } from './commitment.js'
import { type Polynomial, seededPolynomial } from './polynomial.js'
import { quorum } from './quorum.js'
import type { DkgOutput } from './transcript.js'

/** A ceremony's output, with the polynomial in the clear. No real validator knows that much. */
export interface Sharing extends Omit<DkgOutput, 'polynomial' | 'shareCount'> {
  readonly secret: Polynomial
}

const publicPolynomials = new BoundedCache<readonly Hex[]>(16)

/** Shares from one trusted dealer, as a genesis has them. */
export function firstSharing(seed: string, players: readonly Hex[]): Sharing {
  const path = [seed, 'genesis', players.join()]
  return {
    summary: bytesToHex(derive(...path), 0, 32),
    secret: seededPolynomial(quorum(players.length), ...path),
    dealers: players,
    players,
    revealed: [],
  }
}

export function outputOf({ secret, ...sharing }: Sharing): DkgOutput {
  const polynomial = publicPolynomials.obtain(secret.join(), () => encodeCommitment(commit(secret)))
  return { ...sharing, polynomial, shareCount: sharing.players.length }
}

export function groupKeyOf(sharing: Sharing): Hex {
  return outputOf(sharing).polynomial[0] as Hex
}
