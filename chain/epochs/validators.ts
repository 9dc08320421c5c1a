import {
  type PossessionClaim,
  proofOfPossessionMessage,
} from '../../precompiles/validator-config-v2/proof-of-possession.js'
import { type Address, bytesToHex, type Hex } from '../../protocol/bytes.js'
import { ed25519PublicKey, signEd25519 } from '../../protocol/ed25519.js'
import { privateKeyToAddress } from '../../protocol/signature/secp256k1.js'
import { derive } from './seed.js'

export interface SeededValidator {
  /** The Ed25519 identity under which it takes part in consensus. */
  readonly publicKey: Hex
  readonly privateKey: Hex
  /** The account that may change its entry, and that account's secp256k1 key. */
  readonly address: Address
  readonly accountKey: Hex
  readonly feeRecipient: Address
  readonly ingress: string
  readonly egress: string
}

/** The same seed and index give the same validator, however large the set. */
export function seededValidator(seed: string, index: number): SeededValidator {
  const privateKey = seededPrivateKey(seed, index)
  const accountKey = bytesToHex(derive(seed, 'account', index), 0, 32)
  const host = index + 1
  const egress = `10.${(host >> 16) & 0xff}.${(host >> 8) & 0xff}.${host & 0xff}`
  return {
    publicKey: ed25519PublicKey(privateKey),
    privateKey,
    address: privateKeyToAddress(accountKey),
    accountKey,
    feeRecipient: bytesToHex(derive(seed, 'fee recipient', index), 0, 20),
    ingress: `${egress}:9000`,
    egress,
  }
}

export function seededValidators(seed: string, count: number): SeededValidator[] {
  return Array.from({ length: count }, (_, index) => seededValidator(seed, index))
}

export function seededPrivateKey(seed: string, index: number): Hex {
  return bytesToHex(derive(seed, 'identity', index), 0, 32)
}

/** The signature that V2's `addValidator` and `rotateValidator` ask for. */
export function proveOwnership(privateKey: Hex, claim: PossessionClaim): Hex {
  return signEd25519(privateKey, proofOfPossessionMessage(claim))
}
