import type { Hex } from '../../protocol/bytes.js'
import { isVoidLog } from './dkg/dealer-log.js'
import { maxFaults, quorum } from './dkg/quorum.js'
import { groupKeyOf, type Sharing } from './dkg/sharing.js'
import { EpochFaults } from './faults.js'
import { dealingsOf, type EpochMemo, publishedLogs, type Term } from './memo.js'
import type { RegistryVersion } from './registry.js'

/** Where a set was read from. `genesis` is the outcome that the simulated chain started with. */
export type MemberSource = 'genesis' | 'static' | RegistryVersion

const shortfalls = {
  void: 'lacked too many acknowledgements',
  offline: 'offline',
  silent: 'silent',
  late: 'had no turn to propose',
} as const

/** `valid` logs become `used` where the outcome is built from them. */
type LogStatus = 'pending' | 'valid' | 'used' | keyof typeof shortfalls

type DealerRecord = {
  readonly publicKey: Hex
  readonly log: LogStatus
  /** The players whose acknowledgement it lacked. */
  readonly unacknowledged: readonly Hex[]
}

/** An epoch as plain JSON. Validators are Ed25519 public keys, in ascending order. */
export type EpochRecord = {
  readonly epoch: number
  /** Who signs this epoch's blocks and deals in its ceremony. */
  readonly committee: readonly Hex[]
  readonly source: MemberSource
  readonly threshold: number
  readonly groupKey: Hex
  /** Who is dealt shares, and is the next committee if the ceremony succeeds. */
  readonly players: readonly Hex[]
  readonly playersSource: MemberSource
  readonly offline: readonly Hex[]
  /** How many may be offline, whoever they are, without stopping the chain or the ceremony. */
  readonly mayBeOffline: { readonly chain: number; readonly ceremony: number }
  readonly ceremony: {
    readonly kind: 'reshare' | 'rotation'
    readonly result: 'running' | 'succeeded' | 'failed'
    /** Why it failed. */
    readonly reason?: string | undefined
    readonly dealers: readonly DealerRecord[]
    /** The players whose new shares count as public. */
    readonly revealed: readonly Hex[]
  }
  /** Where the simulated epoch departs from a real one, or cannot go as intended. */
  readonly warnings: readonly string[]
}

/** `ending` is the ceremony's result, once there is one. */
export function recordOf(
  term: Term,
  memo: EpochMemo,
  warnings: readonly string[],
  ending?: Sharing | 'failed',
): EpochRecord {
  const { epoch, source, players, playersSource, sharing } = term
  const committee = sharing.players
  const faults = new EpochFaults(memo.faults, epoch)
  const dealings = dealingsOf(term, memo, committee)
  const logs = publishedLogs(term, memo)
  const next = ending === 'failed' ? undefined : ending

  const statusOf = (dealer: Hex): LogStatus => {
    const reveals = logs.get(dealer)
    if (next?.dealers.includes(dealer)) return 'used'
    if (reveals) return isVoidLog(players.length, reveals.length) ? 'void' : 'valid'
    if (faults.isOffline(dealer)) return 'offline'
    if (!faults.deals(dealer) || (memo.unacknowledged && !dealings.has(dealer))) return 'silent'
    return ending ? 'late' : 'pending'
  }
  const dealers = committee.map((publicKey) => ({
    publicKey,
    log: statusOf(publicKey),
    unacknowledged: dealings.get(publicKey) ?? [],
  }))
  return {
    epoch,
    committee,
    source,
    threshold: quorum(committee.length),
    groupKey: groupKeyOf(sharing),
    players,
    playersSource,
    offline: [...new Set([...committee, ...players])].filter((key) => faults.isOffline(key)).sort(),
    mayBeOffline: {
      chain: maxFaults(committee.length),
      ceremony: maxFaults(Math.min(committee.length, players.length)),
    },
    ceremony: {
      kind: term.isRotation ? 'rotation' : 'reshare',
      result: next ? 'succeeded' : ending ? 'failed' : 'running',
      ...(ending === 'failed' && { reason: failureReason(dealers) }),
      dealers,
      revealed: next?.revealed ?? [],
    },
    warnings,
  }
}

function failureReason(dealers: readonly DealerRecord[]): string {
  const count = (status: string): number => dealers.filter(({ log }) => log === status).length
  const causes = Object.entries(shortfalls)
    .filter(([status]) => count(status) > 0)
    .map(([status, text]) => `${count(status)} ${text}`)
  const tally = `${count('valid')} of the ${quorum(dealers.length)} dealer logs needed`
  return `only ${tally}; of ${dealers.length} dealers, ${causes.join(', ')}`
}
