import { readFileSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createSimulator, rehearseHardfork, rehearseMigration } from '../../chain/index.js'
import { startServer } from '../../chain/server/index.js'
import { selectorOf } from '../../precompiles/abi/interface.js'
import { defineInterface, definePrecompile, implement } from '../../precompiles/index.js'
import { hexToBytes } from '../../protocol/bytes.js'
import { decodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { NotImplementedError } from '../../protocol/errors.js'
import { describeShared, sharedPath } from '../support/shared.js'
import {
  alice,
  bob,
  pathUsd,
  rpc,
  send,
  signed,
  steppedSimulator,
  transfer,
} from './explain/scene.js'

describe('a slip is named, and changes nothing', () => {
  test.each([
    ['mine', 5, 'mine: takes an object: { blocks }'],
    ['mine', { block: 5 }, 'mine: block: unknown field; is it "blocks"?'],
    ['reorg', { depth: 0, transactions: [] }, 'unknown field; use depth, blocks'],
    ['setNonce', { address: bob, nonce: 1, key: 3 }, 'setNonce: key: unknown field'],
    ['deal', { token: pathUsd, address: bob, amount: 1 }, 'use token, account, amount'],
    ['increaseTime', 60, 'increaseTime: takes an object: { seconds }'],
    ['setNextBlockTimestamp', undefined, 'takes an object: { timestamp }'],
    ['exportBlock', 1, 'exportBlock: takes an object'],
    ['exportBlock', { blockNumber: 1 }, 'exportBlock: blockNumber: unknown field'],
    ['exportFixture', 'run.json', 'exportFixture: takes an object'],
  ])('in %s(%j)', async (method, parameters, message) => {
    const sim: any = await steppedSimulator()
    await expect(sim[method](parameters)).rejects.toThrow(message)
    expect(await rpc(sim, 'eth_blockNumber')).toBe('0x0')
    expect(await rpc(sim, 'eth_getTransactionCount', bob, 'latest')).toBe('0x0')
  })

  const fault = { kind: 'offline', validator: 0, epoch: 1, until: 3 }
  test.each([
    ['T3', 'options: expected an object, but found "T3"'],
    [{ genesis: './genesis.json' }, 'genesis: "./genesis.json" is a path'],
    [{ genesis: new URL('file:///genesis.json') }, 'is a path'],
    [{ clock: { stepMs: 500, start: 7 } }, 'clock.start: unknown field'],
    [{ epochs: { faults: [fault] } }, 'epochs.faults[0].until: unknown field'],
    [{ precompiles: {} }, 'precompiles: expected an array'],
    [{ precompiles: [{ name: 'Mine', address: bob }] }, '[0]: must come from definePrecompile'],
    [
      { zoneRuntimes: { initial: { portal: '0x00', verifier: '0x', messenger: '0x' } } },
      'portal: must be a Uint8Array',
    ],
    [{ zoneRuntimes: { portal: new Uint8Array() } }, 'zoneRuntimes.portal: unknown field'],
    [{ onWarning: false }, 'onWarning: must be a function'],
  ])('in the options %j', async (options: any, message) => {
    await expect(createSimulator(options)).rejects.toThrow(message)
  })

  test('in the files of a rehearsal', async () => {
    const fixture = await (await steppedSimulator()).exportFixture()
    const genesis = fixture.genesis as object
    await expect(rehearseMigration({ genesis: fixture })).rejects.toThrow('is a fixture, not a')
    await expect(rehearseHardfork({ fixture: genesis, to: 'T3' })).rejects.toThrow('is a genesis')
    await expect(rehearseMigration({ validators: 'set.csv' })).rejects.toThrow('is a path')
  })
})

test.each([new TypeError('a bug'), new NotImplementedError('a gap')])(
  'a transaction that throws %s leaves the pool, and the chain goes on',
  async (error) => {
    const contract = defineInterface(['function run()'])
    const run = () => {
      throw error
    }
    const address = '0x9000000000000000000000000000000000000000'
    const implementations = [implement(contract, { run })]
    const precompiles = [definePrecompile({ name: 'Faulty', address, implementations })]
    const sim = await steppedSimulator({ precompiles })
    const { raw, hash } = signed([{ to: address, data: selectorOf(contract.abi[0]) }])

    await expect(rpc(sim, 'eth_sendRawTransaction', raw)).rejects.toThrow(error.message)
    expect(await sim.explain(hash)).toMatchObject({
      status: 'dropped',
      message: expect.stringContaining(error.message),
    })
    expect(await sim.explain(await send(sim, [transfer(1n)]))).toMatchObject({ result: 'success' })
  },
)

test.each([19, 25])('a pruned fork of block %i keeps the last real committee', async (blocks) => {
  const live = await steppedSimulator({ epochs: { validators: 4, length: 20 } })
  await live.mine({ blocks })
  const server = await startServer({ simulator: live })
  onTestFinished(() => server.close())
  const { genesis } = await live.exportFixture()
  const options = { forkUrl: server.url, forkCache: false, genesis: genesis as object } as const
  const fork = await createSimulator({ ...options, clock: { stepMs: 500 }, history: 2 })
  await fork.mine({ blocks: 59 - blocks })

  const outcomeAt = async (sim: typeof live, block: string) =>
    decodeDkgOutcome(hexToBytes((await rpc(sim, 'eth_getBlockByNumber', block, false)).extraData))
  expect(await outcomeAt(fork, 'latest')).toEqual({ ...(await outcomeAt(live, '0x13')), epoch: 3n })
})

describeShared("mainnet's genesis", () => {
  const start = (options: object) =>
    createSimulator({
      genesis: readFileSync(sharedPath('genesis/presto.json')),
      clock: { stepMs: 500 },
      onWarning: () => {},
      ...options,
    })

  test('has no faucet, and says what to use', async () => {
    await expect(rpc(await start({}), 'tempo_fundAddress', bob)).rejects.toThrow(
      /cannot mint the dev tokens .* anvil_dealERC20/,
    )
  })

  test.each([
    ['0x20c00000000000000000000016c6514b53947fdc', {}],
    [pathUsd, { epochs: {} }],
  ] as const)('takes fees in %s with %j', async (token, options) => {
    const sim = await start(options)
    await sim.deal({ token, account: alice, amount: 1_000_000 })
    await sim.mine()
    const hash = await rpc(sim, 'eth_sendTransaction', { from: alice, ...transfer(1n, bob, token) })
    expect(await sim.explain(hash)).toMatchObject({ result: 'success', fee: { token } })
  })
})
