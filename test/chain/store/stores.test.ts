import { describe, expect, test } from 'vitest'
import { type Cheat, deal, setCode, setStorage } from '../../../chain/cheats.js'
import { branchRuntime, type Runtime } from '../../../chain/create-node.js'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devTokens } from '../../../chain/dev/genesis.js'
import type { StoredBlock } from '../../../chain/store/chain-store.js'
import { emptyBytes, wordToAddress } from '../../../protocol/bytes.js'
import { impersonateTransaction } from '../../../protocol/transaction/sign.js'
import { oracleRoot, rebuiltRoot } from './rebuilt-root.js'
import { scratchChains, seededRandom, stepped, storeKinds, transfer } from './scratch-chains.js'
import { dumpTables } from './table-dump.js'

const chains = scratchChains()
const contracts = [0xc0n, 0xc1n].map(wordToAddress)
const slots = Array.from({ length: 12 }, (_, slot) => BigInt(slot))

const plain = ({ transactions, ...stored }: StoredBlock) => ({
  ...stored,
  block: stored.block.header,
  transactions: transactions.map(({ signed, ...rest }) => [signed.encoded, signed.signers, rest]),
})

/** All that can be asked of a store. */
function contents({ node: { chain, head } }: Runtime) {
  const { store } = chain
  return Array.from({ length: Number(head.number) + 2 }, (_, index) => {
    const number = BigInt(index)
    const stored = store.block(number)
    if (!stored) return store.blockHash(number)
    const state = store.state(number)
    return {
      ...plain(stored),
      byHash: store.blockByHash(stored.block.header.hash)?.block.header.number,
      located: stored.block.transactions.map(({ hash }) => store.locate(hash)?.index),
      proofs: contracts.map((address) => [state.proof(address, slots), state.code(address)]),
      token: [...state.hashedSlots(tokenOwner(state))],
    }
  })
}

function tokenOwner(state: ReturnType<Runtime['node']['chain']['store']['state']>) {
  const root = state.storageRoot(devTokens.AlphaUSD)
  return [...state.hashedAccounts()].find(([, account]) => account.storageRoot === root)![0]
}

/** The same step for every chain that it is given. */
function randomStep(random: (bound: number) => number): (runtime: Runtime) => Promise<unknown> {
  const [kind, count, choice] = [random(9), BigInt(1 + random(3)), BigInt(random(12))]
  const address = contracts[random(2)]!
  const cheat =
    (...cheats: Cheat[]) =>
    async ({ node }: Runtime) => {
      for (const each of cheats) await node.cheat(each)
      if (count > 1n) await node.mineBlock()
    }
  const code = setCode(address, Uint8Array.of(0, Number(choice)))
  const fill = slots.slice(Number(choice)).map((slot) => setStorage(address, slot, count - 1n))
  return [
    (runtime: Runtime) => runtime.miner.submit(transfer(runtime, 0x1000n + choice)),
    ({ node }: Runtime) => node.mineBlocks(Number(count)),
    cheat(deal(devTokens.AlphaUSD, wordToAddress(0x1000n + choice), 0n)),
    cheat(code, ...fill),
    cheat(code, ...fill),
    cheat(setCode(address, emptyBytes)),
    cheat(setCode(address, emptyBytes), code, ...fill),
    async ({ node }: Runtime) => {
      if (node.head.number - count < node.chain.store.earliest) return
      await node.reorg(count, Array(Number(choice % 3n)).fill([]))
      await node.mineBlocks(2)
    },
    async (runtime: Runtime) => {
      const { node } = runtime
      const snapshot = await node.snapshot()
      await runtime.miner.submit(transfer(runtime, 0x2000n + choice))
      await node.reorg(node.head.number - 2n < node.chain.store.earliest ? 1n : 2n, [[]])
      await node.revert(snapshot, false)
    },
  ][kind]!
}

test.each([
  { seed: 1, history: undefined },
  { seed: 3, history: 4 },
  { seed: 4, history: 0 },
])('disk equals memory through random steps and restarts: %j', async ({ seed, history }) => {
  const random = seededRandom(seed)
  const dataDir = chains.directory()
  const memory = await chains.open({ ...stepped, history })
  let disk = await chains.open({ ...stepped, history, dataDir })
  for (let round = 0; round < 4; round++) {
    for (let count = 0; count < 15; count++) {
      const step = randomStep(random)
      await step(memory)
      await step(disk)
      expect(disk.node.head.hash).toBe(memory.node.head.hash)
    }
    await disk.node.close()
    expect(await rebuiltRoot(dataDir, round === 3 ? oracleRoot : undefined)).toBe(
      memory.node.head.stateRoot,
    )
    disk = await chains.open({ dataDir })
    expect(disk.node.cheats).toEqual(memory.node.cheats)
  }
  expect(contents(disk)).toEqual(contents(memory))
})

