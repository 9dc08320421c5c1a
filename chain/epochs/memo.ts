import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import type { Hardfork } from '../../protocol/hardforks.js'
import type { Unacknowledged } from './dkg/ceremony.js'
import type { Sharing } from './dkg/sharing.js'
import type { ResolvedFault } from './faults.js'
import type { EpochRecord, MemberSource } from './record.js'
import { keySet } from './registry.js'

type TermFacts = {
  readonly epoch: number
  /** The fork of the block before the epoch, whose rules hold throughout. */
  readonly hardfork: Hardfork
  readonly source: MemberSource
  readonly playersSource: MemberSource
  readonly isRotation: boolean
  readonly hasStandInShares: boolean
}

/** What is settled when an epoch begins. */
export interface Term extends TermFacts {
  /** Its players are the committee. */
  readonly sharing: Sharing
  readonly players: readonly Hex[]
  /** Who was eligible in the registry after the boundary. Undefined until the next block reads it. */
  readonly registered: readonly Hex[] | undefined
  /** The peers of up to two epochs before, oldest first. */
  readonly formerPeers: readonly (readonly Hex[])[]
}

/** A subset of a list of keys, as hex digits: bit i stands for the key at i. */
type Mask = string

/** Names each key once, since a memo is stored with every block. */
type PackedTerm = TermFacts & {
  readonly keys: readonly Hex[]
  readonly summary: Hex
  readonly secret: readonly Hex[]
  readonly dealers: Mask
  readonly committee: Mask
  readonly revealed: Mask
  readonly players: Mask
  readonly registered?: Mask | undefined
  readonly formerPeers: readonly Mask[]
}

/** The memo after a block describes the epoch of the next block. */
export type EpochMemo = {
  readonly term: PackedTerm
  /** The view of the epoch's latest block, or zero. */
  readonly view: number
  readonly faults: readonly ResolvedFault[]
  /** From the midpoint on, by committee member: who did not acknowledge, or null if it dealt none. */
  readonly unacknowledged?: readonly (Mask | null)[] | undefined
  /** The committee members whose logs are out. */
  readonly logged: Mask
  /** Only a boundary block has it: the epoch that the block ended. */
  readonly closed?: EpochRecord | undefined
}

export function maskOf(keys: readonly Hex[], subset: readonly Hex[]): Mask {
  const members = new Set(subset)
  return keys.reduceRight((mask, key) => (mask << 1n) | BigInt(members.has(key)), 0n).toString(16)
}

export function keysIn(keys: readonly Hex[], mask: Mask): Hex[] {
  const bits = BigInt(`0x${mask}`)
  return keys.filter((_, index) => (bits >> BigInt(index)) & 1n)
}

export function packTerm({
  sharing,
  players,
  registered,
  formerPeers,
  ...facts
}: Term): PackedTerm {
  const keys = keySet(sharing.dealers, sharing.players, players, registered ?? [], ...formerPeers)
  return {
    ...facts,
    keys,
    summary: sharing.summary,
    secret: sharing.secret.map((coefficient) => bigIntToHex(coefficient)),
    dealers: maskOf(keys, sharing.dealers),
    committee: maskOf(keys, sharing.players),
    revealed: maskOf(keys, sharing.revealed),
    players: maskOf(keys, players),
    ...(registered && { registered: maskOf(keys, registered) }),
    formerPeers: formerPeers.map((peers) => maskOf(keys, peers)),
  }
}

export function unpackTerm(packed: PackedTerm): Term {
  const { keys, summary, secret, dealers, committee, revealed, ...rest } = packed
  return {
    ...rest,
    sharing: {
      summary,
      secret: secret.map((coefficient) => BigInt(coefficient)),
      dealers: keysIn(keys, dealers),
      players: keysIn(keys, committee),
      revealed: keysIn(keys, revealed),
    },
    players: keysIn(keys, rest.players),
    registered: rest.registered === undefined ? undefined : keysIn(keys, rest.registered),
    formerPeers: rest.formerPeers.map((peers) => keysIn(keys, peers)),
  }
}

export function packDealings(term: Term, dealings: Unacknowledged): (Mask | null)[] {
  return term.sharing.players.map((dealer) => {
    const players = dealings.get(dealer)
    return players ? maskOf(term.players, players) : null
  })
}

/** The dealings of those among `dealers` that dealt. */
export function dealingsOf(term: Term, memo: EpochMemo, dealers: readonly Hex[]): Unacknowledged {
  return new Map(
    dealers.flatMap((dealer): [Hex, Hex[]][] => {
      const mask = memo.unacknowledged?.[term.sharing.players.indexOf(dealer)]
      return typeof mask === 'string' ? [[dealer, keysIn(term.players, mask)]] : []
    }),
  )
}

export function publishedLogs(term: Term, memo: EpochMemo): Unacknowledged {
  return dealingsOf(term, memo, keysIn(term.sharing.players, memo.logged))
}

/** Whom a validator accepts connections from on account of this epoch. */
export function peersOf({ sharing, players, registered = [] }: Term): Hex[] {
  return keySet(sharing.players, players, registered)
}
