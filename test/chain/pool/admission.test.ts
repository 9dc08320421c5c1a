import { getAddress } from 'viem'
import { describe, expect, test } from 'vitest'
import { PoolRejectionError, poolView, TransactionPool } from '../../../chain/pool/index.js'
import { feeManagerAddress } from '../../../protocol/addresses.js'
import { maxUint256, zeroHash } from '../../../protocol/bytes.js'
import { InputError } from '../../../protocol/errors.js'
import { subblockNonceKey } from '../../../protocol/subblock.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { systemTransaction } from '../../../protocol/transaction/system-transaction.js'
import {
  admin,
  alice,
  alphaUsd,
  authorization,
  bob,
  funds,
  gwei,
  keyTx,
  maxFee,
  PoolHost,
  pathUsd,
  start,
  tx,
  unsigned,
} from './pool-host.js'

const times = <T>(count: number, item: T) => Array.from({ length: count }, () => item)
const emptyCall = { to: bob, value: 0n, data: new Uint8Array() }
const big = { gasLimit: 30_000_000n }
const keys = (count: number) => ({ address: bob, storageKeys: times(count, zeroHash) })
const legacy = {
  type: 'legacy',
  chainId: 1337n,
  nonce: 0n,
  gasLimit: 1_000_000n,
  ...emptyCall,
} as const

describe('limits of the pool', () => {
  const delegation = { chainId: 1337n, address: bob, nonce: 1n, signature: tx().signature }
  const limit = { token: pathUsd, limit: 1n, period: 0n }
  const scoped = (allowedCalls) => tx({ keyAuthorization: authorization({ allowedCalls }) })
  const rule = (count: number) => ({ selector: '0xa9059cbb', recipients: times(count, bob) })

  test.each([
    [
      'TooManyCalls',
      32,
      (n) => tx({ calls: times(n, emptyCall) }),
      'Too many calls in AA transaction: 33 exceeds maximum allowed 32',
    ],
    [
      'TooManyAuthorizations',
      16,
      (n) => tx({ ...big, authorizationList: times(n, delegation) }),
      'Too many authorizations in AA transaction: 17 exceeds maximum allowed 16',
    ],
    [
      'TooManyAccessListAccounts',
      256,
      (n) => tx({ ...big, accessList: times(n, keys(0)) }),
      'Too many access list accounts: 257 exceeds maximum allowed 256',
    ],
    [
      'TooManyStorageKeysPerAccount',
      256,
      (n) => tx({ ...big, accessList: [keys(0), keys(n)] }),
      'Too many storage keys in access list entry 1: 257 exceeds maximum allowed 256',
    ],
    [
      'TooManyTotalStorageKeys',
      0,
      (n) => tx({ ...big, accessList: [...times(8, keys(256)), keys(n)] }),
      'Too many total storage keys in access list: 2049 exceeds maximum allowed 2048',
    ],
    [
      'InvalidValidBefore',
      -4,
      (n) => tx({ validBefore: start - BigInt(n) }),
      "'valid_before' 1800000003 is too close to current time (min allowed: 1800000003)",
    ],
    [
      'InvalidValidAfter',
      120,
      (n) => tx({ validAfter: start + BigInt(n) }),
      "'valid_after' 1800000121 is too far in the future (max allowed: 1800000120)",
    ],
    [
      'AccessKeyExpired',
      -4,
      (n) => keyTx({ keyAuthorization: authorization({ expiry: start - BigInt(n) }) }),
      'Access key expired: expiry 1800000003 <= min allowed 1800000003',
    ],
  ])('%s: the last value passes and the next does not', (reason, last, make, message) => {
    expect(new PoolHost().add(make(last))).toBe('pending')

    const host = new PoolHost()
    const refused = make(last + 1)
    expect(() => host.add(refused)).toThrow(PoolRejectionError)
    expect(host.pool.fate(refused.hash)).toEqual({ status: 'refused', reason, message })
    expect(host.pool.size).toBe(0)
  })

  test.each([
    [
      'Too many token limits in key authorization: 257',
      () => tx({ keyAuthorization: authorization({ limits: times(257, limit) }) }),
    ],
    ['too many call scopes', () => scoped(times(65, { target: bob, selectorRules: [] }))],
    ['too many selector rules', () => scoped([{ target: bob, selectorRules: times(65, rule(0)) }])],
    ['too many recipients', () => scoped([{ target: bob, selectorRules: [rule(65)] }])],
    ['limit 131072', () => tx({ calls: [{ ...emptyCall, data: new Uint8Array(131_072) }] })],
    ['subblock nonce key prefix', () => tx({ nonceKey: subblockNonceKey(zeroHash) })],
  ])('refuses with "%s"', (message, make) => {
    expect(() => new PoolHost().add(make())).toThrow(message)
  })

  test('bounds the input of a call when larger transactions are allowed', () => {
    const host = new PoolHost({ maxTransactionBytes: Number.POSITIVE_INFINITY })
    const calls = [emptyCall, { ...emptyCall, data: new Uint8Array(131_073) }]

    expect(() => host.add(tx({ calls }))).toThrow(
      'Call input size 131073 exceeds maximum allowed 131072 bytes (call index: 1)',
    )
  })
})

