import { fromRlp, keccak256, pad, toRlp } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import type { Simulator } from '../../../chain/simulator.js'
import { bytesToHex, hexToBytes } from '../../../protocol/bytes.js'
import { forwardedInput, forwarder } from '../../evm/bytecode.js'
import { type Anvil, startAnvil } from '../../support/anvil.js'
import {
  alice,
  alphaUsd,
  bob,
  code,
  contract,
  rpc,
  send,
  signed,
  steppedSimulator,
  transfer,
} from './scene.js'

const callTracer = { tracer: 'callTracer', tracerConfig: { withLog: true } }
const prestateTracer = { tracer: 'prestateTracer' }
const diffTracer = { ...prestateTracer, tracerConfig: { diffMode: true } }

describe('against anvil', () => {
  const at = (index: number) => pad(`0xc0de0${index}`, { size: 20 })
  const reason =
    `0x08c379a0${pad('0x20').slice(2)}${pad('0x02').slice(2)}6e6f${'00'.repeat(30)}` as const
  const contracts = [
    bytesToHex(forwarder('CALL')),
    bytesToHex(forwarder('DELEGATECALL')),
    bytesToHex(forwarder('STATICCALL')),
    code('7 SLOAD POP 5 1 SSTORE 0 0 LOG0'),
    code('0 0 LOG0 CALLDATASIZE 0 0 CALLDATACOPY CALLDATASIZE 0 REVERT'),
    code(`${bob} SELFDESTRUCT`),
    code('9 JUMP'),
  ]
  const via = (index: number, to: `0x${string}`, data = '0x') => ({
    to: at(index),
    data: bytesToHex(forwardedInput(to, hexToBytes(data), 400_000n)),
  })
  const ethereum = { type: 'eip1559' }
  let anvil: Anvil
  let sim: Simulator
  let nonce = 0n

  beforeAll(async () => {
    anvil = await startAnvil({ args: ['--chain-id', '1337'] })
    sim = await steppedSimulator({ hardfork: 'T3' })
    for (const [index, runtime] of contracts.entries()) {
      await anvil.request('anvil_setCode', [at(index), runtime])
      await sim.setCode({ address: at(index), code: runtime })
    }
  })
  afterAll(() => anvil.stop())

  test.each([
    ['a batch', [transfer(1n), transfer(2n)], {}],
    ['a batch that reverts', [transfer(1n), { to: at(4), data: reason }], {}],
    ['a call with logs around it', [via(0, at(3))], ethereum],
    ['a delegate call', [via(1, at(3))], ethereum],
    ['a static call that writes', [via(2, at(3))], ethereum],
    ['an inner revert with a reason', [via(0, at(4), reason)], ethereum],
    ['an inner call to a precompile', [via(0, alphaUsd, transfer(1n).data)], ethereum],
    ['a self-destruct', [via(0, at(5))], ethereum],
    ['a bad jump', [{ to: at(6) }], ethereum],
    ['running out of gas', [{ to: at(3) }], { ...ethereum, gasLimit: 30_000n }],
    ['a creation', [{ data: code('1 0 SSTORE 1 0 RETURN') }], ethereum],
    ['a creation that reverts', [{ data: code('0 0 REVERT') }], {}],
  ])('%s is traced alike', async (_, calls, fields) => {
    const { raw, hash } = signed(calls, { ...fields, nonce: nonce++ })
    await anvil.request('eth_sendRawTransactionSync', [raw])
    await rpc(sim, 'eth_sendRawTransaction', raw)
    const both = async (options: object) => [
      await rpc(sim, 'debug_traceTransaction', hash, options),
      await anvil.request('debug_traceTransaction', [hash, options]),
    ]

    // The node fills the top frame's sender and gas in from the transaction. anvil does not.
    const top = { from: alice, gas: 'gasLimit' in fields ? '0x7530' : '0x1e8480' }
    for (const options of [callTracer, { ...callTracer, tracerConfig: { onlyTopCall: true } }]) {
      const [ours, theirs] = await both(options)
      expect(ours).toEqual({ ...theirs, ...top })
    }

    // The two genesis files differ in tokens, fees and the native balance of the sender.
    const ownAccounts = (accounts: object) =>
      Object.entries(accounts)
        .filter(([address]) => !/^0x(20c|feec|403c|aaaa|f39f|0{40})/.test(address))
        .sort()
    const [ourState, theirState] = await both(prestateTracer)
    expect(ownAccounts(ourState)).toEqual(ownAccounts(theirState))
    const [ourDiff, theirDiff] = await both(diffTracer)
    expect(ownAccounts(ourDiff.pre)).toEqual(ownAccounts(theirDiff.pre))
    expect(ownAccounts(ourDiff.post)).toEqual(ownAccounts(theirDiff.post))
    expect(ourDiff.post[alice]).toEqual(theirDiff.post[alice])
  })
})