describe.each(storeKinds)('in %s', (kind) => {
  const sender = devAccounts[1].address
  const pay = async (runtime: Runtime, count: number) => {
    for (let paid = 0; paid < count; paid++) await runtime.miner.submit(transfer(runtime))
  }

  test('a state that was handed out stays as it was', async () => {
    const runtime = await chains.start(kind, stepped)
    await pay(runtime, 2)
    const { store } = runtime.node.chain
    const [past, latest] = [store.state(1n), store.state(2n)]
    await pay(runtime, 2)
    await runtime.node.reorg(1n, [[], []])
    expect([past, latest].map((state) => state.account(sender)?.nonce)).toEqual([1n, 2n])
  })

  test('a branch goes its own way, whatever becomes of its origin', async () => {
    const runtime = await chains.start(kind, { ...stepped, history: 3 })
    await pay(runtime, 3)
    const before = contents(runtime)
    const branch = await branchRuntime(runtime)
    await runtime.node.reorg(2n, [])
    await runtime.node.mineBlocks(300)
    await runtime.node.close()
    expect(contents(branch)).toEqual(before)

    const twig = await branchRuntime(branch)
    const undone = branch.node.chain.store.block(2n)!
    await branch.node.reorg(2n, [[]])
    const { store } = branch.node.chain
    expect(store.blockByHash(undone.block.header.hash)).toBeUndefined()
    expect(store.locate(undone.transactions[0]!.signed.hash)).toBeUndefined()
    expect(store.state(2n).account(sender)?.nonce).toBe(1n)
    await branch.node.close()
    expect(contents(twig)).toEqual(before)
    await twig.node.close()
  })

  test('pruning keeps a window of states, and the hashes that BLOCKHASH reaches', async () => {
    const { node } = await chains.start(kind, { ...stepped, history: 10 })
    await node.mineBlocks(300)
    await node.mineBlocks(0)
    const { store } = node.chain
    expect(store.earliest).toBe(290n)
    expect(store.block(289n)).toBeUndefined()
    expect(() => store.state(289n)).toThrow('block 289 is pruned: history is kept from block 290')
    expect(store.state(290n).root).toBe(store.block(290n)!.block.header.stateRoot)
    expect(store.blockHash(34n)).toMatch(/^0x[0-9a-f]{64}$/)
  })
})

describe('on disk', () => {
  test('a kept state fails by name once its block is reverted or pruned', async () => {
    const runtime = await chains.start('disk', { ...stepped, history: 3 })
    const { node } = runtime
    await node.mineBlocks(3)
    const [first, second] = [node.chain.store.state(1n), node.chain.store.state(2n)]
    await node.reorg(2n, [[], [], [], []])
    expect(() => second.account(contracts[0]!)).toThrow(/block 2 .* was reverted/)
    expect(() => first.account(contracts[0]!)).toThrow(/block 1 is pruned/)
  })

  test('pruning deletes blocks, history and reverted blocks from the file', async () => {
    const dataDir = chains.directory()
    const runtime = await chains.open({ ...stepped, history: 2, dataDir })
    await runtime.miner.submit(transfer(runtime))
    await runtime.node.reorg(1n, [[]])
    await runtime.node.mineBlocks(299)
    await runtime.node.close()

    const sizes = { blocks: 3, blockNumbers: 3, changeSets: 2, blockHashes: 259, log: 1 }
    const emptied = { transactions: 0, revertedBlocks: 0 }
    const names = ['history', ...Object.keys({ ...sizes, ...emptied })]
    const { history = {}, ...dump } = await dumpTables(dataDir, names)
    const found = Object.entries(dump).map(([name, table]) => [name, Object.keys(table).length])
    expect(Object.fromEntries(found)).toEqual({ ...sizes, ...emptied })
    for (const key of Object.keys(history)) expect(BigInt(`0x${key.slice(-16)}`) > 298n).toBe(true)
  })

  test('many blocks are saved in batches, each announced when it is in the store', async () => {
    const runtime = await chains.start('disk', { ...stepped, mining: 'manual' })
    const { node } = runtime
    const heard: unknown[] = []
    node.listeners.add({
      chainUpdated: ({ committed }) => void heard.push([committed.length, node.head.number]),
    })
    await runtime.miner.submit(transfer(runtime))
    await node.mineBlocks(300)
    expect(heard).toEqual([
      [256, 256n],
      [44, 300n],
    ])
    expect(node.pool.size).toBe(0)
    expect(node.chain.store.block(1n)!.transactions).toHaveLength(1)
  })

  test('an impersonated sender and a failed call survive a restart', async () => {
    const dataDir = chains.directory()
    const runtime = await chains.open({ ...stepped, dataDir })
    const { transaction } = transfer(runtime, 0x1000n, 2n ** 100n)
    await runtime.miner.submit(impersonateTransaction(transaction, devAccounts[2].address))
    const mined = runtime.node.chain.store.head
    expect(mined.transactions[0]).toMatchObject({ status: 'revert' })
    await runtime.node.close()
    expect(plain((await chains.open({ dataDir })).node.chain.store.head)).toEqual(plain(mined))
  })
})
