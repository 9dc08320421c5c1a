import { mulAddUnsafe } from '@noble/curves/abstract/curve.js'
import { bls12_381 } from '@noble/curves/bls12-381.js'
import {
  bytesToHex,
  concatBytes,
  type Hex,
  hexToBytes,
  utf8ToBytes,
} from '../../../protocol/bytes.js'
import type { NamespacedMessage } from '../../../protocol/ed25519.js'
import { InputError } from '../../../protocol/errors.js'
import { encodeVarint } from '../../../protocol/varint.js'
import { recoveryWeight } from './polynomial.js'

const { G1, G2, shortSignatures } = bls12_381
const domain = 'BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_POP_'

/** A signature by one share. `index` is its holder's place in the committee. */
export interface PartialSignature {
  readonly index: number
  readonly signature: Hex
}

/** A compressed G1 point. The secret may be a share, or the group's. */
export function signBls(secret: bigint, message: NamespacedMessage): Hex {
  return bytesToHex(hashToG1(message).multiplyUnsafe(secret).toBytes())
}

/** Any threshold of shares gives the same signature. Fewer give one that does not verify. */
export function combineSignatures(partials: readonly PartialSignature[]): Hex {
  const indices = partials.map(({ index }) => index)
  if (indices.length === 0) throw new InputError('there are no partial signatures to combine')
  for (const [place, index] of indices.entries()) {
    if (!Number.isSafeInteger(index) || index < 0) {
      throw new InputError(`${index} is not the index of a share`)
    }
    if (indices.indexOf(index) !== place) throw new InputError(`share ${index} signed twice`)
  }
  const points = partials.map(({ index, signature }) =>
    decodePoint(G1.Point, signature, `the signature of share ${index} is not a point of G1`),
  )
  const weights = indices.map((index) => recoveryWeight(index, indices))
  return bytesToHex(mulAddUnsafe(G1.Point, points, weights).toBytes())
}

export function verifyBls(groupKey: Hex, message: NamespacedMessage, signature: Hex): boolean {
  return shortSignatures.verify(
    decodePoint(G1.Point, signature, 'the signature is not a point of G1'),
    hashToG1(message),
    decodePoint(G2.Point, groupKey, 'the group key is not a point of G2'),
  )
}

function hashToG1({ namespace, message }: NamespacedMessage): typeof G1.Point.BASE {
  const prefix = utf8ToBytes(namespace)
  return shortSignatures.hash(concatBytes(encodeVarint(prefix.length), prefix, message), domain)
}

function decodePoint<Point>(
  group: { fromBytes(bytes: Uint8Array): Point },
  hex: Hex,
  complaint: string,
): Point {
  try {
    return group.fromBytes(hexToBytes(hex))
  } catch (cause) {
    throw new InputError(complaint, { cause })
  }
}
