import type { Address, Hex } from '../bytes.js'
import { keccak256Hex } from '../hash.js'
import {
  encodeTypedRlp,
  type RlpInput,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpTuple,
  rlpUint,
} from '../rlp.js'
import { decodeSignature, encodeSignature } from '../signature/codec.js'
import { tryRecoverSigner } from '../signature/recover.js'
import type { Signature } from '../signature/signature.js'

/** An account's request to run the code at `address` as its own (EIP-7702). */
export interface Delegation {
  /** Zero for every chain. */
  readonly chainId: bigint
  readonly address: Address
  readonly nonce: bigint
}

export interface Eip7702Authorization extends Delegation {
  /** Any byte decodes. One above 1 spoils this entry, not the transaction. */
  readonly yParity: number
  readonly r: bigint
  readonly s: bigint
}

export interface TempoAuthorization extends Delegation {
  readonly signature: Signature
}

export type Authorization = Eip7702Authorization | TempoAuthorization

const signingPrefix = 0x05

export function authorizationSigningHash({ chainId, address, nonce }: Delegation): Hex {
  return keccak256Hex(encodeTypedRlp(signingPrefix, [chainId, address, nonce]))
}

const authorities = new WeakMap<Authorization, Address | undefined>()

/** The delegating account, recovered once. Undefined where the signature does not hold. */
export function recoverAuthority(authorization: Authorization): Address | undefined {
  if (!authorities.has(authorization)) {
    const signature = signatureOf(authorization)
    const hash = authorizationSigningHash(authorization)
    authorities.set(authorization, signature && tryRecoverSigner(signature, hash))
  }
  return authorities.get(authorization)
}

function signatureOf(authorization: Authorization): Signature | undefined {
  if ('signature' in authorization) return authorization.signature
  const { r, s, yParity } = authorization
  return yParity === 0 || yParity === 1 ? { type: 'secp256k1', r, s, yParity } : undefined
}

export function authorizationToRlp(authorization: Authorization): RlpInput {
  const { chainId, address, nonce } = authorization
  return 'signature' in authorization
    ? [chainId, address, nonce, encodeSignature(authorization.signature)]
    : [chainId, address, nonce, BigInt(authorization.yParity), authorization.r, authorization.s]
}

export function decodeEip7702Authorization(item: RlpItem): Eip7702Authorization {
  const items = rlpTuple(item, 'authorization', 6)
  return {
    ...decodeDelegation(items),
    yParity: Number(rlpUint(items[3], 'authorization yParity', 8)),
    r: rlpUint(items[4], 'authorization r', 256),
    s: rlpUint(items[5], 'authorization s', 256),
  }
}

export function decodeTempoAuthorization(item: RlpItem): TempoAuthorization {
  const items = rlpTuple(item, 'authorization', 4)
  return {
    ...decodeDelegation(items),
    signature: decodeSignature(rlpBytes(items[3], 'authorization signature')),
  }
}

function decodeDelegation([chainId, address, nonce]: readonly RlpItem[]): Delegation {
  return {
    chainId: rlpUint(chainId, 'authorization chainId', 256),
    address: rlpHex(address, 'authorization address', 20),
    nonce: rlpUint(nonce, 'authorization nonce', 64),
  }
}
