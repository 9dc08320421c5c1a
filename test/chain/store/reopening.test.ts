import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { crc32, gunzipSync } from 'node:zlib'
import { keccak256 } from 'viem'
import { describe, expect, test } from 'vitest'
import { devAccounts } from '../../../chain/dev/accounts.js'
import { devGenesis, devTokens } from '../../../chain/dev/genesis.js'
import { Simulator } from '../../../chain/simulator.js'
import type { SimulatorOptions } from '../../../chain/simulator-options.js'
import { definePrecompile } from '../../../precompiles/dispatch.js'
import { genesisToJson } from '../../../protocol/genesis.js'
import { oracleRoot, rebuiltRoot } from './rebuilt-root.js'
import { scratchChains, stepped, transfer } from './scratch-chains.js'
import { writeTables } from './table-dump.js'

const chains = scratchChains()

async function closedChain(options: SimulatorOptions = {}) {
  const dataDir = chains.directory()
  const { node } = await chains.open({ ...stepped, ...options, dataDir })
  await node.mineBlock()
  await node.close()
  return { dataDir, node }
}

describe('saved settings', () => {
  const forkTimes = { T4: 1_800_000_000 }
  const created = { hardfork: 't3', forkTimes, chainId: 7, history: 5, preimages: true }
  const genesis = genesisToJson(devGenesis('T3'))

  test('those left out are the saved ones, and any may be given again', async () => {
    const { dataDir, node: first } = await closedChain(created)
    const asked = (await chains.open({ ...stepped, hardfork: 'T3', forkTimes, chainId: 7 })).node
    for (const options of [{}, created, { hardfork: 'T3' }, { forkTimes }, { genesis }]) {
      const { node } = await chains.open({ ...options, dataDir })
      expect(node.head).toEqual(first.head)
      expect(node.history).toBe(5n)
      expect(node.chain.genesis.config.schedule).toEqual(asked.chain.genesis.config.schedule)
      expect(genesisToJson(node.chain.genesis)).toEqual(genesisToJson(asked.chain.genesis))
      await node.close()
    }
  })

  test.each([
    [{ hardfork: 'T4' }, 'hardfork T3, but T4'],
    [{ forkTimes: { T4: 5 } }, 'forkTimes {"T4":"1800000000"}, but {"T4":"5"}'],
    [{ chainId: 8 }, 'chainId 7, but 8'],
    [{ gasLimit: 9 }, 'gasLimit 500000000, but 9'],
    [{ timestamp: 9 }, 'timestamp 1700000000, but 9'],
    [{ history: 6 }, 'history 5, but 6'],
    [{ preimages: false }, 'preimages true, but false'],
    [{ epochs: { validators: 1 } }, 'epochs unset, but {"validators":1}'],
    [{ genesis: { ...genesis, alloc: {} } }, /genesis hash 0x\w{64}, but 0x\w{64}/],
    [
      { genesis: { ...genesis, config: { ...genesis.config, epochLength: 9 } } },
      'epochLength 302400, but 9',
    ],
  ])('a conflict is refused with both values (%#)', async (options, message) => {
    const { dataDir } = await closedChain(created)
    const before = readFileSync(join(dataDir, 'data.mdb'))
    const error = await chains.open({ ...options, dataDir }).catch((error) => error)
    expect(error.message).toMatch(message)
    expect(error.message).toMatch('Leave the option out')
    expect(readFileSync(join(dataDir, 'data.mdb')).equals(before)).toBe(true)
    expect((await chains.open({ dataDir })).node.head.number).toBe(1n)
  })

  test('options that are refused leave no chain behind', async () => {
    const dataDir = chains.directory()
    await expect(chains.open({ dataDir, chainId: 7, clock: { stepMs: 0 } })).rejects.toThrow('1 ms')
    expect((await chains.open({ dataDir })).node.chain.network.config.chainId).toBe(1337n)
  })

  test('custom precompiles must be given again', async () => {
    const address = `0x${'77'.repeat(20)}` as const
    const precompiles = [definePrecompile({ name: 'Custom', address, implementations: [] })]
    const { dataDir } = await closedChain({ precompiles })
    await expect(chains.open({ dataDir })).rejects.toThrow(`custom precompiles at ${address}`)
    expect((await chains.open({ dataDir, precompiles })).node.head.number).toBe(1n)
  })

  test('preimages are kept only where that is asked for', async () => {
    const { address } = devAccounts[1]
    const ask = async (preimages: boolean) => {
      const runtime = await chains.start('disk', { preimages })
      await runtime.miner.submit(transfer(runtime))
      const params = [keccak256(address)]
      return new Simulator(runtime).request({ method: 'debug_preimage', params } as never)
    }
    expect(await ask(true)).toBe(address)
    await expect(ask(false)).rejects.toThrow('unknown preimage')
    await expect(chains.open({ preimages: true })).rejects.toThrow('needs the option dataDir')
  })
})

