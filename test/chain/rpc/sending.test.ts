import { keccak256, recoverMessageAddress, toHex } from 'viem'
import { Account } from 'viem/tempo'
import { describe, expect, test } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { signTransaction } from '../../../protocol/transaction/sign.js'
import { alphaUsd, balanceOf, keyOf, start, stranger, tokenCall, transfer } from './support.js'

const sign = (account: any, fields = {}) =>
  account.signTransaction({
    ...{ type: 'tempo', chainId: 1337, calls: [transfer(1n)], nonce: 0 },
    ...{ gas: 1_000_000n, maxFeePerGas: 20_000_000_000n, ...fields },
  })

describe('eth_sendRawTransaction', () => {
  test.each([
    [{ nonce: 0 }, -32000, 'nonce too low: next nonce 1, tx nonce 0'],
    [{ chainId: 1 }, -32000, 'invalid chain ID'],
    [
      { calls: [{ to: stranger }], gas: 1_000n },
      -32000,
      'call gas cost (21000) exceeds the gas limit (1000)',
    ],
    [
      { calls: [{ to: stranger, data: `0x${'ff'.repeat(100)}` }], gas: 24_999n },
      -32000,
      'gas floor (25000) exceeds the gas limit (24999)',
    ],
    [
      { gas: 30_000_001n },
      -32000,
      'transaction gas limit (30000001) is greater than the cap (30000000)',
    ],
    [{ maxFeePerGas: 1n }, -32000, 'gas price is less than basefee'],
    [{ nonce: 2n ** 64n - 1n }, -32000, 'nonce overflow in transaction'],
    [{ calls: [{ data: `0x${'00'.repeat(49_153)}` }] }, -32000, 'create initcode size limit'],
    [{ calls: [{ to: stranger, value: 1n }] }, -32000, 'value transfer not allowed'],
  ])('refuses transaction %#', async (fields, code, message) => {
    const { sim, failure, send } = await start()
    await send(transfer(1n))
    const raw = await sign(sim.accounts[0], { nonce: 1, ...fields })

    expect(await failure('eth_sendRawTransaction', raw)).toEqual({ code, message })
  })

  test.each([
    [{ gas: 20_000_001 }, 'caller gas limit exceeds the block gas limit'],
    [{ maxFeePerGas: 3e10, maxPriorityFeePerGas: 4e10 }, 'priority fee is greater than max fee'],
    [{ type: 'eip7702', authorizationList: [] }, 'empty authorization list'],
    [{}, 'reject transactions from senders with deployed code'],
  ])("hands on the EVM's words for %j", async (fields, message) => {
    const { sim, failure, from } = await start({ gasLimit: 20_000_000 })
    await sim.setCode({ address: from, code: '0x00' })
    const {
      gas = 1_000_000,
      maxFeePerGas = 3e10,
      maxPriorityFeePerGas = 0,
      ...rest
    } = fields as any
    const { encoded } = signTransaction(
      {
        ...{ type: 'eip1559', chainId: 1337n, nonce: 0n, gasLimit: BigInt(gas), accessList: [] },
        ...{
          maxFeePerGas: BigInt(maxFeePerGas),
          maxPriorityFeePerGas: BigInt(maxPriorityFeePerGas),
        },
        ...{ to: stranger, value: 0n, data: new Uint8Array(), ...rest },
      },
      devAccounts[0].privateKey,
    )

    expect(await failure('eth_sendRawTransaction', toHex(encoded))).toEqual({
      code: -32000,
      message,
    })
  })

  test('a sender at its limit finds the pool full, for a replacement too unless it is in the 2D pool', async () => {
    const { sim, failure } = await start({ mining: 'manual', pool: { maxPerSender: 1 } })
    const offer = async (fields: object) =>
      failure('eth_sendRawTransaction', await sign(sim.accounts[0], fields))
    const full = { code: -32003, message: 'txpool is full' }
    const higher = { maxFeePerGas: 30_000_000_000n }

    expect(await offer({ nonce: 1 })).toHaveProperty('result')
    expect(await offer({ nonce: 2 })).toEqual(full)
    expect(await offer({ nonce: 1, ...higher })).toEqual(full)
    expect(await offer({ nonce: 0 })).toHaveProperty('result')
    expect(await offer({ nonceKey: 1n, nonce: 1 })).toHaveProperty('result')
    expect(await offer({ nonceKey: 1n, nonce: 0 })).toEqual(full)
    expect(await offer({ nonceKey: 1n, nonce: 1, ...higher })).toHaveProperty('result')
  })

  test('refuses what cannot pay, is known, or replaces too cheaply', async () => {
    const { sim, rpc, failure } = await start({ mining: 'manual' })
    const refusal = async (...args: [any, object?]) =>
      failure('eth_sendRawTransaction', await sign(...args))
    await rpc('eth_sendRawTransaction', await sign(sim.accounts[0]))

    expect(await refusal(Account.fromSecp256k1(keyOf(1)))).toEqual({
      code: -32003,
      message: 'insufficient funds for gas * price + value: have 0 want 20000',
    })
    expect(await refusal(sim.accounts[0])).toEqual({ code: -32000, message: 'already known' })
    expect(await refusal(sim.accounts[0], { gas: 999_999n })).toEqual({
      code: -32000,
      message: 'replacement transaction underpriced',
    })
  })

  test.each([
    ['0x', 'empty transaction data'],
    ['0x76c0', 'failed to decode signed transaction'],
  ])('refuses the bytes %s', async (raw, message) => {
    const { failure } = await start()

    expect(await failure('eth_sendRawTransaction', raw)).toMatchObject({ code: -32602, message })
  })
})

