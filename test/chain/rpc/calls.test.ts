import { concat, encodeErrorResult, parseAbi, toHex } from 'viem'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import {
  alphaUsd,
  maxUint256,
  pathUsd,
  start,
  stranger,
  tokenCall,
  transfer,
  transferTopic,
  word,
} from './support.js'

const contract = '0x00000000000000000000000000000000000c0de0'
/** Code that returns the word that `push` leaves on the stack. */
const returning = (push: string) => `0x${push}5f5260205ff3`
const revertingWith = (data: `0x${string}`) => {
  const size = toHex(data.length / 2 - 1, { size: 1 }).slice(2)
  return concat([`0x60${size}600a5f3960${size}5ffd`, data])
}
const balanceCall = tokenCall('balanceOf', [stranger])

afterEach(() => void vi.useRealTimers())

describe('eth_call', () => {
  test('sees cheats at latest and pending, and not at a named block', async () => {
    const { sim, rpc, send } = await start()
    const { blockHash } = await send(transfer(2n))
    await sim.deal({ token: pathUsd, account: stranger, amount: 9 })
    const at = async (block: unknown) => Number(await rpc('eth_call', balanceCall, block))

    expect([await at(undefined), await at('latest'), await at('pending')]).toEqual([9, 9, 9])
    for (const block of [
      '0x1',
      'safe',
      'finalized',
      blockHash,
      { blockHash },
      { blockNumber: '0x1' },
    ])
      expect(await at(block)).toBe(2)
    expect(await at('earliest')).toBe(0)
  })

  test("runs at latest in the head's block, and at the clock's time once that is stale", async () => {
    vi.useFakeTimers({ now: 1_800_000_000_000, toFake: ['Date'] })
    const { sim, rpc, failure, from } = await start()
    await sim.mine()
    const read = async (opcode: string, block = 'latest') =>
      Number(
        await rpc('eth_call', { to: contract }, block, { [contract]: { code: returning(opcode) } }),
      )
    expect([await read('42'), await read('43')]).toEqual([1_800_000_000, 1])

    vi.setSystemTime(1_800_003_600_000)
    const expiring = {
      from,
      ...transfer(1n),
      nonceKey: toHex(maxUint256),
      validBefore: 1_800_003_620,
    }
    expect([await read('42'), await read('43')]).toEqual([1_800_003_600, 1])
    expect([await read('42', '0x1'), await read('43', 'pending')]).toEqual([1_800_000_000, 2])
    expect(await rpc('eth_call', expiring)).toBe(word(1))
    expect((await failure('eth_call', expiring, '0x1')).message).toContain('too far in the future')
  })

  test('applies overrides to one call only', async () => {
    const { sim, rpc } = await start()
    await sim.setCode({ address: contract, code: returning('5f5460015401') as any })
    await sim.setStorage({ address: contract, slot: 0, value: 5 })
    const sum = async (account: object) =>
      Number(await rpc('eth_call', { to: contract }, 'latest', { [contract]: account }))

    expect(await sum({ stateDiff: { [word(1)]: word(2) } })).toBe(7)
    expect(await sum({ state: { [word(1)]: word(2) } })).toBe(2)
    expect(await sum({ code: returning('47'), balance: '0x9' })).toBe(9)
    expect(await sum({})).toBe(5)
  })

  test.each([
    ['43', { number: '0x63' }, 99],
    ['42', { time: '0x63' }, 99],
    ['45', { gasLimit: '0x63' }, 99],
    ['41', { feeRecipient: stranger }, Number(stranger)],
    ['44', { prevRandao: word(99) }, 99],
    ['600540', { number: '0x9', blockHash: { 5: word(99) } }, 99],
    ['600540', { number: '0x9' }, 0],
  ])('shows opcode %s the block override %j', async (opcode, block, expected) => {
    const { rpc } = await start()
    const state = { [contract]: { code: returning(opcode) } }

    expect(await rpc('eth_call', { to: contract }, 'latest', state, block)).toBe(word(expected))
  })

  test("words a precompile's revert as the node does", async () => {
    const { failure } = await start()

    expect(await failure('eth_call', { from: stranger, ...transfer(5n, contract) })).toEqual({
      code: 3,
      message: `execution reverted: TIP20 token error: InsufficientBalance(InsufficientBalance { available: 0, required: 5, token: ${pathUsd} })`,
      data: concat(['0x832f98b5', word(0), word(5), word(pathUsd)]),
    })
  })

  const abi = parseAbi(['error Error(string)', 'error Panic(uint256)'])
  const [reason, panic] = [
    encodeErrorResult({ abi, errorName: 'Error', args: ['no'] }),
    encodeErrorResult({ abi, errorName: 'Panic', args: [0x12n] }),
  ]
  test.each([
    [revertingWith(reason), { code: 3, message: 'execution reverted: no', data: reason }],
    [
      revertingWith(panic),
      {
        code: 3,
        message: 'execution reverted: panic: division or modulo by zero (0x12)',
        data: panic,
      },
    ],
    [revertingWith('0xdeadbeef'), { code: 3, message: 'execution reverted', data: '0xdeadbeef' }],
    ['0x5f5ffd', { code: 3, message: 'execution reverted' }],
    ['0x5f56', { code: -32003, message: 'EVM error: InvalidJump' }],
    ['0x63ffffffff51', { code: -32003, message: 'out of gas: gas required exceeds: 50000000' }],
  ])('reports failure %#', async (code, error) => {
    const { failure } = await start()
    const request = { to: contract, gas: '0xffffffffff' }

    expect(await failure('eth_call', request, 'latest', { [contract]: { code } })).toEqual(error)
  })

  test('names a fee token that is none in the data of its error', async () => {
    const { failure } = await start()
    const token = '0x70997970C51812dc3A010C7d01b50e0d17dc79C8'

    expect(await failure('eth_call', { ...balanceCall, feeToken: token })).toEqual({
      code: -32003,
      message: `fee token ${token} is not a TIP-20 token; fee tokens must be TIP-20 tokens`,
      data: { name: 'FeeTokenNotTip20Error', token },
    })
  })

  test.each([
    [[balanceCall, '0x5'], -32001, 'block not found: 0x5'],
    [[{ feeToken: pathUsd }], -32602, 'empty calls list'],
    [[{ gasPrice: '0x1', maxFeePerGas: '0x1' }], -32602, 'both gasPrice and'],
    [[{ data: '0x01', input: '0x02' }], -32602, 'params[0].data'],
    [[{ ...balanceCall, feetoken: pathUsd }], -32602, 'is it "feeToken"?'],
    [[{ ...balanceCall, keyType: 'slhDsa128s' }], -32602, 'params[0].keyType'],
    [[{ type: '0x3' }], -32003, 'transaction type not supported'],
    [[{}, 'latest', { [contract]: { state: {}, stateDiff: {} } }], -32602, "both 'state' and"],
    [
      [{}, 'latest', { [contract]: { movePrecompileToAddress: stranger } }],
      -32004,
      'not implemented',
    ],
  ])('refuses %j', async (params, code, text) => {
    const { failure } = await start()

    expect(await failure('eth_call', ...params)).toEqual({
      code,
      message: expect.stringContaining(text),
    })
  })
})

