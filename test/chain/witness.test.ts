import { describe, expect, test } from 'vitest'
import { createSimulator } from '../../chain/simulator.js'
import { hexToBytes } from '../../protocol/bytes.js'
import { keccak256Hex } from '../../protocol/hash.js'
import {
  alice,
  bob,
  hashKeeper,
  keepHash,
  signed,
  startOrigin,
  store,
  transfer,
  word,
  write,
} from './fork/chains.js'
import { replayJson } from './replay/vectors.js'

const hashOf = (hex: string) => keccak256Hex(hexToBytes(hex))

describe('debug_executionWitness', () => {
  test("has reth's four lists, and is enough to import the block", async () => {
    const { rpc, send, node } = await startOrigin()
    await send(signed(2, [write(100n, 0n), transfer(bob, 1n)]))
    const witness = await rpc('debug_executionWitness', '0x4')

    expect(Object.keys(witness)).toEqual(['state', 'codes', 'keys', 'headers'])
    expect(witness.headers.map(hashOf)).toEqual([node.head.parentHash])
    expect(witness.codes).toContain(store.code)
    expect(witness.codes).not.toContain(hashKeeper.code)
    expect(witness.keys).toContain(alice)
    expect(witness.keys[witness.keys.indexOf(store.address) + 1]).toBe(word(100))
    expect(await rpc('debug_executionWitnessByBlockHash', node.head.hash)).toEqual(witness)

    const { format, genesis } = await rpc('sim_exportFixture')
    const blocks = [{ rlp: await rpc('debug_getRawBlock', '0x4') }]
    const fixture = { format, genesis: { config: genesis.config }, witness, blocks }
    expect(await replayJson(fixture)).toEqual({ status: 'passed' })
  })

  test('lists headers from the oldest that BLOCKHASH read up to the parent', async () => {
    const { rpc, send, node } = await startOrigin()
    await send(signed(2, [keepHash(1)]))
    const { headers } = await rpc('debug_executionWitness', 'latest')
    expect(headers.map(hashOf)).toEqual(
      [1n, 2n, 3n].map((number) => node.chain.store.blockHash(number)),
    )
  })

  test.each([
    ['0x0', 'it never ran'],
    ['0x9', 'block not found'],
  ])('refuses block %s', async (number, message) => {
    await expect((await startOrigin()).rpc('debug_executionWitness', number)).rejects.toThrow(
      message,
    )
  })
})

describe('an exported block', () => {
  test.each(['T0', 'T13'])(
    'replays with no other state at %s, cheats included',
    async (hardfork) => {
      const { rpc, send, node } = await startOrigin({ hardfork })
      await rpc('anvil_setStorageAt', store.address, word(100), word(0))
      await send(signed(2, [write(100n, 5n), keepHash(0)]))
      for (const code of ['0x', '0x00']) await rpc('anvil_setCode', store.address, code)
      await rpc('anvil_impersonateAccount', bob)
      await rpc('anvil_dealERC20', bob, transfer(alice, 1n).to, word(10 ** 9))
      await rpc('eth_sendTransaction', { from: bob, ...transfer(alice, 1n) })

      expect(node.head.number).toBe(5n)
      for (const number of [1, 2, 3, 4, 5]) {
        const fixture = await rpc('sim_exportBlock', number)
        expect(fixture.genesis.alloc).toBeUndefined()
        expect(await replayJson(fixture)).toEqual({ status: 'passed' })
      }
    },
  )

  test('needs each of its nodes and codes, unchanged', async () => {
    const fixture = await (await startOrigin()).rpc('sim_exportBlock', '0x3')
    for (const list of ['state', 'codes']) {
      const items: string[] = fixture.witness[list]
      expect(items.length).toBeGreaterThan(0)
      for (const [index, item] of items.entries()) {
        const spoiled = index % 2 ? items.toSpliced(index, 1) : items.with(index, `${item}00`)
        const replay = replayJson({ ...fixture, witness: { ...fixture.witness, [list]: spoiled } })
        await expect(replay).rejects.toMatchObject({
          name: 'IncompleteWitnessError',
          message: expect.stringContaining(hashOf(item)),
        })
      }
    }
  })

  test('comes from the simulator by number or hash, the latest by default', async () => {
    const sim = await createSimulator({ clock: { stepMs: 1 } })
    await sim.mine({ blocks: 2 })
    const latest = await sim.exportBlock()

    expect(latest.name).toBe('block-2')
    expect((await sim.exportBlock({ block: 1, name: 'first' })).name).toBe('first')
    expect(await sim.exportBlock({ block: (latest.blocks as any)[0].expect.hash })).toEqual(latest)
  })
})
