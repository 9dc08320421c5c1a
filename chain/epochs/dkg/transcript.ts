import { blake3 } from '@noble/hashes/blake3.js'
import {
  bigIntToBytes,
  bytesToHex,
  concatBytes,
  type Hex,
  hexToBytes,
  utf8ToBytes,
} from '../../../protocol/bytes.js'
import type { DkgOutcome } from '../../../protocol/dkg-outcome.js'
import { encodeList } from '../../../protocol/dkg-outcome.js'
import type { NamespacedMessage } from '../../../protocol/ed25519.js'
import type { Rules } from '../../../protocol/rules.js'
import { encodeVarint } from '../../../protocol/varint.js'

/** The part of an outcome that a ceremony produces, and that a failed one repeats. */
export type DkgOutput = Omit<DkgOutcome, 'epoch' | 'nextPlayers' | 'isNextFullDkg'>

interface RoundParameters {
  readonly epoch: number
  /** Undefined in a ceremony that makes a new group key. */
  readonly previous: DkgOutput | undefined
  readonly dealers: readonly Hex[]
  readonly players: readonly Hex[]
}

const startTags = { fresh: 0, resumed: 1, forked: 2 } as const

/** The hash that binds every signature of a ceremony to its parameters. */
export function roundSummary(rules: Rules, round: RoundParameters): Hex {
  const { previous } = round
  return bytesToHex(
    summarize('fresh', undefined, [
      utf8ToBytes('_COMMONWARE_CRYPTOGRAPHY_BLS12381_DKG'),
      utf8ToBytes('TEMPO'),
      bigIntToBytes(BigInt(round.epoch), 8),
      previous ? concatBytes(Uint8Array.of(1), encodeOutput(previous)) : Uint8Array.of(0),
      encodeList(round.dealers),
      encodeList(round.players),
      ...(rules.countsRevealsByDealers ? [Uint8Array.of(0x80, 0x01)] : []),
    ]),
  )
}

/** What a player signs to acknowledge a dealing, or a dealer to vouch for its log. */
export function roundMessage(
  summary: Hex,
  purpose: 'ack' | 'log',
  items: readonly Uint8Array[],
): NamespacedMessage {
  const round = summarize('resumed', hexToBytes(summary), [])
  return { namespace: '', message: summarize('forked', round, [utf8ToBytes(purpose), ...items]) }
}

function encodeOutput(output: DkgOutput): Uint8Array {
  return concatBytes(
    hexToBytes(output.summary),
    Uint8Array.of(0), // the sharing mode
    bigIntToBytes(BigInt(output.shareCount), 4),
    ...[output.polynomial, output.dealers, output.players, output.revealed].map(encodeList),
  )
}

/** commonware's transcript: BLAKE3 of a tag and the items, each followed by its length. */
function summarize(
  start: keyof typeof startTags,
  key: Uint8Array | undefined,
  items: readonly Uint8Array[],
): Uint8Array {
  const framed = items.flatMap((item) => [item, encodeVarint(item.length)])
  return blake3(concatBytes(Uint8Array.of(startTags[start]), ...framed), key ? { key } : {})
}
