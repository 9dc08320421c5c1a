import { validatorConfigV2Address } from '../../protocol/addresses.js'
import {
  type Address,
  bigIntToBytes,
  concatBytes,
  emptyBytes,
  type Hex,
  hexToBytes,
  utf8ToBytes,
} from '../../protocol/bytes.js'
import {
  ed25519SignatureLength,
  isEd25519PublicKey,
  type NamespacedMessage,
  verifyEd25519,
} from '../../protocol/ed25519.js'
import { keccak256 } from '../../protocol/hash.js'
import { FatalPrecompileError } from '../failures.js'
import { validatorConfigV2Interface } from './abi.js'

const { errors } = validatorConfigV2Interface

/** What the holder of a new key vouches for, when it is added or rotated in. */
export type PossessionClaim = {
  readonly chainId: bigint
  readonly validatorAddress: Address
  readonly ingress: string
  readonly egress: string
} & ({ readonly kind: 'add'; readonly feeRecipient: Address } | { readonly kind: 'rotate' })

const namespaces = {
  add: 'TEMPO_VALIDATOR_CONFIG_V2_ADD_VALIDATOR',
  rotate: 'TEMPO_VALIDATOR_CONFIG_V2_ROTATE_VALIDATOR',
} as const

/** The message to give to `signEd25519`. Endpoints are signed as they are spelled. */
export function proofOfPossessionMessage(claim: PossessionClaim): NamespacedMessage {
  const preimage = concatBytes(
    bigIntToBytes(claim.chainId, 8),
    hexToBytes(validatorConfigV2Address),
    hexToBytes(claim.validatorAddress),
    lengthPrefixed('ingress', claim.ingress),
    lengthPrefixed('egress', claim.egress),
    claim.kind === 'add' ? hexToBytes(claim.feeRecipient) : emptyBytes,
  )
  return { namespace: namespaces[claim.kind], message: keccak256(preimage) }
}

/** Neither the hash nor the verification costs gas. */
export function requireProofOfPossession(
  claim: PossessionClaim,
  publicKey: Hex,
  signature: Hex,
): void {
  if (hexToBytes(signature).length !== ed25519SignatureLength) throw errors.InvalidSignatureFormat()
  const message = proofOfPossessionMessage(claim)
  if (!isEd25519PublicKey(publicKey)) throw errors.InvalidPublicKey()
  if (!verifyEd25519(publicKey, message, signature)) throw errors.InvalidSignature()
}

/** Zeros before a port make a valid ingress of any length. Past 255 bytes the node panics. */
function lengthPrefixed(field: string, text: string): Uint8Array {
  const bytes = utf8ToBytes(text)
  if (bytes.length > 0xff) {
    throw new FatalPrecompileError(
      `a proof of possession covers an ${field} of at most 255 bytes, not ${bytes.length}`,
    )
  }
  return concatBytes(Uint8Array.of(bytes.length), bytes)
}
