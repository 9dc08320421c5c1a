import { type Address, emptyBytes, type Hex } from '../bytes.js'
import { DecodingError } from '../errors.js'
import { keccak256Hex } from '../hash.js'
import {
  encodeRlp,
  isRlpEmpty,
  type RlpInput,
  type RlpItem,
  rlpBytes,
  rlpHex,
  rlpList,
  rlpTuple,
  rlpUint,
} from '../rlp.js'
import { decodePrimitiveSignature, encodeSignature } from '../signature/codec.js'
import { tryRecoverSigner } from '../signature/recover.js'
import { type KeyType, keyTypes, type PrimitiveSignature } from '../signature/signature.js'

interface TokenLimit {
  readonly token: Address
  readonly limit: bigint
  /** Seconds after which the limit is whole again. Zero for a limit that is spent once. */
  readonly period: bigint
}

export interface SelectorRule {
  readonly selector: Hex
  /** Empty allows every recipient. */
  readonly recipients: readonly Address[]
}

export interface CallScope {
  readonly target: Address
  /** Empty allows every selector. */
  readonly selectorRules: readonly SelectorRule[]
}

/** Adds an access key to an account's keychain from within a transaction. */
export interface KeyAuthorization {
  readonly chainId: bigint
  readonly keyType: KeyType
  readonly keyId: Address
  /** Undefined never expires. Never zero. */
  readonly expiry?: bigint | undefined
  /** Undefined allows any spending, and an empty list none. */
  readonly limits?: readonly TokenLimit[] | undefined
  /** Undefined allows any call, and an empty list none. */
  readonly allowedCalls?: readonly CallScope[] | undefined
  readonly witness?: Hex | undefined
  readonly isAdmin: boolean
  /** The account that the authorization is bound to. */
  readonly account?: Address | undefined
}

export interface SignedKeyAuthorization extends KeyAuthorization {
  readonly signature: PrimitiveSignature
}

export function keyAuthorizationSigningHash(authorization: KeyAuthorization): Hex {
  return keccak256Hex(encodeRlp(unsignedToRlp(authorization)))
}

const signers = new WeakMap<SignedKeyAuthorization, Address | undefined>()

/** The key that signed, recovered once. Undefined where the signature does not hold. */
export function recoverKeyAuthorizationSigner(
  authorization: SignedKeyAuthorization,
): Address | undefined {
  if (!signers.has(authorization)) {
    const hash = keyAuthorizationSigningHash(authorization)
    signers.set(authorization, tryRecoverSigner(authorization.signature, hash))
  }
  return signers.get(authorization)
}

export function keyAuthorizationToRlp(authorization: SignedKeyAuthorization): RlpInput {
  return [unsignedToRlp(authorization), encodeSignature(authorization.signature)]
}

function unsignedToRlp(authorization: KeyAuthorization): RlpInput {
  return withoutAbsentTail([
    authorization.chainId,
    BigInt(keyTypes.indexOf(authorization.keyType)),
    authorization.keyId,
    authorization.expiry || undefined,
    authorization.limits?.map(({ token, limit, period }) =>
      withoutAbsentTail([token, limit, period || undefined]),
    ),
    authorization.allowedCalls?.map(({ target, selectorRules }) => [
      target,
      selectorRules.map(({ selector, recipients }) => [selector, recipients]),
    ]),
    authorization.witness,
    authorization.isAdmin ? 1n : undefined,
    authorization.account,
  ])
}

/** Absent fields are left out at the end of a list, and are empty strings before that. */
function withoutAbsentTail(fields: readonly (RlpInput | undefined)[]): RlpInput {
  const length = fields.findLastIndex((field) => field !== undefined) + 1
  return fields.slice(0, length).map((field) => field ?? emptyBytes)
}

/** The inverse of `withoutAbsentTail`, which refuses any other spelling of the same fields. */
function decodeWithOptionalTail(
  item: RlpItem | undefined,
  name: string,
  counts: { required: number; optional: number },
): readonly (RlpItem | undefined)[] {
  const items = rlpList(item, name)
  const most = counts.required + counts.optional
  if (items.length > most) {
    throw new DecodingError(`${name} must have at most ${most} items, not ${items.length}`)
  }
  if (items.length > counts.required && isRlpEmpty(items.at(-1))) {
    throw new DecodingError(`${name} ends with an empty field that must be left out`)
  }
  return items.map((field, index) =>
    index >= counts.required && isRlpEmpty(field) ? undefined : field,
  )
}

export function decodeKeyAuthorization(item: RlpItem | undefined): SignedKeyAuthorization {
  const [unsigned, signature] = rlpTuple(item, 'signed key authorization', 2)
  const [chainId, keyType, keyId, expiry, limits, allowedCalls, witness, isAdmin, account] =
    decodeWithOptionalTail(unsigned, 'key authorization', { required: 3, optional: 6 })
  if (isAdmin && rlpUint(isAdmin, 'admin marker', 64) !== 1n) {
    throw new DecodingError('admin marker of a key authorization must be 1')
  }
  return {
    chainId: rlpUint(chainId, 'key authorization chainId', 64),
    keyType: decodeKeyType(keyType),
    keyId: rlpHex(keyId, 'keyId', 20),
    expiry: expiry && rlpUint(expiry, 'key expiry', 64),
    limits: limits && rlpList(limits, 'limits').map(decodeTokenLimit),
    allowedCalls: allowedCalls && rlpList(allowedCalls, 'allowedCalls').map(decodeCallScope),
    witness: witness && rlpHex(witness, 'witness', 32),
    isAdmin: isAdmin !== undefined,
    account: account && rlpHex(account, 'key authorization account', 20),
    signature: decodePrimitiveSignature(rlpBytes(signature, 'key authorization signature')),
  }
}

function decodeKeyType(item: RlpItem | undefined): KeyType {
  const number = rlpUint(item, 'keyType', 8)
  const keyType = keyTypes[Number(number)]
  if (!keyType) throw new DecodingError(`unknown key type ${number}`)
  return keyType
}

function decodeTokenLimit(item: RlpItem): TokenLimit {
  const [token, limit, period] = decodeWithOptionalTail(item, 'token limit', {
    required: 2,
    optional: 1,
  })
  return {
    token: rlpHex(token, 'limit token', 20),
    limit: rlpUint(limit, 'limit amount', 256),
    period: period ? rlpUint(period, 'limit period', 64) : 0n,
  }
}

function decodeCallScope(item: RlpItem): CallScope {
  const [target, rules] = rlpTuple(item, 'call scope', 2)
  return {
    target: rlpHex(target, 'call scope target', 20),
    selectorRules: rlpList(rules, 'selectorRules').map(decodeSelectorRule),
  }
}

function decodeSelectorRule(item: RlpItem): SelectorRule {
  const [selector, recipients] = rlpTuple(item, 'selector rule', 2)
  return {
    selector: rlpHex(selector, 'selector', 4),
    recipients: rlpList(recipients, 'recipients').map((entry) => rlpHex(entry, 'recipient', 20)),
  }
}