test('eth_createAccessList lists what bytecode reads, and prices the call with that list', async () => {
  const { rpc, send, from } = await start()
  await send({ to: stranger })
  // SLOAD 7, then BALANCE of the stranger.
  const state = { [contract]: { code: `0x60075473${stranger.slice(2)}31` } }

  expect(await rpc('eth_createAccessList', { from, to: contract }, 'latest', state)).toEqual({
    accessList: [
      { address: stranger, storageKeys: [] },
      { address: contract, storageKeys: [word(7)] },
    ],
    gasUsed: toHex(21_000 + 2 * 2_400 + 1_900 + 2 * (3 + 100)),
  })
})

describe('eth_simulateV1', () => {
  test('carries state from call to call and block to block, and changes nothing', async () => {
    const { rpc, from } = await start({ timestamp: 1_000, clock: { stepMs: 500 } })
    const blocks = await rpc('eth_simulateV1', {
      blockStateCalls: [
        {
          calls: [
            { from, ...transfer(3n) },
            { from, ...transfer(2n ** 100n) },
          ],
        },
        { blockOverrides: { number: '0x3' }, calls: [{ from, ...transfer(4n) }, balanceCall] },
      ],
    })

    expect(blocks.map(({ number, timestamp }: any) => [Number(number), Number(timestamp)])).toEqual(
      [
        [1, 1_001],
        [2, 1_002],
        [3, 1_003],
      ],
    )
    expect(blocks[1].parentHash).toBe(blocks[0].hash)
    expect(blocks[0].calls).toMatchObject([
      {
        status: '0x1',
        logs: [{ topics: [transferTopic, word(from), word(stranger)], data: word(3) }],
      },
      { status: '0x0', logs: [], error: { code: 3 } },
    ])
    expect(blocks[2].calls[1].returnData).toBe(word(7))
    expect(await rpc('eth_call', balanceCall)).toBe(word(0))
  })

  test('with validation, uses the gas that the mined transaction does', async () => {
    const { rpc, send, from } = await start()
    const request = { from, ...transfer(3n), gas: '0xf4240' }
    const { blocks, tokenMetadata } = await rpc('tempo_simulateV1', {
      validation: true,
      blockStateCalls: [{ calls: [request] }],
    })

    expect(blocks[0].calls[0].gasUsed).toBe((await send(request)).gasUsed)
    expect(tokenMetadata).toEqual({
      [pathUsd]: { name: 'pathUSD', symbol: 'pathUSD', currency: 'USD' },
      [alphaUsd]: { name: 'AlphaUSD', symbol: 'AlphaUSD', currency: 'USD' },
    })
  })

  test.each([
    [{ calls: [{ to: contract, from: devAccounts[0].address, nonce: '0x1' }] }, -38011],
    [{ calls: [{ to: contract, maxFeePerGas: '0x1' }] }, -38012],
    [{ calls: [{ to: contract, gas: '0x1' }] }, -38013],
    [{ calls: [{ to: contract, from: stranger }] }, -38014],
    [{ calls: [{ to: contract, gas: '0xffffffff' }] }, -38015],
    [{ blockOverrides: { number: '0x0' } }, -38020],
    [{ blockOverrides: { time: '0x0' } }, -38021],
    [{ blockOverrides: { number: '0x101' } }, -38026],
  ])('refuses %j with code %i', async (block, code) => {
    const { failure } = await start()
    const plan = { validation: true, blockStateCalls: [block] }

    expect(await failure('eth_simulateV1', plan)).toMatchObject({ code })
  })
})
