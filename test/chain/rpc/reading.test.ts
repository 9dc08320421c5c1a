import { crc32 } from 'node:zlib'
import { verifyMerkleProof } from '@ethereumjs/mpt'
import { concat, fromRlp, hexToBytes, keccak256, serializeTransaction, toHex, toRlp } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { Account, Formatters, Transaction } from 'viem/tempo'
import { describe, expect, test } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { alphaUsd, keyOf, passkeyOf, pathUsd, start, stranger, transfer, word } from './support.js'

const unknownHash = word(0xdead)

describe('blocks', () => {
  test("a block's fields hash to its hash", async () => {
    const { rpc, send } = await start()
    const { blockHash, transactionHash } = await send(transfer(1n))
    const block = await rpc('eth_getBlockByNumber', 'latest', false)
    const number = (name: string) => (block[name] === '0x0' ? '0x' : toHex(hexToBytes(block[name])))
    const bytes = (name: string) => block[name]
    const inner = [
      ...['parentHash', 'sha3Uncles', 'miner', 'stateRoot', 'transactionsRoot'].map(bytes),
      ...['receiptsRoot', 'logsBloom'].map(bytes),
      ...['difficulty', 'number', 'gasLimit', 'gasUsed', 'timestamp'].map(number),
      ...['extraData', 'mixHash', 'nonce'].map(bytes),
      ...[number('baseFeePerGas'), bytes('withdrawalsRoot')],
      ...['blobGasUsed', 'excessBlobGas'].map(number),
      ...['parentBeaconBlockRoot', 'requestsHash'].map(bytes),
    ]
    const lanes = ['mainBlockGeneralGasLimit', 'sharedGasLimit', 'timestampMillisPart'].map(number)
    const { epoch, view, parentView, proposer } = block.consensusContext
    const rounds = [epoch, view, parentView].map((count) =>
      count ? toHex(count, { size: 1 }) : '0x',
    )
    const header = [...lanes, inner, [...rounds, proposer]]
    const raw = await rpc('eth_getRawTransactionByHash', transactionHash)

    expect(keccak256(toRlp(header))).toBe(blockHash)
    expect(Number(block.size)).toBe(toRlp([header, [raw], [], []], 'bytes').length)
    expect(Number(block.timestampMillis)).toBe(
      block.timestamp * 1000 + Number(block.timestampMillisPart),
    )
    expect(block).toMatchObject({ transactions: [transactionHash], uncles: [], withdrawals: [] })
    expect(await rpc('eth_getBlockByHash', blockHash, false)).toEqual(block)
  })

  test('every way to a transaction or a receipt gives the same one', async () => {
    const { sim, rpc, from } = await start({ mining: 'manual' })
    await rpc('eth_sendTransaction', { from, ...transfer(1n) })
    const hash = await rpc('eth_sendTransaction', { from, ...transfer(2n) })
    expect(await rpc('eth_getTransactionByHash', hash)).toMatchObject({ hash, blockHash: null })
    expect(await rpc('eth_getTransactionReceipt', hash)).toBeNull()
    await sim.mine()
    const transaction = await rpc('eth_getTransactionByHash', hash)
    const receipt = await rpc('eth_getTransactionReceipt', hash)

    expect(transaction).toMatchObject({
      from,
      nonce: '0x1',
      blockNumber: '0x1',
      transactionIndex: '0x1',
    })
    expect((await rpc('eth_getBlockByNumber', '0x1', true)).transactions[1]).toEqual(transaction)
    expect(await rpc('eth_getTransactionByBlockNumberAndIndex', '0x1', '0x1')).toEqual(transaction)
    expect(await rpc('eth_getTransactionByBlockHashAndIndex', receipt.blockHash, '0x1')).toEqual(
      transaction,
    )
    expect(keccak256(await rpc('eth_getRawTransactionByBlockNumberAndIndex', '0x1', '0x1'))).toBe(
      hash,
    )
    expect(await rpc('eth_getBlockTransactionCountByNumber', '0x1')).toBe('0x2')
    expect((await rpc('eth_getBlockReceipts', receipt.blockHash))[1]).toEqual(receipt)
    // Each payment logs its transfer and then its fee.
    expect(receipt).toMatchObject({
      to: pathUsd,
      contractAddress: null,
      feePayer: from,
      feeToken: alphaUsd,
      logs: [{ logIndex: '0x2' }, { logIndex: '0x3', address: alphaUsd }],
    })
  })

  test.each([
    ['eth_getBlockByNumber', ['0x1', false]],
    ['eth_getBlockByNumber', ['pending', false]],
    ['eth_getBlockByHash', [unknownHash, false]],
    ['eth_getBlockReceipts', ['0x1']],
    ['eth_getTransactionByHash', [unknownHash]],
    ['eth_getTransactionByBlockNumberAndIndex', ['0x0', '0x0']],
    ['eth_getUncleByBlockNumberAndIndex', ['0x0', '0x0']],
  ])('%s %j is null', async (method, params) => {
    expect(await (await start()).rpc(method, ...params)).toBeNull()
  })

  test('a pruned block is an error, not an unknown one', async () => {
    const { sim, failure } = await start({ history: 1 })
    await sim.mine({ blocks: 4 })

    expect(await failure('eth_getBlockByNumber', '0x1', false)).toMatchObject({ code: 4444 })
    expect(await failure('eth_getCode', pathUsd, '0x1')).toMatchObject({ code: 4444 })
  })
})

