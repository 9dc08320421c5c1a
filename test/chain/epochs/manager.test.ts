import { describe, expect, test } from 'vitest'
import { devGenesis } from '../../../chain/dev/genesis.js'
import { headOf } from '../../../chain/epochs/epochs.js'
import { boundaryExtraData } from '../../../chain/epochs/extra-data.js'
import { EpochManager } from '../../../chain/epochs/manager.js'
import { type EpochMemo, packTerm, unpackTerm } from '../../../chain/epochs/memo.js'
import { readEpochSettings } from '../../../chain/epochs/options.js'
import { seededValidators } from '../../../chain/epochs/validators.js'
import { createSimulator } from '../../../chain/simulator.js'
import { decodeDkgOutcome } from '../../../protocol/dkg-outcome.js'
import { genesisToJson } from '../../../protocol/genesis.js'
import { JsonReader } from '../../../protocol/input/reader.js'
import { epochChain } from './epoch-chain.js'

const newManager = (options = {}) =>
  new EpochManager(readEpochSettings(new JsonReader(options)), () => {})

describe('a proposal follows from its request', () => {
  test('so a new manager makes the same block from the stored memo', async () => {
    const chain = await epochChain({ faults: [{ kind: 'missingAck', validator: 0, epoch: 0 }] })
    for (const number of [1, 6, 8, 11, 12]) {
      await chain.mineTo(number - 1)
      const head = headOf(chain.node)
      await chain.mineTo(number)
      const { timestamp, beneficiary, extraData, consensusContext } = chain.header(number)
      const memo = JSON.parse(JSON.stringify(head.memo))
      const rules = chain.node.chain.network.rulesAt(timestamp)
      const manager = newManager(
        number === 1 ? { faults: (chain.node.memo as EpochMemo).faults } : {},
      )

      expect(manager.propose({ ...head, memo, timestamp, rules })).toEqual({
        beneficiary,
        extraData,
        consensusContext,
        memo: chain.node.memo,
      })
    }
  })

  test('so a revert undoes faults and logs, and a branch keeps its own', async () => {
    const { sim, epochs, node, mineTo } = await epochChain({ validators: 2 })
    await mineTo(7)
    const snapshot = await sim.snapshot()
    await mineTo(11)
    const { hash } = node.head
    await sim.revert(snapshot)
    for (const validator of [0, 1])
      await epochs.addFault({ kind: 'silentDealer', validator, epoch: 0 })
    const branch = await sim.branch()
    await sim.revert(snapshot)
    await mineTo(11)
    await branch.mine({ blocks: 4 })

    expect(node.head.hash).toBe(hash)
    expect(epochs.history()[0]!.ceremony.result).toBe('succeeded')
    expect(branch.epochs.history()[0]!.ceremony.result).toBe('failed')
  })

  test('so a reorg can replace a boundary', async () => {
    const chain = await epochChain({ validators: 2 })
    await chain.mineTo(13)
    const [history, { hash }] = [chain.epochs.history(), chain.header(11)]
    await chain.sim.reorg({ depth: 8 })

    expect(chain.header(11).hash).not.toBe(hash)
    expect(chain.epochs.history()).toEqual(history)
    await chain.expectBlocksToImport()
  })

  test('and blocks of one epoch share what does not change', async () => {
    const { node, mineTo } = await epochChain({ validators: 1 })
    await mineTo(10)
    const termAt = (number: bigint) => (node.chain.store.block(number)!.memo as EpochMemo).term

    expect(termAt(10n)).toBe(termAt(1n))
  })
})

