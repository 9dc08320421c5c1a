import { bigIntToHex, bytesToHex, type Hex } from '../../../protocol/bytes.js'
import type { JsonReader } from '../../../protocol/input/reader.js'
import { keyTypes } from '../../../protocol/signature/signature.js'
import type {
  Authorization,
  Eip7702Authorization,
  TempoAuthorization,
} from '../../../protocol/transaction/authorization.js'
import type {
  CallScope,
  SignedKeyAuthorization,
} from '../../../protocol/transaction/key-authorization.js'
import { quantityOrNull, readQuantity, readTime } from './quantities.js'
import {
  formatSignature,
  type JsonObject,
  readPrimitiveSignature,
  readSignature,
} from './signatures.js'

export function formatAuthorization(authorization: Authorization): JsonObject {
  const { chainId, address, nonce } = authorization
  const delegation = { chainId: bigIntToHex(chainId), address, nonce: bigIntToHex(nonce) }
  if ('signature' in authorization)
    return { ...delegation, signature: formatSignature(authorization.signature) }
  const { yParity, r, s } = authorization
  return { ...delegation, yParity: bigIntToHex(yParity), r: bigIntToHex(r), s: bigIntToHex(s) }
}

export function readEip7702Authorization(reader: JsonReader): Eip7702Authorization {
  return {
    ...readDelegation(reader),
    yParity: Number((reader.optional('yParity') ?? reader.field('v')).quantity(8)),
    r: reader.field('r').quantity(),
    s: reader.field('s').quantity(),
  }
}

export function readTempoAuthorization(reader: JsonReader): TempoAuthorization {
  return { ...readDelegation(reader), signature: readSignature(reader.field('signature')) }
}

function readDelegation(reader: JsonReader): Omit<TempoAuthorization, 'signature'> {
  return {
    chainId: readQuantity(reader.field('chainId')),
    address: reader.field('address').address(),
    nonce: readQuantity(reader.field('nonce'), 64),
  }
}

export function formatKeyAuthorization(authorization: SignedKeyAuthorization): JsonObject {
  const { chainId, keyType, keyId, expiry, limits, allowedCalls, isAdmin } = authorization
  return {
    chainId: bigIntToHex(chainId),
    keyType,
    keyId,
    expiry: quantityOrNull(expiry),
    limits:
      limits?.map(({ token, limit, period }) => ({
        token,
        limit: bigIntToHex(limit),
        period: bigIntToHex(period),
      })) ?? null,
    allowedCalls: allowedCalls?.map(formatCallScope) ?? null,
    witness: authorization.witness ?? null,
    isAdmin,
    account: authorization.account ?? null,
    signature: formatSignature(authorization.signature),
  }
}

function formatCallScope({ target, selectorRules }: CallScope): JsonObject {
  const rules = selectorRules.map(({ selector, recipients }) =>
    recipients.length > 0 ? { selector, recipients: [...recipients] } : { selector },
  )
  return rules.length > 0 ? { target, selectorRules: rules } : { target }
}

export function readKeyAuthorization(reader: JsonReader): SignedKeyAuthorization {
  return {
    chainId: readQuantity(reader.field('chainId'), 64),
    keyType: reader.field('keyType').oneOf(keyTypes),
    keyId: reader.field('keyId').address(),
    expiry: readTime(reader.optional('expiry')),
    limits: reader
      .optional('limits')
      ?.array()
      .map((limit) => ({
        token: limit.field('token').address(),
        limit: readQuantity(limit.field('limit')),
        period: limit.optional('period')?.quantity(64) ?? 0n,
      })),
    allowedCalls: reader.optional('allowedCalls')?.array().map(readCallScope),
    witness: reader.optional('witness')?.hash(),
    isAdmin: reader.optional('isAdmin')?.boolean() ?? false,
    account: reader.optional('account')?.address(),
    signature: readPrimitiveSignature(reader.field('signature')),
  }
}

function readCallScope(scope: JsonReader): CallScope {
  const selectorRules = (scope.optional('selectorRules')?.array() ?? []).map((rule) => ({
    selector: readSelector(rule.field('selector')),
    recipients: (rule.optional('recipients')?.array() ?? []).map((each) => each.address()),
  }))
  return { target: scope.field('target').address(), selectorRules }
}

/** Older clients send a list of four bytes. */
function readSelector(reader: JsonReader): Hex {
  if (!Array.isArray(reader.value)) return reader.hex(4)
  const bytes = Uint8Array.from(reader.array(), (byte) => Number(byte.quantity(8)))
  if (bytes.length !== 4) throw reader.error('a selector has 4 bytes')
  return bytesToHex(bytes)
}
