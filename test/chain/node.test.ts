import { afterEach, describe, expect, test, vi } from 'vitest'
import { blockHashes } from '../../chain/chain.js'
import { deal, setCode, setNonce, setStorage } from '../../chain/cheats.js'
import { advanced, withNextTime } from '../../chain/clock.js'
import { branchRuntime, createRuntime, type Runtime } from '../../chain/create-node.js'
import { devAccounts } from '../../chain/dev/accounts.js'
import { devTokens } from '../../chain/dev/genesis.js'
import { runNative } from '../../chain/native.js'
import type { SimulatorOptions } from '../../chain/simulator-options.js'
import { importBlock } from '../../evm/block/import.js'
import { encodeCall } from '../../precompiles/dispatch.js'
import { tokenStorage } from '../../precompiles/tip20/layout.js'
import { tip20 } from '../../precompiles/tip20/precompile.js'
import { decodeTempoBlock, encodeBlock } from '../../protocol/block.js'
import { decodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { genesisToJson } from '../../protocol/genesis.js'
import { hardforks } from '../../protocol/hardforks.js'
import { timestampMillis } from '../../protocol/header.js'
import { signTransaction } from '../../protocol/transaction/sign.js'
import type { TempoTransaction } from '../../protocol/transaction/transaction.js'
import { bob } from '../support/precompile-host.js'
import { scratchChains, storeKinds } from './store/scratch-chains.js'

const token = devTokens.AlphaUSD
const stepped = { clock: { stepMs: 500 }, timestamp: 1_700_000_000, onWarning: () => {} }

function payment(fields: Partial<TempoTransaction> = {}, sender = 1, amount = 5n) {
  const transaction: TempoTransaction = {
    type: 'tempo',
    chainId: 1337n,
    nonceKey: 0n,
    nonce: 0n,
    gasLimit: 1_000_000n,
    maxFeePerGas: 40_000_000_000n,
    maxPriorityFeePerGas: 0n,
    calls: [{ to: token, value: 0n, data: encodeCall(tip20, 'transfer', [bob, amount]) }],
    accessList: [],
    authorizationList: [],
    ...fields,
  }
  return signTransaction(transaction, devAccounts[sender]!.privateKey)
}

function holdings({ node }: Runtime) {
  const view = node.nextView()
  return runNative({ ...view, rules: view.protocol.rules }, (context) => {
    const { balances, totalSupply } = tokenStorage(context, token)
    return { balance: balances.at(bob).read(), supply: totalSupply.read() }
  }).result
}

const minedHashes = ({ node }: Runtime) =>
  node.chain.store.head.block.transactions.filter((each) => !each.isSystem).map(({ hash }) => hash)

/** Imports every block from its bytes, as another node would. */
async function expectImportable({ node: { chain, head } }: Runtime) {
  let state = chain.store.state(0n)
  for (let number = 1n; number <= head.number; number++) {
    const { block, cheats } = chain.store.block(number)!
    const parent = chain.store.block(number - 1n)!.block.header
    const options = { parent, state: state.apply(cheats).state, blockHash: blockHashes(chain) }
    state = (await importBlock(chain.network, decodeTempoBlock(encodeBlock(block)), options)).state
  }
  expect(state.root).toBe(head.stateRoot)
}

afterEach(() => {
  vi.useRealTimers()
})

describe.each(storeKinds)('in %s', (kind) => {
  const chains = scratchChains()
  const start = (options: SimulatorOptions = {}) => chains.start(kind, { ...stepped, ...options })

  describe('block production', () => {
    test.each(hardforks)('blocks built at %s are imported', async (hardfork) => {
      const runtime = await start({ hardfork })
      await runtime.miner.submit(payment())
      await runtime.miner.submit(payment({ nonceKey: 7n }))
      await runtime.node.mineBlock()

      expect(runtime.node.head.number).toBe(3n)
      expect(holdings(runtime).balance).toBe(10n)
      await expectImportable(runtime)
    })

    test('a chain runs through every fork and past epoch boundaries', async () => {
      const forkTimes = Object.fromEntries(
        hardforks.slice(1).map((name, index) => [name, stepped.timestamp + 1 + index]),
      )
      const { chain } = (await start({ forkTimes })).node
      const genesis = { ...chain.genesis, config: { ...chain.genesis.config, epochLength: 5n } }
      const runtime = await start({ genesis: genesisToJson(genesis) })
      const seen = new Set()
      for (let nonce = 0n; nonce < 36n; nonce++) {
        await runtime.miner.submit(payment({ nonce }))
        seen.add(runtime.node.chain.network.rulesAt(runtime.node.head.timestamp).hardfork)
      }
      expect([...seen]).toEqual(hardforks)
      expect(holdings(runtime).balance).toBe(180n)
      await expectImportable(runtime)
    })

    test('the highest tip goes first, and a sequence keeps its order', async () => {
      const runtime = await start({ mining: 'manual' })
      const low = payment({ maxPriorityFeePerGas: 1n })
      const behindLow = payment({ nonce: 1n, maxPriorityFeePerGas: 9n })
      const high = payment({ nonceKey: 1n, maxPriorityFeePerGas: 5n }, 2)
      for (const signed of [behindLow, low, high]) await runtime.miner.submit(signed)
      await runtime.node.mineBlock()
      expect(minedHashes(runtime)).toEqual([high.hash, low.hash, behindLow.hash])
    })

    test('a full general lane holds other calls back, and payments pass', async () => {
      const runtime = await start({ mining: 'manual' })
      const general = {
        calls: [{ to: bob, value: 0n, data: new Uint8Array() }],
        gasLimit: 30_000_000n,
      }
      const [first, second] = [payment(general, 1), payment(general, 2)]
      const transfer = payment({ gasLimit: 30_000_000n }, 3)
      for (const signed of [first, second, transfer]) await runtime.miner.submit(signed)

      await runtime.node.mineBlock()
      expect(minedHashes(runtime)).toEqual([first.hash, transfer.hash])
      await runtime.node.mineBlock()
      expect(minedHashes(runtime)).toEqual([second.hash])
      await expectImportable(runtime)
    })

    test('auto mode mines nothing for a nonce gap, and everything once it is filled', async () => {
      const runtime = await start()
      await runtime.miner.submit(payment({ nonce: 1n }))
      expect(runtime.node.head.number).toBe(0n)
      await runtime.miner.submit(payment())
      expect(minedHashes(runtime)).toHaveLength(2)
    })

    test('interval mode mines until the node closes', async () => {
      vi.useFakeTimers({ now: 1_700_000_000_000 })
      const { node } = await createRuntime({ mining: { intervalMs: 250 } })
      await vi.advanceTimersByTimeAsync(1_000)
      await node.close()
      await vi.advanceTimersByTimeAsync(1_000)
      expect(node.head).toMatchObject({
        number: 4n,
        timestamp: 1_700_000_001n,
        timestampMillisPart: 0n,
      })
      await expect(node.mineBlock()).rejects.toThrow('the simulator is closed')
    })

    test('under the system clock a scheduled transaction is mined when its time comes', async () => {
      vi.useFakeTimers({ now: 1_700_000_000_000 })
      const runtime = await createRuntime()
      await runtime.miner.submit(payment({ validAfter: 1_700_000_005n }))
      await vi.advanceTimersByTimeAsync(4_999)
      expect(runtime.node.head.number).toBe(0n)
      await vi.advanceTimersByTimeAsync(1)
      expect(minedHashes(runtime)).toHaveLength(1)
    })
  })

  describe('time', () => {
    test('a stepped clock goes on from a jump', async () => {
      const { node } = await start()
      await node.setClock((clock, headTime) => advanced(clock, 60_000n, headTime))
      await node.mineBlock()
      await node.mineBlock()
      expect(timestampMillis(node.head)).toBe(1_700_000_061_000n)
    })

    test('a system clock goes on from a fixed time, and blocks stay a millisecond apart', async () => {
      vi.useFakeTimers({ now: 1_700_000_000_000 })
      const { node } = await createRuntime()
      await node.setClock((clock, headTime) => withNextTime(clock, 1_800_000_000_000n, headTime))
      await node.mineBlock()
      await node.mineBlock()
      expect(timestampMillis(node.head)).toBe(1_800_000_000_001n)
      vi.advanceTimersByTime(2_000)
      await node.mineBlock()
      expect(timestampMillis(node.head)).toBe(1_800_000_002_000n)
    })

    test('the dev genesis is dated by the system clock, unless it must be repeatable', async () => {
      vi.useFakeTimers({ now: 1_700_000_000_250 })
      expect((await createRuntime()).node.head.timestamp).toBe(1_699_999_999n)
      expect((await createRuntime({ clock: { stepMs: 1 } })).node.head.timestamp).toBe(0n)
      expect((await createRuntime({ forkTimes: { T4: 5 } })).node.head.timestamp).toBe(0n)
    })

    test('time cannot go back', async () => {
      const { node } = await start()
      await expect(
        node.setClock((clock, headTime) => withNextTime(clock, 5n, headTime)),
      ).rejects.toThrow('the next block cannot be at 5 ms')
    })
  })

  describe('cheats', () => {
    test('dealing sets a balance and moves the supply, and the next block takes it in', async () => {
      const runtime = await start()
      const { supply } = holdings(runtime)
      await runtime.node.cheat(deal(token, bob, 100n))
      await runtime.node.cheat(deal(token, bob, 30n))
      expect(holdings(runtime)).toEqual({ balance: 30n, supply: supply + 30n })
      await runtime.miner.submit(payment())
      expect(holdings(runtime).balance).toBe(35n)
      await expectImportable(runtime)
    })

    test('setting a 2D nonce makes a queued transaction ready', async () => {
      const { node, miner } = await start({ mining: 'manual' })
      const signed = payment({ nonceKey: 3n, nonce: 9n })
      await miner.submit(signed)
      expect(node.pool.fate(signed.hash)?.status).toBe('queued')
      await node.cheat(setNonce(signed.sender, 9n, 3n))
      expect(node.pool.fate(signed.hash)?.status).toBe('pending')
    })

    test('a cheat that cannot hold is refused and changes nothing', async () => {
      const { node } = await start()
      await expect(node.cheat(setStorage(bob, 1n, 2n))).rejects.toThrow('is an empty account')
      await expect(node.cheat(deal(bob, bob, 1n))).rejects.toThrow('there is no TIP-20 token')
      await expect(node.cheat(deal(token, bob, 2n ** 128n))).rejects.toThrow('past 2^128 - 1')
      expect(node.cheats.size).toBe(0)

      await node.cheat(setCode(bob, Uint8Array.of(0)))
      await node.cheat(setStorage(bob, 1n, 2n))
      expect(node.state.storage(bob, 1n)).toBe(2n)
    })
  })

  describe('snapshots, branches and reorgs', () => {
    test('a revert brings back state, cheats, pool and clock, again and again', async () => {
      const runtime = await start({ mining: 'manual' })
      const { node, miner } = runtime
      await node.cheat(deal(token, bob, 100n))
      await miner.submit(payment())
      const snapshot = await node.snapshot()
      await node.mineBlock()
      const { hash } = node.head

      for (let round = 0; round < 2; round++) {
        await node.setClock((clock, headTime) => advanced(clock, 9_000n, headTime))
        await node.cheat(deal(token, bob, 1n))
        const later = await node.snapshot()
        await node.revert(snapshot, true)
        await expect(node.revert(later, true)).rejects.toThrow(`there is no snapshot ${later}`)
        expect(holdings(runtime).balance).toBe(100n)
        await node.mineBlock()
        expect(node.head.hash).toBe(hash)
      }
    })

    test('a branch and its origin go their own ways', async () => {
      const origin = await start()
      await origin.miner.submit(payment())
      const branch = await branchRuntime(origin)
      const inBranch = payment({ nonce: 1n }, 1, 100n)
      await branch.miner.submit(inBranch)
      await origin.node.reorg(1n, [])

      expect([holdings(origin).balance, holdings(branch).balance]).toEqual([0n, 105n])
      expect(origin.node.chain.store.locate(inBranch.hash)).toBeUndefined()
      await expectImportable(branch)
    })

    test('a reorg returns transactions to the pool, unless they were replaced', async () => {
      const runtime = await start()
      const { node, miner } = runtime
      const [kept, replaced, rival] = [payment({}, 1), payment({}, 2), payment({}, 2, 70n)]
      await miner.submit(kept)
      await miner.submit(replaced)
      await node.reorg(2n, [[], [rival]])

      expect(holdings(runtime).balance).toBe(70n)
      expect(node.pool.pending().map(({ hash }) => hash)).toEqual([kept.hash])
      await expectImportable(runtime)
    })

    test('a reorg with an invalid transaction changes nothing', async () => {
      const { node, miner } = await start()
      await miner.submit(payment())
      const { hash } = node.head
      await expect(node.reorg(1n, [[], [payment({ nonce: 5n })]])).rejects.toThrow('nonce too high')
      await expect(node.reorg(2n, [])).rejects.toThrow('cannot undo 2 blocks')
      expect(node.head.hash).toBe(hash)
    })

    test('a snapshot survives a reorg of its blocks', async () => {
      const runtime = await start()
      const { node, miner } = runtime
      await miner.submit(payment())
      await miner.submit(payment({ nonce: 1n }))
      const { hash } = node.head
      const snapshot = await node.snapshot()
      await node.reorg(1n, [[]])
      await node.reorg(2n, [[], [], []])
      await node.revert(snapshot, true)

      expect(node.head.hash).toBe(hash)
      expect(holdings(runtime).balance).toBe(10n)
      expect(node.pool.size).toBe(0)
    })

    test('one proposer keeps the genesis committee after its block is pruned', async () => {
      const { genesis } = (await start({ epochs: { validators: 4, length: 20 } })).node.chain
      const { node } = await start({ genesis: genesisToJson(genesis), history: 2 })
      await node.mineBlocks(39)
      expect(decodeDkgOutcome(node.head.extraData)).toEqual({
        ...decodeDkgOutcome(genesis.extraData),
        epoch: 2n,
      })
    })

    test('history is pruned to its window, but not past a snapshot', async () => {
      const { node } = await start({ history: 2 })
      await node.mineBlock()
      const snapshot = await node.snapshot()
      for (let count = 0; count < 5; count++) await node.mineBlock()
      expect(node.chain.store.earliest).toBe(1n)

      await node.revert(snapshot, false)
      for (let count = 0; count < 5; count++) await node.mineBlock()
      expect(() => node.chain.store.state(3n)).toThrow(
        'block 3 is pruned: history is kept from block 4 on',
      )
      expect(node.chain.store.blockHash(1n)).toBeDefined()
    })
  })

  test.each([
    [{ hardfork: 't14' }, 'hardfork T14 is not implemented'],
    [{ hardFork: 'T3' }, 'unknown option hardFork: did you mean hardfork?'],
    [
      { hardfork: 'T5', forkTimes: { T4: 10 } },
      'forkTimes schedules T4, but the chain starts at T5',
    ],
    [{ clock: { stepMs: 0 } }, 'blocks must be at least 1 ms apart'],
    [{ mining: 'fast' }, "mining must be 'auto', 'manual' or { intervalMs }"],
    [{ chainId: -1 }, 'chainId'],
    [{ genesis: '{' }, 'genesis'],
  ])('the options %j are refused', async (options, message) => {
    await expect(createRuntime(options as SimulatorOptions)).rejects.toThrow(message)
  })
})