describe('more validators than extraData has room for', () => {
  let keys: `0x${string}`[]
  const manyKeys = (count: number) => {
    keys ??= seededValidators('many', 68).map(({ publicKey }) => publicKey)
    return keys.slice(0, count).sort()
  }

  // One dealer is enough to meet the limit, and far quicker than 63.
  async function dealTo63(oversized: string) {
    const { node, mineTo } = await epochChain({ validators: 1 })
    await mineTo(5)
    const manager = newManager({ oversized })
    const memo = node.memo as EpochMemo
    const term = packTerm({ ...unpackTerm(memo.term), players: manyKeys(63) })
    const rules = node.chain.network.rulesAt(node.head.timestamp)
    const request = { ...headOf(node), rules, timestamp: node.head.timestamp }
    const proposals = [{ memo: { ...memo, term }, extraData: new Uint8Array() }]
    for (let number = 5n; number < 11n; number++) {
      const parent = { ...node.head, number }
      proposals.push(manager.propose({ ...request, parent, memo: proposals.at(-1)!.memo }) as any)
    }
    return proposals.slice(1)
  }

  test('halt the chain at the first dealer log', async () => {
    await expect(dealTo63('halt')).rejects.toThrow('a dealer log for 63 players takes 10338 bytes')
  })

  test('keep their logs off the chain where that is allowed, and say so', async () => {
    const proposals = await dealTo63('abridge')
    const boundary = proposals.pop()!

    expect(proposals.map(({ extraData }) => extraData.length)).toEqual([0, 0, 0, 0, 0])
    expect(decodeDkgOutcome(boundary.extraData).players).toEqual(manyKeys(63))
    expect(boundary.memo.closed!.warnings).toContainEqual(expect.stringContaining('would halt'))
  })

  test('have no room for the outcome from 68 on, unless it is abridged', async () => {
    const { node, mineTo } = await epochChain({ validators: 1 })
    await mineTo(1)
    const first = unpackTerm((node.memo as EpochMemo).term)
    const termOf = (count: number, quorum: number) => {
      const players = manyKeys(count)
      const secret = Array.from({ length: quorum }, (_, power) => BigInt(power + 1))
      const sharing = { ...first.sharing, players, secret, dealers: players.slice(0, quorum) }
      return { ...first, epoch: 1, players, sharing }
    }

    expect(boundaryExtraData(termOf(67, 45), 'halt').extraData).toHaveLength(
      44 + 128 * 45 + 64 * 67,
    )
    expect(() => boundaryExtraData(termOf(68, 46), 'halt')).toThrow('the outcome takes 10284 bytes')
    const abridged = decodeDkgOutcome(boundaryExtraData(termOf(68, 46), 'abridge').extraData)
    expect(abridged.players).toEqual(manyKeys(68))
    expect(abridged.polynomial).toHaveLength(1)
  })
})

describe('bad options', () => {
  const fault = { kind: 'offline', validator: 0, epoch: 2 }

  test.each<[object, string]>([
    [{ epochs: { validators: 0 } }, 'epochs.validators: must be from 1 to 300'],
    [{ epochs: { length: 1 } }, 'at least 2 blocks'],
    [{ epochs: { committee: 4 } }, 'unknown option'],
    [{ epochs: { faults: [{ ...fault, kind: 'asleep' }] } }, 'faults[0].kind'],
    [{ epochs: { faults: [{ ...fault, validator: '0x12' }] } }, 'faults[0].validator'],
    [{ epochs: { faults: [{ ...fault, lastEpoch: 1 }] } }, 'is before epoch 2'],
    [{ epochs: { faults: [{ ...fault, peers: [1] }] } }, 'applies only to'],
    [{ epochs: { registry: 'v1' } }, 'V1 is never read'],
    [{ epochs: { registry: 'v2' }, hardfork: 'T1' }, 'no V2 registry at T1'],
  ])('%j is refused', async (options, message) => {
    await expect(createSimulator(options)).rejects.toThrow(message)
  })

  test('a genesis without an outcome is refused', async () => {
    await expect(
      createSimulator({ genesis: genesisToJson(devGenesis()), epochs: {} }),
    ).rejects.toThrow('block 0 names no committee')
  })

  test('a chain without validators has no epochs to ask about', async () => {
    const sim = await createSimulator()

    expect(() => sim.epochs).toThrow('see the option epochs')
  })

  test('a fault of someone who takes no part is pointed out', async () => {
    const chain = await epochChain({ faults: [{ kind: 'offline', validator: 9, epoch: 0 }] })

    expect(chain.warnings).toEqual([expect.stringContaining(`a fault names ${chain.key(9)}`)])
  })
})