describe("the runner's checks", () => {
  const blob = {
    ...unsigned(),
    ...emptyCall,
    type: 'eip4844',
    maxFeePerBlobGas: 1n,
    blobVersionedHashes: [zeroHash],
  } as const

  test.each([
    ['TypeNotSupported', () => systemTransaction(1337n, new Uint8Array())],
    ['TypeNotSupported', () => impersonateTransaction(blob, alice)],
    ['InvalidSignature', () => new SignedTransaction(unsigned(), tx().signature)],
    ['InvalidChainId', () => tx({ chainId: 1n })],
    ['IntrinsicGasTooLow', () => tx({ gasLimit: 21_000n })],
    ['FeeCapBelowBaseFee', () => tx({ maxFeePerGas: 10n * gwei - 1n })],
    ['InsufficientFunds', () => tx({}, `0x${'99'.repeat(20)}`)],
    ['KeychainValidationFailed', () => keyTx()],
    ['InsufficientAmmLiquidity', () => tx({ feeToken: alphaUsd })],
    ['ExpiringNonceMissingValidBefore', () => tx({ nonceKey: maxUint256 })],
  ])('refuses for %s', (reason, make) => {
    const host = new PoolHost()
    const signed = make()

    expect(() => host.add(signed)).toThrow(
      expect.objectContaining({ name: 'InvalidTransactionError', reason }),
    )
    expect(host.pool.fate(signed.hash)).toMatchObject({ status: 'refused', reason })
  })

  test.each([0n, 7n])('refuses a used nonce of key %s', async (nonceKey) => {
    const host = new PoolHost()
    await host.mine(tx({ nonceKey }))

    expect(() => host.add(tx({ nonceKey }))).toThrow('nonce too low: next nonce 1, tx nonce 0')
  })

  test.each([
    { reserve: 19_939n, status: 'refused' },
    { reserve: 19_940n, status: 'pending' },
  ])(
    'needs 99.7% of the highest fee in reserve: $reserve is $status',
    async ({ reserve, status }) => {
      const host = new PoolHost()
      await host.run(
        admin,
        feeManagerAddress,
        'mint(address,address,uint256,address)',
        alphaUsd,
        pathUsd,
        reserve,
        admin,
      )
      const signed = tx({ feeToken: alphaUsd })

      host.pool.addAll([signed], host.view)

      expect(host.pool.fate(signed.hash)?.status).toBe(status)
    },
  )

  test('takes the token of a proposer of the last ten blocks', async () => {
    const host = new PoolHost()
    await host.run(bob, feeManagerAddress, 'setValidatorToken(address)', alphaUsd)
    const { coinbase } = host.block
    host.move({ coinbase: bob })
    for (let count = 0; count < 10; count++) host.move({ coinbase, number: host.block.number + 1n })
    expect(host.add(tx({ feeToken: alphaUsd }))).toBe('pending')

    await host.mine()
    expect(() => host.add(tx({ feeToken: alphaUsd, nonce: 1n }))).toThrow('insufficient liquidity')
  })
})

