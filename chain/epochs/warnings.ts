import { quorum } from './dkg/quorum.js'
import { logsFit } from './extra-data.js'
import type { EpochFaults } from './faults.js'
import type { Keyring } from './keyring.js'
import type { Term } from './memo.js'
import { keySet } from './registry.js'
import { blocksForLogs } from './schedule.js'

export const abridgedOutcomeWarning =
  'the outcome does not fit extraData, so a real chain would halt; the boundary block has an abridged one'

/** What is known to be amiss as soon as an epoch begins. */
export function warningsOf(
  term: Term,
  { length, keyring, faults }: { length: bigint; keyring: Keyring; faults: EpochFaults },
): string[] {
  const { players, sharing } = term
  const members = keySet(sharing.players, players)
  const strangers = members.filter((key) => !keyring.has(key)).length
  const required = quorum(sharing.players.length)
  const outsiders = keySet(faults.list.map(({ validator }) => validator)).filter(
    (key) => !members.includes(key),
  )
  return [
    term.hasStandInShares &&
      "the committee's secret shares are not known, so it has simulated ones, under another group key than the chain's own",
    strangers > 0 &&
      `the simulator lacks the Ed25519 keys of ${strangers} of the validators, so their signatures in dealer logs do not verify`,
    !logsFit(players.length) &&
      `a dealer log for ${players.length} players does not fit extraData, so a real chain would halt`,
    logsFit(players.length) &&
      blocksForLogs(length) < required &&
      `an epoch of ${length} blocks has room for ${blocksForLogs(length)} of the ${required} dealer logs needed, so its ceremony fails; it takes ${2 * required + 3} blocks or more`,
    ...outsiders.map((key) => `a fault names ${key}, which is neither a dealer nor a player`),
  ].filter((warning) => warning !== false)
}
