import type { Hex } from '../../../protocol/bytes.js'
import type { Rules } from '../../../protocol/rules.js'
import { type Commitment, commit, encodeCommitment, findBadShares } from './commitment.js'
import { encodeDealerLog, isVoidLog, type Signer } from './dealer-log.js'
import {
  Fr,
  type Polynomial,
  recoveryWeight,
  seededPolynomial,
  shareAt,
  weightedSum,
} from './polynomial.js'
import { maxFaults, quorum } from './quorum.js'
import { outputOf, type Sharing } from './sharing.js'
import { roundSummary } from './transcript.js'

interface CeremonyParameters {
  readonly rules: Rules
  readonly epoch: number
  /** Its players are the dealers. */
  readonly sharing: Sharing
  readonly players: readonly Hex[]
  readonly isRotation: boolean
}

/** How the participants behave while shares are exchanged. */
export interface Conduct {
  deals(dealer: Hex): boolean
  corrupts(dealer: Hex, player: Hex): boolean
  answers(player: Hex, dealer: Hex): boolean
}

/** For each dealer, the players whose acknowledgement it lacks. */
export type Unacknowledged = ReadonlyMap<Hex, readonly Hex[]>

/** One epoch's ceremony, for all participants at once. All that it keeps can be derived again. */
export class Ceremony {
  readonly #seed: string
  readonly #parameters: CeremonyParameters
  readonly #summary: Hex
  readonly #commitments = new Map<Hex, Commitment>()

  constructor(seed: string, parameters: CeremonyParameters) {
    const { rules, epoch, sharing, players, isRotation } = parameters
    const previous = isRotation ? undefined : outputOf(sharing)
    this.#seed = seed
    this.#parameters = parameters
    this.#summary = roundSummary(rules, { epoch, previous, dealers: sharing.players, players })
  }

  /** Dealers send shares, and players acknowledge those that match the dealer's commitment. */
  exchange(conduct: Conduct): Unacknowledged {
    const { sharing, players } = this.#parameters
    const dealers = sharing.players.filter((dealer) => conduct.deals(dealer))
    const deliveries = dealers.map((dealer) => {
      const polynomial = this.#polynomial(dealer)
      const shares = players.map((player, index) =>
        Fr.add(shareAt(polynomial, index), conduct.corrupts(dealer, player) ? 1n : 0n),
      )
      return { dealer, commitment: this.#commitment(dealer), shares }
    })
    const badShares = findBadShares(deliveries, this.#summary)
    return new Map(
      deliveries.map((delivery) => {
        const isMissing = (player: Hex, index: number): boolean =>
          badShares.get(delivery)?.includes(index) || !conduct.answers(player, delivery.dealer)
        return [delivery.dealer, players.filter(isMissing)]
      }),
    )
  }

  signedLog(dealer: Hex, unacknowledged: readonly Hex[], sign: Signer): Uint8Array {
    const { players } = this.#parameters
    const polynomial = this.#polynomial(dealer)
    const reveals = new Map(
      unacknowledged.map((player) => [player, shareAt(polynomial, players.indexOf(player))]),
    )
    const commitment = encodeCommitment(this.#commitment(dealer))
    return encodeDealerLog(this.#summary, { dealer, commitment, players, reveals }, sign)
  }

  /** The sharing that the first quorum of valid logs gives, or undefined if there are too few. */
  conclude(logs: Unacknowledged): Sharing | undefined {
    const { sharing, players, isRotation } = this.#parameters
    const required = quorum(sharing.players.length)
    const isValid = (dealer: Hex): boolean => {
      const reveals = logs.get(dealer)
      return reveals !== undefined && !isVoidLog(players.length, reveals.length)
    }
    const dealers = sharing.players.filter(isValid).slice(0, required)
    if (dealers.length < required) return undefined

    const indices = dealers.map((dealer) => sharing.players.indexOf(dealer))
    const weightOf = (dealer: Hex): bigint =>
      isRotation ? 1n : recoveryWeight(sharing.players.indexOf(dealer), indices)
    const secret = weightedSum(dealers.map((each) => [weightOf(each), this.#polynomial(each)]))
    const revealsOf = (player: Hex): number =>
      dealers.filter((dealer) => logs.get(dealer)?.includes(player)).length
    const revealed = players.filter((player) => revealsOf(player) >= this.#exposingReveals())
    return { summary: this.#summary, secret, dealers, players, revealed }
  }

  /** How many dealers must reveal a player's share for its final share to count as public. */
  #exposingReveals(): number {
    const { rules, sharing, players } = this.#parameters
    const dealers = sharing.players.length
    return rules.countsRevealsByDealers
      ? quorum(dealers) - maxFaults(dealers)
      : maxFaults(players.length) + 1
  }

  /** In a reshare a dealer's secret is its present share, which is what keeps the group key. */
  #polynomial(dealer: Hex): Polynomial {
    const { sharing, players, isRotation } = this.#parameters
    const random = seededPolynomial(quorum(players.length), this.#seed, this.#summary, dealer)
    if (isRotation) return random
    return random.with(0, shareAt(sharing.secret, sharing.players.indexOf(dealer)))
  }

  #commitment(dealer: Hex): Commitment {
    const commitment = this.#commitments.get(dealer) ?? commit(this.#polynomial(dealer))
    this.#commitments.set(dealer, commitment)
    return commitment
  }
}
