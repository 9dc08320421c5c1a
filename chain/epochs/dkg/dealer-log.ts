import { bigIntToBytes, concatBytes, type Hex, hexToBytes } from '../../../protocol/bytes.js'
import { encodeList } from '../../../protocol/dkg-outcome.js'
import { ed25519SignatureLength, type NamespacedMessage } from '../../../protocol/ed25519.js'
import { encodeVarint } from '../../../protocol/varint.js'
import { maxFaults, quorum } from './quorum.js'
import { roundMessage } from './transcript.js'

export type Signer = (publicKey: Hex, message: NamespacedMessage) => Hex

interface DealerLog {
  readonly dealer: Hex
  readonly commitment: readonly Hex[]
  readonly players: readonly Hex[]
  /** The shares of the players that did not acknowledge theirs. */
  readonly reveals: ReadonlyMap<Hex, bigint>
}

const [keySize, pointSize, shareSize] = [32, 96, 32]
const resultsTags = { listed: 0, tooManyReveals: 1 }
const resultTags = { ack: 0, reveal: 1 }

/** Such a log lists no results, so that it gives no shares away, and does not count. */
export function isVoidLog(players: number, reveals: number): boolean {
  return reveals > maxFaults(players)
}

/** A log as `extraData` carries it, with the acknowledgements signed by their players. */
export function encodeDealerLog(summary: Hex, log: DealerLog, sign: Signer): Uint8Array {
  const dealer = hexToBytes(log.dealer)
  const commitment = encodeList(log.commitment)
  const ack = roundMessage(summary, 'ack', [dealer, commitment])
  const resultOf = (player: Hex): Uint8Array => {
    const share = log.reveals.get(player)
    const result =
      share === undefined
        ? [Uint8Array.of(resultTags.ack), hexToBytes(sign(player, ack))]
        : [Uint8Array.of(resultTags.reveal), bigIntToBytes(share, shareSize)]
    return concatBytes(hexToBytes(player), ...result)
  }
  const results = isVoidLog(log.players.length, log.reveals.size)
    ? [Uint8Array.of(resultsTags.tooManyReveals)]
    : [
        Uint8Array.of(resultsTags.listed),
        encodeVarint(log.players.length),
        ...log.players.map(resultOf),
      ]
  const body = concatBytes(commitment, ...results)
  const signature = sign(log.dealer, roundMessage(summary, 'log', [body]))
  return concatBytes(dealer, body, hexToBytes(signature))
}

/** The length of `encodeDealerLog`'s result, without the cost of its signatures. */
export function dealerLogSize(players: number, reveals: number): number {
  const points = quorum(players)
  const frame = keySize + encodeVarint(points).length + points * pointSize + 1
  if (isVoidLog(players, reveals)) return frame + ed25519SignatureLength
  const results = players * (keySize + 1) + reveals * shareSize
  const signatures = (players - reveals + 1) * ed25519SignatureLength
  return frame + encodeVarint(players).length + results + signatures
}
