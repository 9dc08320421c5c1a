import type { Address, Hex } from '../../protocol/bytes.js'
import { ed25519PublicKey } from '../../protocol/ed25519.js'
import { parseIp, parseSocketAddress } from '../../protocol/endpoint.js'
import { strictObject } from '../../protocol/input/arguments.js'
import { JsonReader } from '../../protocol/input/reader.js'
import { proveOwnership } from '../epochs/validators.js'

export interface ProofRequest {
  /** The validator's Ed25519 private key: 32 bytes. */
  readonly privateKey: string
  /** Whether it is for V2's `addValidator` or its `rotateValidator`. */
  readonly kind: 'add' | 'rotate'
  readonly chainId: number | bigint
  readonly address: string
  readonly ingress: string
  readonly egress: string
  /** Only for `add`, where it is `address` unless given. */
  readonly feeRecipient?: string | undefined
}

const fields = ['privateKey', 'kind', 'chainId', 'address', 'ingress', 'egress', 'feeRecipient']

/** The key and the signature that V2 wants with a new or rotated validator. */
export function signProofOfPossession(request: ProofRequest): { publicKey: Hex; signature: Hex } {
  const reader = strictObject(new JsonReader(request, 'proof'), fields)
  const privateKey = reader.field('privateKey').hex(32)
  const validatorAddress: Address = reader.field('address').address()
  const [ingress, egress] = [reader.field('ingress'), reader.field('egress')]
  if (!parseSocketAddress(ingress.string())) throw ingress.error('must be an IP address and a port')
  if (!parseIp(egress.string())) throw egress.error('must be an IP address without a port')
  const kind = reader.field('kind').oneOf(['add', 'rotate'])
  const feeRecipient = reader.optional('feeRecipient')
  if (feeRecipient && kind === 'rotate') throw feeRecipient.error('is no part of a rotation')

  const signature = proveOwnership(privateKey, {
    kind,
    chainId: reader.field('chainId').quantity(64),
    validatorAddress,
    ingress: ingress.string(),
    egress: egress.string(),
    feeRecipient: feeRecipient?.address() ?? validatorAddress,
  })
  return { publicKey: ed25519PublicKey(privateKey), signature }
}
