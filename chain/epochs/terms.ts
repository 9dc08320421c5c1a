import type { Hex } from '../../protocol/bytes.js'
import { type DkgOutcome, decodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { DecodingError, InputError } from '../../protocol/errors.js'
import { hardforkAt } from '../../protocol/fork-schedule.js'
import type { TempoHeader } from '../../protocol/header.js'
import type { ProposalRequest } from '../consensus.js'
import { firstSharing, groupKeyOf, type Sharing } from './dkg/sharing.js'
import { ChainHaltedError } from './errors.js'
import { peersOf, type Term } from './memo.js'
import type { MemberSource } from './record.js'
import { eligibleKeys, readAt, readRegistry, rotationEpoch } from './registry.js'
import { boundaryBefore } from './schedule.js'

/** With the present one, three epochs' peers stay connected, so that a late node can catch up. */
const formerEpochsTracked = 2

/** The epoch of the next block, as the chain's last outcome has it. */
export function firstTerm(
  seed: string,
  { config, parent, header }: Pick<ProposalRequest, 'config' | 'parent' | 'header'>,
): Term {
  const epoch = Number((parent.number + 1n) / config.epochLength)
  const number = boundaryBefore(epoch, config.epochLength)
  const boundary = header(number)
  if (!boundary) throw new InputError(`epochs: the outcome in block ${number} is not at hand`)
  const outcome = outcomeIn(boundary)
  const { summary, dealers, players, revealed } = outcome
  const sharing = { ...firstSharing(seed, players), summary, dealers, revealed }
  return {
    epoch,
    hardfork: hardforkAt(config.schedule, boundary.timestamp),
    source: 'genesis',
    sharing,
    hasStandInShares: groupKeyOf(sharing) !== outcome.polynomial[0],
    playersSource: 'genesis',
    players: outcome.nextPlayers,
    isRotation: outcome.isNextFullDkg,
    registered: undefined,
    formerPeers: [],
  }
}

/** The epoch after `term`. Where its ceremony gave no `sharing`, the committee stays as it is. */
export function nextTerm(
  term: Term,
  sharing: Sharing | undefined,
  boundary: ProposalRequest,
  staticUntil: bigint | undefined,
): Term {
  return {
    epoch: term.epoch + 1,
    hardfork: boundary.rules.hardfork,
    source: sharing ? term.playersSource : term.source,
    sharing: sharing ?? term.sharing,
    hasStandInShares: term.hasStandInShares && !(sharing && term.isRotation),
    ...nextPlayers(term, boundary, staticUntil),
    registered: undefined,
    formerPeers: [...term.formerPeers, peersOf(term)].slice(-formerEpochsTracked),
  }
}

/** V2 is read at the boundary's parent. V1 was read a whole epoch earlier, to let nodes sync. */
function nextPlayers(
  term: Term,
  boundary: ProposalRequest,
  staticUntil: bigint | undefined,
): { players: readonly Hex[]; playersSource: MemberSource; isRotation: boolean } {
  const unchanged = { players: term.players, playersSource: 'static', isRotation: false } as const
  const isStatic = staticUntil !== undefined && ['genesis', 'static'].includes(term.playersSource)
  if (isStatic && boundary.timestamp < staticUntil) return unchanged

  const registry = readAt(boundary, readRegistry)
  const players = registry.version === 'v2' ? eligibleKeys(registry) : (term.registered ?? [])
  if (players.length > 0) {
    const isRotation = readAt(boundary, rotationEpoch) === BigInt(term.epoch + 1)
    return { players, playersSource: registry.version, isRotation }
  }
  // A static set tries again at the next boundary.
  if (isStatic) return unchanged
  const cause = `validator registry ${registry.version} has no active, well-formed entry, and an outcome must name players`
  throw new ChainHaltedError('noPlayers', term.epoch, cause)
}

function outcomeIn({ number, extraData }: TempoHeader): DkgOutcome {
  try {
    return decodeDkgOutcome(extraData)
  } catch (cause) {
    if (!(cause instanceof DecodingError)) throw cause
    throw new InputError(
      `epochs: block ${number} names no committee (${cause.message}); the option validators adds one`,
      { cause },
    )
  }
}
