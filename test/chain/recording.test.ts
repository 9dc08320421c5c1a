import { toHex } from 'viem'
import { expect, test } from 'vitest'
import { devGenesis } from '../../chain/dev/genesis.js'
import type { Simulator } from '../../chain/simulator.js'
import { defineInterface } from '../../precompiles/abi/interface.js'
import { definePrecompile, encodeCall, implement } from '../../precompiles/dispatch.js'
import { layout } from '../../precompiles/storage/layout.js'
import { uint256 } from '../../precompiles/storage/values.js'
import { genesisToJson } from '../../protocol/genesis.js'
import {
  alice,
  alphaUsd,
  bob,
  code,
  contract,
  pathUsd,
  rpc,
  send,
  startTime,
  steppedSimulator,
  transfer,
} from './explain/scene.js'
import { replayJson } from './replay/vectors.js'

async function expectToReplay(sim: Simulator): Promise<any> {
  const json = JSON.parse(JSON.stringify(await sim.exportFixture()))
  expect(await replayJson(json)).toEqual({ status: 'passed' })
  return json
}

test.each(['Genesis', 'T3', 'T13'])(
  'a run at %s with cheats and a revert replays',
  async (hardfork) => {
    const sim = await steppedSimulator({ hardfork })
    await sim.deal({ token: alphaUsd, account: alice, amount: 10 })
    await sim.setCode({ address: contract, code: code('0 SLOAD 1 ADD 0 SSTORE') })
    await sim.setStorage({ address: contract, slot: 0, value: 5 })
    await send(sim, [transfer(10n), { to: contract }])
    await sim.setNonce({ address: alice, nonce: 7 })
    await send(sim, [transfer(1n)], { nonce: 7n })

    const json = await expectToReplay(sim)
    expect(json.blocks.map(({ expect }: any) => expect.transactions[0].status)).toEqual([
      '0x1',
      '0x0',
    ])
    delete json.blocks[0].setState[contract].storage
    expect(await replayJson(json)).toMatchObject({ status: 'failed', difference: { block: 1n } })
  },
)

test('an impersonated transaction replays only as one', async () => {
  const sim = await steppedSimulator()
  await sim.deal({ token: pathUsd, account: bob, amount: 10 ** 9 })
  sim.impersonate(bob)
  const hash = await rpc(sim, 'eth_sendTransaction', { from: bob, ...transfer(1n, alice, pathUsd) })
  const json = await expectToReplay(sim)
  expect(json.blocks[0].impersonated).toEqual([hash])
  delete json.blocks[0].impersonated
  expect(await replayJson(json)).toMatchObject({ status: 'failed' })
})

test('only the canonical chain is exported after reverts, reorgs and a fork', async () => {
  const sim = await steppedSimulator({ hardfork: 'T2', forkTimes: { T3: startTime + 100n } })
  await send(sim, [transfer(1n)])
  const snapshot = await sim.snapshot()
  await sim.deal({ token: alphaUsd, account: bob, amount: 99 })
  await send(sim, [transfer(2n)], { nonce: 1n })
  await sim.revert(snapshot)
  await send(sim, [transfer(3n)], { nonce: 1n })
  await sim.reorg({ depth: 1 })
  await sim.advanceToNextFork()

  const { blocks } = await expectToReplay(sim)
  expect(blocks).toHaveLength(3)
  expect(blocks[2].expect.hash).toBe((await rpc(sim, 'eth_getBlockByNumber', 'latest')).hash)
})

test.each([0, 1])('cheats after block %i, the last, are in the fixture', async (blocks) => {
  const sim = await steppedSimulator()
  await sim.mine({ blocks })
  await sim.setNonce({ address: bob, nonce: 3 })
  const json = await expectToReplay(sim)
  expect(json.blocks.at(-1).setState).toEqual({ [bob]: { nonce: '0x3' } })
  json.blocks.at(-1).setState[bob].nonce = '0x4'
  expect(await replayJson(json)).toMatchObject({ difference: { field: 'stateRoot' } })
})

test('an account that cheats removed and made anew comes back without its storage', async () => {
  const sim = await steppedSimulator()
  await sim.setCode({ address: contract, code: '0x00' })
  await sim.setStorage({ address: contract, slot: 1, value: 1 })
  await sim.mine()
  await sim.setCode({ address: contract, code: '0x' })
  await sim.setCode({ address: contract, code: '0x00' })
  await expectToReplay(sim)
  await sim.mine()
  await expectToReplay(sim)
})

test('a chain with validators replays across epochs', async () => {
  const sim = await steppedSimulator({ epochs: { validators: 1, length: 20 } })
  await sim.mine({ blocks: 21 })
  expect((await expectToReplay(sim)).blocks).toHaveLength(21)
})

test('the RPC method labels the fixture, and pruned history is an error', async () => {
  const sim = await steppedSimulator({ history: 2 })
  await sim.mine()
  const json = await rpc(sim, 'sim_exportFixture', { name: 'one block' })
  expect(json).toMatchObject({ format: 'tempo-sim/fixture@1', name: 'one block' })
  await sim.mine({ blocks: 4 })
  await expect(sim.exportFixture()).rejects.toThrow('history is kept only from block 3 on')
})

test('a chain and its fixture run up to a fork that is not implemented', async () => {
  const dev = genesisToJson(devGenesis())
  const genesis = { ...dev, config: { ...dev.config, t14Time: Number(startTime) + 4 } }
  const sim = await steppedSimulator({ genesis })
  await send(sim, [transfer(1n)])
  await sim.mine()
  const refusal = 'hardfork T14 is not implemented'

  await expect(sim.mine({ blocks: 2 })).rejects.toThrow(refusal)
  expect(await rpc(sim, 'eth_blockNumber')).toBe('0x3')
  const json = await expectToReplay(sim)
  json.genesis.config.t14Time -= 2
  expect(await replayJson(json)).toEqual({
    status: 'skipped',
    reason: expect.stringContaining(refusal),
  })
  json.blocks[0].expect.transactions[0].status = '0x0'
  expect(await replayJson(json)).toMatchObject({ status: 'failed', difference: { block: 1n } })
})

test("a run that calls a user's precompile replays with that precompile only", async () => {
  const abi = defineInterface(['function store(uint256 value)'])
  const storage = layout({ value: uint256 })
  const storing = (factor: bigint) => {
    const methods = implement(abi, {
      store: (context, value) => storage.bind(context).value.write(value * factor),
    })
    return definePrecompile({ name: 'Store', address: contract, implementations: [methods] })
  }
  const sim = await steppedSimulator({ precompiles: [storing(1n)] })
  await send(sim, [{ to: contract, data: toHex(encodeCall(storing(1n), 'store', [7n])) }])
  const json = JSON.parse(JSON.stringify(await sim.exportFixture()))

  expect(await replayJson(json, { precompiles: [storing(1n)] })).toEqual({ status: 'passed' })
  expect(await replayJson(json, { precompiles: [storing(2n)] })).toMatchObject({ status: 'failed' })
  expect(await replayJson(json)).toMatchObject({ status: 'failed' })
})
