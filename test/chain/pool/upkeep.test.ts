import { describe, expect, test } from 'vitest'
import { initializeToken } from '../../../precompiles/tip20/initialize.js'
import { tokenStorage } from '../../../precompiles/tip20/layout.js'
import {
  feeManagerAddress as feeManager,
  accountKeychainAddress as keychain,
  nonceManagerAddress,
  ousdAddress,
  tip403RegistryAddress as registry,
} from '../../../protocol/addresses.js'
import { maxUint256 } from '../../../protocol/bytes.js'
import { privateKeyToAddress } from '../../../protocol/signature/secp256k1.js'
import { sponsorTransaction } from '../../../protocol/transaction/sign.js'
import {
  accessKey,
  admin,
  alice,
  alphaUsd,
  authorization,
  bob,
  call,
  carol,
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

const addLiquidity = (host: PoolHost, amount = 1_000_000n) =>
  host.run(
    admin,
    feeManager,
    'mint(address,address,uint256,address)',
    alphaUsd,
    pathUsd,
    amount,
    admin,
  )
const transfer = (amount: bigint) => call(pathUsd, 'transfer(address,uint256)', bob, amount)

describe('time', () => {
  test('a transaction expires three seconds early, and those behind it are queued', () => {
    const host = new PoolHost()
    const fates = host.watch(tx({ validBefore: start + 10n }), tx({ nonce: 1n }))

    host.move({ timestamp: start + 6n })
    expect(fates()).toEqual(['pending', 'pending'])
    host.move({ timestamp: start + 7n })
    expect(fates()).toEqual(['expired', 'queued: NonceGap'])
  })

  test('a transaction expires with its access key', async () => {
    const host = new PoolHost()
    await host.send(alice, { keyAuthorization: authorization({ expiry: start + 10n }) })
    const fates = host.watch(keyTx(), tx({ nonceKey: 1n }))

    host.move({ timestamp: start + 7n })

    expect(fates()).toEqual(['expired', 'pending'])
  })

  test.each([
    { options: {}, later: 'evicted: Stale' },
    { options: { maxQueuedSeconds: Number.POSITIVE_INFINITY }, later: 'queued: NonceGap' },
  ])('after two minutes in the queue with $options: $later', ({ options, later }) => {
    const host = new PoolHost(options)
    const fates = host.watch(tx(), tx({ nonce: 2n }))

    host.move({ timestamp: start + 120n })
    expect(fates()).toEqual(['pending', 'queued: NonceGap'])
    host.move({ timestamp: start + 121n })
    expect(fates()).toEqual(['pending', later])
  })

  test('what is pending at two sweeps in a row is evicted', () => {
    const host = new PoolHost()
    const fates = host.watch(tx())

    host.move({ number: 2n, timestamp: start + 1800n })
    host.move({ number: 3n, timestamp: start + 3599n })
    expect(fates()).toEqual(['pending'])
    host.move({ number: 4n, timestamp: start + 3600n })
    expect(fates()).toEqual(['evicted: Stale'])
  })

  test('a fork tries everything again', () => {
    const host = new PoolHost({}, 'T0')
    const fates = host.watch(tx({ gasLimit: 100_000n }), tx({}, bob))

    host.hardfork = 'T1'
    host.move({})

    expect(fates()).toEqual(['evicted: IntrinsicGasTooLow', 'pending'])
  })
})

describe.each(['T3', 'T13'] as const)('state at %s', (hardfork) => {
  const newHost = () => new PoolHost({}, hardfork)

  test('mined transactions leave, and a rival is told apart', async () => {
    const host = newHost()
    const expiring = tx({ nonceKey: maxUint256, validBefore: start + 20n })
    const [loser, winner] = [1n, 2n].map((amount) =>
      tx({ nonceKey: 5n, calls: [transfer(amount)] }),
    )
    const fates = host.watch(tx(), expiring, loser, tx({ nonceKey: 6n, nonce: 1n }))

    await host.mine(tx(), expiring, winner, tx({ nonceKey: 6n }))

    expect(fates()).toEqual([undefined, undefined, 'replaced', 'pending'])
    expect(host.pool.fate(loser.hash)).toMatchObject({ by: winner.hash })
  })

  test('a revoked key', async () => {
    const host = newHost()
    await host.send(alice, { keyAuthorization: authorization() })
    const fates = host.watch(keyTx(), tx({ nonceKey: 1n }))

    await host.run(alice, keychain, 'revokeKey(address)', accessKey)

    expect(fates()).toEqual(['evicted: KeychainValidationFailed', 'pending'])
  })

  test('a key that something else authorized first', async () => {
    const host = newHost()
    const fates = host.watch(tx({ keyAuthorization: authorization() }))

    await host.send(alice, { keyAuthorization: authorization() })

    expect(fates()).toEqual(['evicted: KeychainPrecompileError'])
  })

  test.each([0n, 3600n])('a spent limit with a period of %s', async (period) => {
    const host = newHost()
    const limits = [{ token: pathUsd, limit: 100_000n, period }]
    await host.send(alice, { keyAuthorization: authorization({ limits }) })
    const fates = host.watch(keyTx({ maxPriorityFeePerGas: gwei }))
    // These pay no fee, so they can spend the limit to the last unit.
    host.move({ baseFeePerGas: 0n })
    const spend = (nonce, amount) =>
      keyTx({ nonceKey: 1n, nonce, maxFeePerGas: 0n, calls: [transfer(amount)] })

    await host.mine(spend(0n, 40_000n))
    expect(fates()).toEqual(['pending'])
    await host.mine(spend(1n, 60_000n))
    expect(fates()).toEqual(['evicted: FeePaymentFailed'])
  })

  test('an updated limit, even a higher one', async () => {
    const host = newHost()
    const limits = [{ token: pathUsd, limit: 100_000n, period: 0n }]
    await host.send(alice, { keyAuthorization: authorization({ limits }) })
    const fates = host.watch(keyTx(), tx({ nonceKey: 1n }))

    await host.run(
      alice,
      keychain,
      'updateSpendingLimit(address,address,uint256)',
      accessKey,
      pathUsd,
      funds,
    )

    expect(fates()).toEqual(['evicted: SpendingLimitChanged', 'pending'])
  })

  test('a paused fee token', async () => {
    const host = newHost()
    await addLiquidity(host)
    const fates = host.watch(tx({ feeToken: alphaUsd }), tx({}, bob))

    await host.run(admin, alphaUsd, 'pause()')

    expect(fates()).toEqual(['evicted: FeeTokenPaused', 'pending'])
  })

  test('a new policy, then a new name on its blacklist', async () => {
    const host = newHost()
    await host.run(admin, registry, 'createPolicyWithAccounts(address,uint8,address[])', admin, 1, [
      bob,
    ])
    const fates = host.watch(tx({}, bob), tx({}, carol), tx())

    await host.run(admin, pathUsd, 'changeTransferPolicyId(uint64)', 2n)
    expect(fates()).toEqual(['evicted: FeePaymentFailed', 'pending', 'pending'])
    await host.run(admin, registry, 'modifyPolicyBlacklist(uint64,address,bool)', 2n, carol, true)
    expect(fates()).toEqual(['evicted: FeePaymentFailed', 'evicted: FeePaymentFailed', 'pending'])
  })

  test("a sponsor's balance that falls below the highest fee", () => {
    const host = newHost()
    const sponsorKey = `0x${'5b'.repeat(32)}` as const
    const sponsor = privateKeyToAddress(sponsorKey)
    host.setBalance(pathUsd, sponsor, funds)
    const sponsored = (fields) => tx(sponsorTransaction(unsigned(fields), alice, sponsorKey))
    const fates = host.watch(sponsored({}), sponsored({ nonceKey: 1n, gasLimit: 900_000n }))

    host.setBalance(pathUsd, alice, 0n)
    host.setBalance(pathUsd, sponsor, maxFee)
    expect(fates()).toEqual(['pending', 'pending'])
    host.setBalance(pathUsd, sponsor, maxFee - 1n)
    expect(fates()).toEqual(['evicted: InsufficientFunds', 'pending'])
  })

  test('a new fee token of the payer', async () => {
    const host = newHost()
    await addLiquidity(host)
    const fates = host.watch(tx(), tx({ nonceKey: 1n, feeToken: pathUsd }), tx({}, bob))

    await host.run(alice, feeManager, 'setUserToken(address)', alphaUsd)

    expect(fates()).toEqual(['evicted: FeeTokenChanged', 'pending', 'pending'])
  })

  test('liquidity that other fees used up', async () => {
    const host = newHost()
    await addLiquidity(host, 20_000n)
    const fates = host.watch(
      tx({ feeToken: alphaUsd }),
      tx({ feeToken: alphaUsd, gasLimit: 400_000n }, bob),
    )

    await host.mine(tx({ feeToken: alphaUsd }, carol))

    expect(fates()).toEqual(['evicted: InsufficientAmmLiquidity', 'pending'])
  })

  test('a sender that is given code', () => {
    const host = newHost()
    const fates = host.watch(tx({ nonceKey: 1n }), tx({}, bob))

    host.cheat((context) => context.setCode(alice, Uint8Array.of(0)))

    expect(fates()).toEqual(['evicted: SenderHasCode', 'pending'])
  })

  test('ordinary blocks try nothing again', async () => {
    const host = newHost()
    await addLiquidity(host)
    for (let nonce = 0n; nonce < 20n; nonce++) {
      host.add(tx({ nonce, feeToken: alphaUsd }))
      host.add(tx({ nonceKey: maxUint256, validBefore: start + 10n + nonce }, bob))
    }

    for (let count = 0; count < 10; count++)
      await host.mine(
        ...[...host.pool.best(0n)].filter(
          (_, index, all) => index === 0 || index === all.length - 1,
        ),
      )

    expect(host.pool.metrics).toMatchObject({ pending: 20, revalidated: 0 })
  })
})

test('a clone keeps its own watch', () => {
  const host = new PoolHost()
  const fates = host.watch(tx())
  host.move({})
  const original = host.pool
  host.pool = original.clone()

  host.setBalance(pathUsd, alice, 0n)

  expect(fates()).toEqual(['evicted: InsufficientFunds'])
  expect(original.fate(tx().hash)?.status).toBe('pending')
})

test('wiped storage takes nonces back to zero, and a token with it', async () => {
  const host = new PoolHost()
  await host.mine(tx({ nonceKey: 1n }))
  const fates = host.watch(tx({ nonceKey: 1n, nonce: 1n }))
  const wipe = (address) => {
    const account = host.state.account(address)
    const change = { before: account, after: account, code: undefined, storageWiped: true }
    const changes = new Map([[address, { ...change, storage: new Map() }]])
    host.state.apply(changes)
    host.pool.update({ changes }, host.view)
  }

  wipe(nonceManagerAddress)
  expect(fates()).toEqual(['queued: NonceGap'])
  wipe(pathUsd)
  expect(fates()).toEqual(['evicted: FeeTokenNotUsdCurrency'])
})

test('a read that fails at any point leaves the pool as it was', () => {
  const host = new PoolHost()
  const fates = host.watch(tx({ nonce: 1n }), tx({}, bob), tx({}, carol))
  const changes = host.write((context) => {
    for (const holder of [bob, carol]) tokenStorage(context, pathUsd).balances.at(holder).write(0n)
  })
  const before = { fates: fates(), metrics: host.pool.metrics }
  const miss = new Error('not at hand')
  let misses = 0

  for (let isDone = false; !isDone; misses++) {
    let reads = 0
    const state = new Proxy(host.state, {
      get:
        (target, name) =>
        (...args) => {
          if (reads++ === misses) throw miss
          return target[name](...args)
        },
    })
    try {
      host.pool.update({ changes, reverted: [tx()] }, { ...host.view, state })
      isDone = true
    } catch (error) {
      expect(error).toBe(miss)
      expect({ fates: fates(), metrics: host.pool.metrics }).toEqual(before)
    }
  }

  expect(misses).toBeGreaterThan(10)
  expect(fates()).toEqual(['pending', 'evicted: InsufficientFunds', 'evicted: InsufficientFunds'])
})

describe('a fee token that was only a fallback', () => {
  const plainCall = () => tx({ calls: [{ to: bob, value: 0n, data: new Uint8Array() }] })

  async function hostWithOusd(hardfork: 'T12' | 'T13') {
    const host = new PoolHost({}, hardfork)
    host.cheat((context) => {
      const definition = { name: 'O', symbol: 'O', currency: 'USD', quoteToken: pathUsd, admin }
      initializeToken(context, ousdAddress, admin, definition)
    })
    host.setBalance(ousdAddress, alice, maxFee)
    const mint = 'mint(address,address,uint256,address)'
    await host.run(admin, feeManager, mint, ousdAddress, pathUsd, 1_000_000n, admin)
    return host
  }

  test.each([
    ['T12', 'evicted: InsufficientFunds'],
    ['T13', 'pending'],
  ] as const)('at %s, when pathUSD runs short and OUSD suffices: %s', async (hardfork, fate) => {
    const host = await hostWithOusd(hardfork)
    const fates = host.watch(plainCall())
    host.setBalance(pathUsd, alice, maxFee - 1n)

    expect(fates()).toEqual([fate])
  })

  test('is chosen again at each change, and then it is the one that is watched', async () => {
    const host = await hostWithOusd('T13')
    const fates = host.watch(plainCall())
    host.setBalance(pathUsd, alice, 0n)
    host.setBalance(pathUsd, alice, maxFee)
    host.setBalance(ousdAddress, alice, 0n)
    expect(fates()).toEqual(['pending'])

    host.setBalance(ousdAddress, alice, maxFee)
    host.setBalance(pathUsd, alice, 0n)
    expect(fates()).toEqual(['pending'])
    host.setBalance(ousdAddress, alice, maxFee - 1n)
    expect(fates()).toEqual(['evicted: InsufficientFunds'])
  })
})