describe("a transaction's fields serialize back to its hash", () => {
  test.each([
    { type: 'legacy', gasPrice: 10n ** 11n },
    {
      type: 'eip2930',
      gasPrice: 10n ** 11n,
      accessList: [{ address: stranger, storageKeys: [word(1)] }],
    },
    { type: 'eip1559' },
    { type: 'eip7702' },
  ])('of type $type', async (fields) => {
    const { sim, client } = await start()
    const account = privateKeyToAccount(devAccounts[0].privateKey)
    const delegation = { address: stranger, chainId: 1337, nonce: 0 } as const
    const lists = fields.type === 'eip7702' && {
      authorizationList: [await (sim.accounts[1] as any).signAuthorization(delegation)],
    }
    const hash = await client.sendTransaction({ account, ...transfer(1n), ...fields, ...lists })
    const { gasPrice, input: data, ...transaction } = await client.getTransaction({ hash })
    const price = fields.gasPrice && { gasPrice }

    expect(transaction.type).toBe(fields.type)
    expect(keccak256(serializeTransaction({ ...transaction, ...price, data }, transaction))).toBe(
      hash,
    )
  })

  test("of Tempo's type, with every field", async () => {
    const { sim, rpc, client } = await start()
    const root = passkeyOf(1)
    const account = Account.fromP256(keyOf(2), { access: root })
    const now = Math.floor(Date.now() / 1000)
    const keyAuthorization = await root.signKeyAuthorization(account, {
      chainId: 1337n,
      expiry: now + 999,
      limits: [{ token: pathUsd, limit: 5n, period: 60 }],
      scopes: [{ address: pathUsd, selector: '0xa9059cbb', recipients: [stranger] }],
    } as any)
    const hash = await client.sendTransaction({
      ...{ account, keyAuthorization, calls: [transfer(0n), transfer(0n)], nonceKey: 5n },
      ...{
        feePayer: sim.accounts[1],
        feeToken: pathUsd,
        validAfter: now - 9,
        validBefore: now + 99,
      },
    })
    const json = await rpc('eth_getTransactionByHash', hash)
    const { gasPrice: _, ...transaction } = Formatters.formatTransaction(json) as any

    expect(keccak256(await Transaction.serialize(transaction))).toBe(hash)
    expect((await rpc('eth_getTransactionReceipt', hash)).status).toBe('0x1')
  })
})