test('each trace of a block starts on what the one before left', async () => {
  const sim = await steppedSimulator({ mining: 'manual' })
  await sim.setCode({ address: contract, code: code('0 SLOAD 1 ADD 0 SSTORE') })
  await sim.setStorage({ address: contract, slot: 0, value: 5 })
  const hashes = [
    await send(sim, [{ to: contract }]),
    await send(sim, [{ to: contract }], { nonce: 1n }),
  ]
  await sim.mine()

  const traces = await rpc(sim, 'debug_traceBlockByNumber', 'latest', prestateTracer)
  expect(traces.map(({ txHash }: any) => txHash)).toEqual(hashes)
  const counters = traces.map(({ result }: any) => result[contract].storage[pad('0x0')])
  expect(counters).toEqual([pad('0x05'), pad('0x06')])
  const { hash } = await rpc(sim, 'eth_getBlockByNumber', 'latest')
  expect(await rpc(sim, 'debug_traceBlockByHash', hash, prestateTracer)).toEqual(traces)
  const rlp = await rpc(sim, 'debug_getRawBlock', 'latest')
  expect(await rpc(sim, 'debug_traceBlock', rlp, prestateTracer)).toEqual(traces)
  expect(await rpc(sim, 'debug_traceBlockByNumber', '0x0', callTracer)).toEqual([])
})

test('a block that left the chain is traced from its RLP, with its system transaction', async () => {
  const sim = await steppedSimulator({ hardfork: 'T3' })
  const snapshot = await sim.snapshot()
  await send(sim, [transfer(1n)])
  const rlp = await rpc(sim, 'debug_getRawBlock', '0x1')
  await sim.revert(snapshot)
  expect(await rpc(sim, 'debug_traceBlock', rlp, callTracer)).toMatchObject([
    { result: { calls: [{ from: alice, to: alphaUsd }] } },
    { result: { from: pad('0x0', { size: 20 }), gasUsed: '0x0' } },
  ])
})

test('a trace that would hold gigabytes is an error', async () => {
  const sim = await steppedSimulator()
  // A JUMPDEST, and then an endless loop of calls with 1 MiB of input.
  const loop = code(`0 0 ${2 ** 20} 0 ${bob} 0 STATICCALL POP 0 JUMP`).replace('0x', '0x5b')
  const options = { ...callTracer, stateOverrides: { [contract]: { code: loop } } }
  await expect(rpc(sim, 'debug_traceCall', { to: contract }, 'latest', options)).rejects.toThrow(
    'over the limit of 64 MiB',
  )
})

test('debug_traceCall takes overrides and changes nothing', async () => {
  const sim = await steppedSimulator()
  const stateOverrides = { [contract]: { code: code('2 1 SSTORE') } }
  const call = { from: alice, to: contract }
  const { post } = await rpc(sim, 'debug_traceCall', call, 'latest', {
    ...diffTracer,
    stateOverrides,
  })
  expect(post[contract]).toEqual({ storage: { [pad('0x01')]: pad('0x02') } })
  expect(await rpc(sim, 'eth_getStorageAt', contract, '0x1', 'latest')).toBe(pad('0x0'))
})

test.each([
  [undefined, -32004, 'the struct logger is not implemented'],
  [{ tracer: '4byteTracer' }, -32004, 'the tracer 4byteTracer is not implemented'],
  [{ ...callTracer, tracerConfig: { withLog: 'yes' } }, -32602, 'tracerConfig.withLog'],
])('the tracer %j is refused by name', async (options, code, message) => {
  const sim = await steppedSimulator()
  const hash = await send(sim, [transfer(1n)])
  await expect(rpc(sim, 'debug_traceTransaction', hash, options)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  })
})

test('raw headers, transactions and receipts are the bytes behind their hashes', async () => {
  const sim = await steppedSimulator()
  const { raw, hash } = signed([transfer(1n)])
  await rpc(sim, 'eth_sendRawTransaction', raw)
  const block = await rpc(sim, 'eth_getBlockByNumber', '0x1')
  const header = await rpc(sim, 'debug_getRawHeader', block.hash)
  expect(keccak256(header)).toBe(block.hash)
  const [headerFields, transactions] = fromRlp(await rpc(sim, 'debug_getRawBlock', '0x1')) as any
  expect([headerFields, transactions]).toEqual([fromRlp(header), [raw]])
  expect(await rpc(sim, 'debug_getRawTransaction', hash)).toBe(raw)
  expect(await rpc(sim, 'debug_getRawTransactions', '0x1')).toEqual([raw])

  // A trie of one item is a single leaf: the path 0x2080, and the receipt.
  const [receipt] = await rpc(sim, 'debug_getRawReceipts', '0x1')
  expect(keccak256(toRlp(['0x2080', receipt]))).toBe(block.receiptsRoot)
  await expect(rpc(sim, 'debug_getRawBlock', '0x9')).rejects.toMatchObject({ code: -32001 })
})
