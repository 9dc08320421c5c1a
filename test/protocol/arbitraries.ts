import fc from 'fast-check'
import { bytesToHex } from '../../protocol/bytes.js'
import { secp256k1Order } from '../../protocol/signature/secp256k1.js'

export const seeded = (numRuns: number) => ({ seed: 4217, numRuns })

/** Small values as often as wide ones, because RLP spells them differently. */
export const uint = (bits: number, min = 0n) =>
  fc.oneof(fc.bigInt(min, 300n), fc.bigInt(min, 2n ** BigInt(bits) - 1n))
export const hex = (size: number) =>
  fc.uint8Array({ minLength: size, maxLength: size }).map((bytes) => bytesToHex(bytes))
export const data = fc.uint8Array({ maxLength: 120, size: 'max' })
export const address = hex(20)
export const privateKey = fc
  .bigInt(1n, secp256k1Order - 1n)
  .map((scalar) => `0x${scalar.toString(16).padStart(64, '0')}` as const)

const record = (fields) => fc.record(fields, { noNullPrototype: true })
const optional = (value) => fc.option(value, { nil: undefined, freq: 2 })
const few = (value, minLength = 0) => fc.array(value, { minLength, maxLength: 3 })
const is = fc.constant
// ox holds chain ids and times in numbers.
const small = uint(48, 1n)
const word = uint(256, 1n)

const parity = { r: word, s: word, yParity: fc.constantFrom(0, 1) }
const secp256k1Signature = record({ type: is('secp256k1'), ...parity })
const p256Words = { r: word, s: word, publicKey: record({ x: word, y: word }) }
const primitiveSignature = fc.oneof(
  secp256k1Signature,
  record({ type: is('p256'), ...p256Words, prehash: fc.boolean() }),
  record({
    type: is('webAuthn'),
    ...p256Words,
    webAuthnData: fc.string({ minLength: 37 }).map((text) => new TextEncoder().encode(text)),
  }),
)
const signature = fc.oneof(
  primitiveSignature,
  record({
    type: is('keychain'),
    version: fc.constantFrom(1, 2),
    userAddress: address,
    inner: primitiveSignature,
  }),
)

export const keyAuthorization = record({
  chainId: uint(64),
  keyType: fc.constantFrom('secp256k1', 'p256', 'webAuthn'),
  keyId: address,
  expiry: optional(small),
  limits: optional(few(record({ token: address, limit: uint(256), period: uint(48) }))),
  allowedCalls: optional(
    fc.uniqueArray(
      record({
        target: address,
        selectorRules: few(record({ selector: hex(4), recipients: few(address) })),
      }),
      { maxLength: 3, selector: (scope) => scope.target },
    ),
  ),
  witness: optional(hex(32)),
  isAdmin: fc.boolean(),
  account: optional(address),
  signature: primitiveSignature,
  // Before call scopes, ox spells absent limits as an empty list, which is another authorization.
}).filter((key) => key.limits || !key.allowedCalls || key.witness || key.isAdmin || key.account)

const call = { to: optional(address), value: uint(256), data }
const common = { chainId: small, nonce: uint(64), gasLimit: uint(64) }
const accessList = few(record({ address, storageKeys: few(hex(32)) }))
const dynamic = {
  ...common,
  accessList,
  maxPriorityFeePerGas: uint(64),
  maxFeePerGas: fc.bigInt(2n ** 64n, 2n ** 128n - 1n),
}
const delegation = { chainId: uint(48), address, nonce: uint(64) }

export const transactions = {
  legacy: record({
    type: is('legacy'),
    ...common,
    ...call,
    chainId: optional(small),
    gasPrice: uint(128),
  }),
  eip2930: record({ type: is('eip2930'), ...common, ...call, accessList, gasPrice: uint(128) }),
  eip1559: record({ type: is('eip1559'), ...dynamic, ...call }),
  eip4844: record({
    type: is('eip4844'),
    ...dynamic,
    ...call,
    to: address,
    maxFeePerBlobGas: uint(128),
    blobVersionedHashes: few(
      hex(31).map((rest) => `0x01${rest.slice(2)}`),
      1,
    ),
  }),
  eip7702: record({
    type: is('eip7702'),
    ...dynamic,
    ...call,
    to: address,
    authorizationList: few(record({ ...delegation, ...parity })),
  }),
  tempo: record({
    type: is('tempo'),
    ...dynamic,
    calls: fc
      .tuple(record(call), few(record({ ...call, to: address })))
      .map(([first, rest]) => [first, ...rest]),
    nonceKey: uint(256),
    validAfter: optional(uint(32, 1n)),
    validBefore: optional(fc.bigInt(2n ** 32n, 2n ** 48n)),
    feeToken: optional(address),
    feePayerSignature: optional(secp256k1Signature),
    authorizationList: few(record({ ...delegation, signature })),
    keyAuthorization: optional(keyAuthorization),
  }).filter((tempo) => tempo.calls[0].to || tempo.authorizationList.length === 0),
}

export const signedFields = (type: string) =>
  fc.tuple(transactions[type], type === 'tempo' ? signature : secp256k1Signature)

export const log = record({ address, topics: fc.array(hex(32), { maxLength: 4 }), data })

const optionalHeaderFields = {
  baseFeePerGas: uint(64),
  withdrawalsRoot: hex(32),
  blobGasUsed: uint(64),
  excessBlobGas: uint(64),
  parentBeaconBlockRoot: hex(32),
  requestsHash: hex(32),
  blockAccessListHash: hex(32),
  slotNumber: uint(64),
}

export const header = fc.integer({ min: 0, max: 8 }).chain((optionalCount) =>
  record({
    parentHash: hex(32),
    ommersHash: hex(32),
    beneficiary: address,
    stateRoot: hex(32),
    transactionsRoot: hex(32),
    receiptsRoot: hex(32),
    logsBloom: fc.uint8Array({ minLength: 256, maxLength: 256 }),
    difficulty: uint(256),
    number: uint(64),
    gasLimit: uint(64),
    gasUsed: uint(64),
    timestamp: uint(64),
    extraData: data,
    mixHash: hex(32),
    nonce: hex(8),
    ...Object.fromEntries(Object.entries(optionalHeaderFields).slice(0, optionalCount)),
  }),
)