describe('state', () => {
  test('is read at a past block, and at latest with the cheats since', async () => {
    const { sim, rpc, send, from } = await start()
    await send(transfer(1n))
    await sim.setCode({ address: stranger, code: '0x00' })
    await sim.setStorage({ address: stranger, slot: 1, value: 2 })
    const read = (block: string) =>
      Promise.all([
        rpc('eth_getTransactionCount', from, block),
        rpc('eth_getCode', stranger, block),
        rpc('eth_getStorageAt', stranger, '0x1', block),
      ])

    expect(await read('0x0')).toEqual(['0x0', '0x', word(0)])
    expect(await read('0x1')).toEqual(['0x1', '0x', word(0)])
    expect(await read('latest')).toEqual(['0x1', '0x00', word(2)])
    expect((await rpc('eth_getProof', stranger, ['0x1'], 'latest')).storageProof).toMatchObject([
      { key: '0x1', value: '0x2' },
    ])
  })

  test("a proof at a block verifies against that block's header, whatever was cheated since", async () => {
    const { sim, rpc, send } = await start()
    await send(transfer(77n))
    await sim.deal({ token: pathUsd, account: stranger, amount: 1 })
    const slot = keccak256(concat([word(stranger), word(9)]))
    const { accountProof, storageProof } = await rpc('eth_getProof', pathUsd, [slot], '0x1')
    const verify = async (root: any, key: any, proof: any[]) => {
      expect(keccak256(proof[0])).toBe(root)
      const nodes = proof.map((node) => hexToBytes(node))
      return fromRlp((await verifyMerkleProof(keccak256(key, 'bytes'), nodes))!, 'hex')
    }

    const { stateRoot } = await rpc('eth_getHeaderByNumber', '0x1')
    const [, , storageRoot] = await verify(stateRoot, pathUsd, accountProof)
    expect(await verify(storageRoot, slot, storageProof[0].proof)).toBe('0x4d')
    expect(storageProof[0]).toMatchObject({ key: slot, value: '0x4d' })
  })
})

test.each([
  ['eth_chainId', [], '0x539'],
  ['net_version', [], '1337'],
  ['net_listening', [], true],
  ['net_peerCount', [], '0x0'],
  ['eth_syncing', [], false],
  ['eth_gasPrice', [], '0x4a817c800'],
  ['eth_maxPriorityFeePerGas', [], '0x0'],
  ['eth_blobBaseFee', [], '0x1'],
  [
    'eth_getBalance',
    [stranger],
    '0x9612084f0316e0ebd5182f398e5195a51b5ca47667d4c9b26c9b26c9b26c9b2',
  ],
  ['web3_sha3', ['0x'], '0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470'],
])('%s %j is %j', async (method, params, expected) => {
  expect(await (await start({ hardfork: 'T3' })).rpc(method, ...params)).toBe(expected)
})

test('eth_feeHistory weighs tips by gas and ends with the next base fee', async () => {
  const { sim, rpc, failure } = await start({ hardfork: 'T3', mining: 'manual' })
  for (const [index, maxPriorityFeePerGas] of ['0x9', '0x3'].entries()) {
    const from = sim.accounts[index]!.address
    await rpc('eth_sendTransaction', { from, to: stranger, maxPriorityFeePerGas })
  }
  await sim.mine()

  expect(await rpc('eth_feeHistory', '0x5', 'latest', [0, 50, 51])).toEqual({
    oldestBlock: '0x0',
    baseFeePerGas: Array(3).fill('0x4a817c800'),
    gasUsedRatio: [0, (2 * 271_000) / 500_000_000],
    baseFeePerBlobGas: Array(3).fill('0x1'),
    blobGasUsedRatio: [0, 0],
    reward: [
      ['0x0', '0x0', '0x0'],
      ['0x3', '0x3', '0x9'],
    ],
  })
  expect(await failure('eth_feeHistory', '0x1', 'latest', [50, 10])).toEqual({
    code: -32602,
    message: 'invalid reward percentiles',
  })
})

test('tempo_forkSchedule gives active forks their EIP-2124 id', async () => {
  const forkTimes = { T1: 100, T1A: 200 }
  const { sim, rpc } = await start({ hardfork: 'T0', forkTimes, clock: { stepMs: 1 } })
  await sim.advanceToNextFork()
  const { hash } = await rpc('eth_getBlockByNumber', '0x0', false)
  const id = (...times: number[]) =>
    toHex(crc32(hexToBytes(concat([hash, ...times.map((time) => toHex(time, { size: 8 }))]))), {
      size: 4,
    })

  expect(await rpc('tempo_forkSchedule')).toEqual({
    active: 'T1',
    schedule: [
      { name: 'T0', activationTime: 0, active: true, forkId: id() },
      { name: 'T1', activationTime: 100, active: true, forkId: id(100) },
      { name: 'T1A', activationTime: 200, active: false },
    ],
  })
})