describe('placement', () => {
  test.each([
    { hardfork: 'T0', placed: 'queued' },
    { hardfork: 'T13', placed: 'pending' },
  ] as const)('at $hardfork nonce 5 of the highest key is $placed', ({ hardfork, placed }) => {
    const signed = tx({ nonceKey: maxUint256, nonce: 5n, validBefore: start + 20n })

    expect(new PoolHost({}, hardfork).add(signed)).toBe(placed)
  })

  test('knows an expiring transaction under another signature', async () => {
    const host = new PoolHost()
    const fields = { nonceKey: maxUint256, validBefore: start + 20n }
    await host.send(alice, { keyAuthorization: authorization() })
    host.add(tx(fields))
    expect(() => host.add(keyTx(fields))).toThrow('already known')

    await host.mine(keyTx(fields))
    expect(host.pool.fate(tx(fields).hash)).toMatchObject({
      status: 'replaced',
      by: keyTx(fields).hash,
    })
    expect(host.pool.fate(keyTx(fields).hash)).toBeUndefined()
  })

  test('replaces a legacy transaction for a tenth more', () => {
    const host = new PoolHost()
    const priced = (gasPrice: bigint) => impersonateTransaction({ ...legacy, gasPrice }, alice)
    host.add(priced(20n * gwei))

    expect(() => host.add(priced(22n * gwei - 1n))).toThrow('replacement transaction underpriced')
    expect(host.add(tx({ maxFeePerGas: 22n * gwei, maxPriorityFeePerGas: 1n }))).toBe('pending')
  })

  test('evicts by bytes as well as by count', () => {
    const [cheap, dear] = [1n, 2n].map((tip) => tx({ nonceKey: tip, maxPriorityFeePerGas: tip }))
    const host = new PoolHost({ maxPendingBytes: cheap.encoded.length + dear.encoded.length - 1 })

    expect(host.watch(cheap, dear)()).toEqual(['evicted: PoolFull', 'pending'])
  })

  test('holds back a sequence until it is valid, when told the time', () => {
    const host = new PoolHost()
    const later = [tx({ validAfter: start + 10n }), tx({ nonce: 1n })]
    host.watch(...later)

    expect([...host.pool.best(0n, start + 9n)]).toEqual([])
    expect([...host.pool.best(0n, start + 10n)]).toEqual(later)
  })

  test('gives no more of a sequence after one is dropped meanwhile', () => {
    const host = new PoolHost()
    const all = [tx(), tx({ nonce: 1n }), tx({}, bob), tx({}, admin)]
    host.watch(...all)
    const best = host.pool.best(0n)

    host.pool.drop(best.next().value.hash, 'invalid')
    host.pool.drop(all[2].hash, 'invalid')

    expect([...best]).toEqual([all[3]])
  })

  test('a batch reports each refusal in place', () => {
    const { pool, view } = new PoolHost()

    expect(pool.addAll([tx({ nonce: 2n }), tx({ chainId: 1n }), tx(), tx()], view)).toMatchObject([
      'queued',
      { reason: 'InvalidChainId' },
      'pending',
      { reason: 'AlreadyKnown' },
    ])
    expect(pool.fate(tx().hash)?.status).toBe('pending')
  })

  test('remembers only the latest fates, apart from its clones', () => {
    const { pool, view } = new PoolHost({ maxFates: 2 })
    const bad = [1n, 2n, 3n].map((chainId) => tx({ chainId }))
    pool.addAll(bad.slice(0, 2), view)
    const clone = pool.clone()
    pool.addAll(bad.slice(2), view)

    expect(bad.map(({ hash }) => pool.fate(hash)?.status)).toEqual([
      undefined,
      'refused',
      'refused',
    ])
    expect(bad.map(({ hash }) => clone.fate(hash)?.status)).toEqual([
      'refused',
      'refused',
      undefined,
    ])
  })
})

describe("users' checks", () => {
  test('see how the transaction pays, and may refuse it', () => {
    const seen: unknown[] = []
    const check = (signed, context) => {
      seen.push(context)
      return signed.sender === bob ? 'not Bob' : undefined
    }
    const host = new PoolHost({ checks: [check] })

    expect(host.add(tx())).toBe('pending')
    expect(() => host.add(tx({}, bob))).toThrow(
      expect.objectContaining({ reason: 'CheckFailed', message: 'not Bob' }),
    )
    expect(seen[0]).toMatchObject({
      feePayer: alice,
      feeToken: pathUsd,
      feeBalance: funds,
      maxFee,
      origin: 'local',
    })
  })

  test('must answer at once', () => {
    const host = new PoolHost({ checks: [(async () => undefined) as never] })

    expect(() => host.add(tx())).toThrow(InputError)
    expect(host.pool.size).toBe(0)
  })
})

test.each([
  [{ maxPending: -1 }, 'maxPending must be a whole number'],
  [{ priceBumpPercent: Number.POSITIVE_INFINITY }, 'priceBumpPercent must be a whole number'],
  [{ maxPendng: 1 }, 'unknown pool option maxPendng'],
  [{ checks: [1] }, 'checks must be a list of functions'],
])('refuses the options %o', (options, message) => {
  expect(() => new TransactionPool(options as never)).toThrow(message)
})

test('works by itself on a view of any state, and takes checksummed addresses', () => {
  const { state } = new PoolHost()
  const block = { chainId: 1337n, timestamp: start, baseFeePerGas: gwei }
  const view = poolView({ hardfork: 't13', state, block })
  const pool = new TransactionPool()
  const sender = getAddress(alice)

  expect(pool.add(tx(), view)).toBe('pending')
  expect(pool.nextNonce(sender, 0n, 0n)).toBe(1n)
  expect(pool.pending({ sender })).toHaveLength(1)
  expect(pool.dropSender(sender)).toHaveLength(1)
})
