import { sha256 } from '@noble/hashes/sha2.js'
import { bytesToBigInt, concatBytes, type Hex, hexToBytes } from '../../protocol/bytes.js'
import type { Rules } from '../../protocol/rules.js'
import { encodeVarint } from '../../protocol/varint.js'
import type { Sharing } from './dkg/sharing.js'
import { signBls } from './dkg/threshold.js'

export const elections = ['roundRobin', 'random'] as const
export type Election = (typeof elections)[number]

interface Term {
  readonly rules: Rules
  readonly epoch: number
  readonly sharing: Sharing
}

/** Who may propose in a view. The first has no seed before it, and always goes by turn. */
export function leaderOf(election: Election, term: Term, view: number): Hex {
  const { players } = term.sharing
  const byTurn = election === 'roundRobin' || view === 1
  const lot = byTurn ? BigInt(term.epoch + view) : drawLot(term, view - 1)
  return players[Number(lot % BigInt(players.length))] as Hex
}

/** A view's seed is the group's signature of it, which is the same whichever quorum signs. */
function drawLot({ rules, epoch, sharing }: Term, view: number): bigint {
  const [groupSecret = 0n] = sharing.secret
  const message = concatBytes(encodeVarint(epoch), encodeVarint(view))
  const seed = hexToBytes(signBls(groupSecret, { namespace: 'TEMPO_SEED', message }))
  return bytesToBigInt(rules.hashesLeaderSeed ? sha256(seed) : seed)
}