describe('a restart', () => {
  test('keeps cheats and a jump in time that no block has taken in', async () => {
    const dataDir = chains.directory()
    const memory = await chains.open(stepped)
    const disk = await chains.open({ ...stepped, dataDir })
    for (const sim of [new Simulator(memory), new Simulator(disk)]) {
      await sim.deal({ token: devTokens.AlphaUSD, account: devAccounts[3].address, amount: 1 })
      await sim.increaseTime({ seconds: 1000 })
    }
    await disk.node.close()
    const { node } = await chains.open({ dataDir })
    await Promise.all([node.mineBlock(), memory.node.mineBlock()])
    expect(node.head.timestamp).toBe(1_700_001_000n)
    expect(node.head.hash).toBe(memory.node.head.hash)
  })

  test('keeps a system clock ahead', async () => {
    const dataDir = chains.directory()
    const first = new Simulator(await chains.open({ dataDir }))
    await first.increaseTime({ seconds: 86_400 })
    await first.close()
    const earliest = BigInt(Date.now()) / 1000n + 86_400n
    const { node } = await chains.open({ dataDir })
    expect(node.nextHeader().timestamp).toBeGreaterThanOrEqual(earliest)
  })

  test('at every block of a ceremony gives the chain that never stopped', async () => {
    const dataDir = chains.directory()
    const faults = [{ kind: 'missingAck', validator: 1, epoch: 0 }] as const
    const epochs = { validators: 4, length: 12, seed: 'restart', faults }
    const steady = await chains.open({ ...stepped, epochs })
    let restarted = await chains.open({ ...stepped, epochs, dataDir })
    for (let number = 1; number <= 13; number++) {
      for (const { node, epochs } of [steady, restarted]) {
        await node.mineBlock()
        if (number === 2) await epochs!.addFault({ kind: 'silentDealer', validator: 2, epoch: 0 })
      }
      await restarted.node.close()
      restarted = await chains.open({ dataDir, epochs: number % 2 ? epochs : undefined })
      expect(restarted.epochs!.current()).toEqual(steady.epochs!.current())
    }
    expect(restarted.node.head.hash).toBe(steady.node.head.hash)
    expect(restarted.epochs!.history()).toEqual(steady.epochs!.history())
    expect(restarted.epochs!.history()[0]!.ceremony.result).toBe('succeeded')
    await restarted.node.close()
    await expect(chains.open({ dataDir, epochs: { seed: 'other' } })).rejects.toThrow(
      'epochs.seed restart, but other',
    )
  })
})

describe('a second writer', () => {
  test('is refused until the first has closed', async () => {
    const dataDir = chains.directory()
    const { node } = await chains.open({ dataDir })
    await expect(chains.open({ dataDir: `${dataDir}/.` })).rejects.toMatchObject({
      name: 'StoreInUseError',
      message: expect.stringContaining('a simulator in this process'),
    })
    await node.mineBlock()
    await node.close()
    expect((await chains.open({ dataDir })).node.head.number).toBe(1n)
  })

  test.runIf(process.platform === 'linux')('may have the process id of a dead one', async () => {
    const { dataDir } = await closedChain()
    writeFileSync(join(dataDir, `writer-${process.pid}-1-00.lock`), '')
    expect((await chains.open({ dataDir })).node.head.number).toBe(1n)
  })

  test('that got past the lock stops the first from writing', async () => {
    const dataDir = chains.directory()
    const { node } = await chains.open({ dataDir })
    await writeTables(dataDir, { code: { '00': '00' } })
    await expect(node.mineBlock()).rejects.toThrow('another process has written')
    expect(node.head.number).toBe(0n)
  })
})

describe('the format', () => {
  test('of a later version is refused', async () => {
    const { dataDir } = await closedChain()
    const version = `32${crc32('2').toString(16).padStart(8, '0')}`
    await writeTables(dataDir, { meta: { [Buffer.from('version').toString('hex')]: version } })
    await expect(chains.open({ dataDir })).rejects.toThrow(
      'has format version 2, and this release reads version 1',
    )
  })

  // Never write this sample anew: it stands for the directories that users have.
  test('of version 1 is still read, unwound and continued', async () => {
    const dataDir = chains.directory()
    const sample = gunzipSync(readFileSync(new URL('format-1.json.gz', import.meta.url)))
    await writeTables(dataDir, JSON.parse(sample.toString()))
    const root = await rebuiltRoot(dataDir, oracleRoot)
    const heard: string[] = []
    const runtime = await chains.open({
      dataDir,
      extensions: {
        async sample({ notifications }) {
          for await (const { type, head } of notifications()) heard.push(`${type} ${head.number}`)
        },
      },
    })
    await runtime.extensions.caughtUp()
    expect(heard).toEqual(['committed 2', 'reorged 2'])

    const { node } = runtime
    const { store } = node.chain
    const [contract, sender] = [`0x${'c0'.repeat(20)}` as const, devAccounts[1].address]
    expect(node.head).toMatchObject({ number: 2n, stateRoot: root })
    expect(store.block(2n)!.block.header.parentHash).toBe(store.block(1n)!.block.header.hash)
    expect([0n, 1n, 2n].map((at) => store.state(at).storage(contract, 1n))).toEqual([1n, 2n, 2n])
    expect(node.state.storage(contract, 1n)).toBe(4n)
    const [mined] = store.block(1n)!.transactions
    expect(store.locate(mined!.signed.hash)?.index).toBe(0)
    expect([mined!.signed.sender, mined!.status]).toEqual([sender, 'success'])
    expect(store.preimage!(keccak256(contract))).toEqual(new Uint8Array(20).fill(0xc0))

    await node.reorg(2n, [[]])
    expect(node.state.storage(contract, 1n)).toBe(1n)
  })
})
