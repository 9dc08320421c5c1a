import { maxExtraDataSize } from '../../evm/tempo/header.js'
import { encodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { dealerLogSize } from './dkg/dealer-log.js'
import { outputOf } from './dkg/sharing.js'
import { ChainHaltedError } from './errors.js'
import type { Term } from './memo.js'

/** What to do with a log or an outcome that a header has no room for. */
export const oversizePolicies = ['halt', 'abridge'] as const
export type OversizePolicy = (typeof oversizePolicies)[number]

export function logsFit(players: number): boolean {
  return dealerLogSize(players, 0) <= maxExtraDataSize
}

/** Nodes refuse the block, and every other proposer's would be as long. */
export function requireRoom(epoch: number, what: string, extraData: Uint8Array): Uint8Array {
  if (extraData.length <= maxExtraDataSize) return extraData
  throw new ChainHaltedError(
    'oversized',
    epoch,
    `${what} takes ${extraData.length} bytes, and extraData holds ${maxExtraDataSize} (see the option oversized)`,
  )
}

/** The outcome that announces `next`. An abridged one keeps the group key and the committee. */
export function boundaryExtraData(
  next: Term,
  policy: OversizePolicy,
): { extraData: Uint8Array; isAbridged: boolean } {
  const outcome = {
    ...outputOf(next.sharing),
    epoch: BigInt(next.epoch),
    nextPlayers: next.players,
    isNextFullDkg: next.isRotation,
  }
  const whole = encodeDkgOutcome(outcome)
  const isAbridged = policy === 'abridge' && whole.length > maxExtraDataSize
  const extraData = isAbridged
    ? encodeDkgOutcome({
        ...outcome,
        polynomial: outcome.polynomial.slice(0, 1),
        dealers: outcome.dealers.slice(0, 1),
        revealed: [],
        nextPlayers: outcome.nextPlayers.slice(0, 1),
      })
    : whole
  return { extraData: requireRoom(next.epoch - 1, 'the outcome', extraData), isAbridged }
}