test('transactions sent at once or in quick succession are mined before their hashes come back', async () => {
  const { sim, rpc } = await start()
  const raws = await Promise.all(
    Array.from({ length: 30 }, (_, nonce) => sign(sim.accounts[0], { nonce })),
  )
  const statuses: Promise<string>[] = []
  for (const [index, raw] of raws.entries()) {
    const receipt = rpc('eth_sendRawTransaction', raw).then((hash) =>
      rpc('eth_getTransactionReceipt', hash),
    )
    statuses.push(receipt.then((found) => found?.status))
    // Ever longer pauses, so that arrivals meet a block at each stage of its making.
    for (let ticks = 0; ticks < index * 3; ticks++) await Promise.resolve()
  }

  expect(await Promise.all(statuses)).toEqual(Array(30).fill('0x1'))
})

describe('eth_sendRawTransactionSync', () => {
  async function waiting(...timeout: number[]) {
    const chain = await start({ mining: 'manual' })
    const raw = await sign(chain.sim.accounts[0])
    return {
      ...chain,
      hash: keccak256(raw),
      answer: chain.failure('eth_sendRawTransactionSync', raw, ...timeout),
    }
  }

  test('waits for the block', async () => {
    const { sim, hash, answer } = await waiting()
    await sim.mine()

    expect((await answer).result).toMatchObject({ transactionHash: hash, status: '0x1' })
  })

  test('times out with the hash', async () => {
    const { hash, answer } = await waiting(5)

    expect(await answer).toEqual({
      code: 4,
      message: `Transaction ${hash} was added to the mempool but wasn't confirmed within 5ms.`,
      data: hash,
    })
  })

  test('fails at once when the transaction is replaced', async () => {
    const { sim, rpc, answer } = await waiting()
    const fees = { maxFeePerGas: 10n ** 11n, maxPriorityFeePerGas: 10n ** 10n }
    await rpc('eth_sendRawTransaction', await sign(sim.accounts[0], fees))

    expect(await answer).toMatchObject({
      code: -32003,
      message: expect.stringContaining('left the pool'),
    })
  })

  test('fails when the simulator closes', async () => {
    const { sim, answer } = await waiting()
    await sim.close()

    expect(await answer).toEqual({ code: 4900, message: 'the simulator is closed' })
  })
})

test('concurrent eth_sendTransaction calls take consecutive nonces', async () => {
  const { sim, rpc, from, client } = await start({ mining: 'manual' })
  await Promise.all(
    [1n, 2n, 4n].map((amount) => rpc('eth_sendTransaction', { from, ...transfer(amount) })),
  )

  expect(await rpc('eth_getTransactionCount', from, 'pending')).toBe('0x3')
  expect(await rpc('eth_getTransactionCount', from, 'latest')).toBe('0x0')
  await sim.mine()
  expect(await balanceOf(client, stranger)).toBe(7n)
})

test('the node signs messages and transactions for its accounts', async () => {
  const { sim, rpc, from } = await start()
  const signature = await rpc('personal_sign', '0x1234', from)
  const raw = await rpc('eth_signTransaction', { from, ...transfer(1n) })

  expect((await rpc('eth_accounts'))[0]).toBe(from)
  expect(await recoverMessageAddress({ message: { raw: '0x1234' }, signature })).toBe(
    sim.accounts[0].address,
  )
  expect(await rpc('eth_sign', from, '0x1234')).toBe(signature)
  expect(await rpc('eth_sendRawTransactionSync', raw)).toMatchObject({ from, status: '0x1' })
})

test('txpool_ lists pending and queued transactions, under every nonce key', async () => {
  const { rpc, from } = await start({ hardfork: 'T3', mining: 'manual' })
  const send = (fields: object) =>
    rpc('eth_sendTransaction', { from, to: stranger, gas: 500_000, ...fields })
  const [first, second, queued] = [
    await send({}),
    await send({ nonceKey: 1 }),
    await send({ nonce: 12 }),
  ]
  const content = await rpc('txpool_content')

  expect(await rpc('txpool_status')).toEqual({ pending: '0x2', queued: '0x1' })
  expect(content).toMatchObject({
    pending: { [from]: { 0: { hash: first }, [`0:${second}`]: { hash: second } } },
    queued: { [from]: { 12: { hash: queued } } },
  })
  expect((await rpc('txpool_contentFrom', from)).queued).toEqual(content.queued[from])
  expect((await rpc('txpool_inspect')).queued[from][12].toLowerCase()).toBe(
    `${stranger}: 0 wei + 500000 gas × 40000000000 wei`,
  )
})

describe('tempo_fundAddress', () => {
  test("mints each dev token and leaves the issuer's protocol nonce alone", async () => {
    const { rpc, client, from } = await start()
    const [hashes] = await Promise.all([1, 2].map(() => rpc('tempo_fundAddress', stranger)))

    expect(hashes).toHaveLength(4)
    expect(await balanceOf(client, stranger, alphaUsd)).toBe(2n * 10n ** 12n)
    expect(await rpc('eth_getTransactionCount', from)).toBe('0x0')
  })

  test('mints none if one token refuses', async () => {
    const { failure, send, client } = await start()
    const last = '0x20c0000000000000000000000000000000000003'
    await send(tokenCall('setSupplyCap', [11n * (2n ** 64n - 1n)], last))

    expect((await failure('tempo_fundAddress', stranger)).message).toContain('SupplyCapExceeded')
    expect(await balanceOf(client, stranger)).toBe(0n)
  })
})
