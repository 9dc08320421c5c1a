import { sha256 } from '@noble/hashes/sha2.js'
import { describe, expect, test } from 'vitest'
import { signBls } from '../../../chain/epochs/dkg/threshold.js'
import { roundMessage } from '../../../chain/epochs/dkg/transcript.js'
import { ChainHaltedError } from '../../../chain/epochs/errors.js'
import type { Fault } from '../../../chain/epochs/faults.js'
import { type EpochMemo, unpackTerm } from '../../../chain/epochs/memo.js'
import { readAt } from '../../../chain/epochs/registry.js'
import { createSimulator } from '../../../chain/simulator.js'
import { getCommitteeMembers } from '../../../precompiles/current-committee/committee.js'
import { bytesToBigInt, hexToBytes } from '../../../protocol/bytes.js'
import { verifyEd25519 } from '../../../protocol/ed25519.js'
import { epochChain, startTime } from './epoch-chain.js'
import { evaluate, G2, interpolate, pointOf, readLog } from './observer.js'

const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index)

describe('a ceremony', () => {
  test('can be followed and checked from the headers alone', async () => {
    const faults: Fault[] = [{ kind: 'missingAck', validator: 0, epoch: 0, peers: [1] }]
    const chain = await epochChain({ faults })
    await chain.mineTo(11)
    const [before, after] = [chain.outcome(0), chain.outcome(11)]
    const carriers = range(1, 10).filter((number) => chain.header(number).extraData.length > 0)
    const logs = carriers.map((number) => readLog(chain.header(number).extraData))

    expect(carriers).toEqual([7, 8, 9, 10])
    expect(logs.map(({ dealer }) => dealer)).toEqual(
      carriers.map((number) => chain.header(number).consensusContext!.proposer),
    )
    const revealing = []
    for (const { dealer, commitment, commitmentBytes, results, body, signature } of logs) {
      expect(verifyEd25519(dealer, roundMessage(after.summary, 'log', [body]), signature)).toBe(
        true,
      )
      const oldShare = evaluate(before.polynomial, before.players.indexOf(dealer))
      expect(pointOf(commitment[0]!).equals(oldShare)).toBe(true)
      const ackMessage = roundMessage(after.summary, 'ack', [hexToBytes(dealer), commitmentBytes])
      for (const [index, { player, ack, share }] of results!.entries()) {
        expect(player).toBe(after.players[index])
        if (ack) expect(verifyEd25519(player, ackMessage, ack)).toBe(true)
        else expect(G2.BASE.multiply(share!).equals(evaluate(commitment, index))).toBe(true)
        if (!ack) revealing.push([dealer, player])
      }
    }
    expect(revealing).toEqual([[chain.key(1), chain.key(0)]])

    expect(after.dealers).toEqual(before.players.slice(0, 3))
    for (const [power, expected] of after.polynomial.entries()) {
      const points = after.dealers.map((key, index) => ({
        index,
        point: pointOf(logs.find(({ dealer }) => dealer === key)!.commitment[power]!),
      }))
      expect(interpolate(points).equals(pointOf(expected))).toBe(true)
    }
    expect(after.polynomial[0]).toBe(before.polynomial[0])
    expect(after.polynomial[1]).not.toBe(before.polynomial[1])
    await chain.expectBlocksToImport()
  })

  test('gives shares of which a threshold signs for the group key, and no fewer', async () => {
    const sim = await createSimulator({ epochs: { validators: 4, length: 20 } })
    const { epochs } = sim
    const { groupKey } = epochs.current()
    const oldShare = epochs.signShare(0, '0xc0ffee')
    await sim.mine({ blocks: 19 })
    const shares = [1, 2, 3].map((validator) => epochs.signShare(validator, '0xc0ffee'))

    expect(epochs.history()).toMatchObject([{ threshold: 3, ceremony: { result: 'succeeded' } }])
    expect(epochs.verify('0xc0ffee', epochs.combine(shares), groupKey)).toBe(true)
    expect(epochs.verify('0xc0ffee', epochs.combine(shares.slice(1)))).toBe(false)
    expect(epochs.verify('0xc0ffee', epochs.combine([oldShare, ...shares.slice(1)]))).toBe(false)
    expect(() => epochs.signShare(4, '0x')).toThrow('is not in the committee of epoch 1')
  })

  test('leaves its players in the committee precompile', async () => {
    const { node, mineTo, outcome } = await epochChain({ validators: 1 })
    await mineTo(11)
    const point = { config: node.chain.network.config, parent: node.head, state: node.state }

    expect(Object.values(readAt(point, getCommitteeMembers))).toEqual([1n, outcome(11).players])
  })

  test.each([
    { length: 8, result: 'failed' },
    { length: 9, result: 'succeeded' },
  ])('of four has $result in an epoch of $length blocks', async ({ length, result }) => {
    const chain = await epochChain({ length })
    const { ceremony } = await chain.finishEpoch()

    expect(ceremony.result).toBe(result)
    expect(chain.warnings).toEqual(
      result === 'failed' ? [expect.stringContaining('it takes 9 blocks or more')] : [],
    )
  })
})

describe('faults', () => {
  const fault = (kind: Fault['kind'], validator: number, peers?: number[]): Fault => ({
    kind,
    validator,
    peers,
    epoch: 0,
  })

  test.each([
    { name: 'one offline', faults: [fault('offline', 0)], log: 'offline', revealed: [0] },
    { name: 'one silent', faults: [fault('silentDealer', 0)], log: 'silent', revealed: [] },
    {
      name: 'bad shares for two',
      faults: [fault('badShare', 0, [1, 2])],
      log: 'void',
      revealed: [],
    },
  ])('a ceremony of four survives $name', async ({ faults, log, revealed }) => {
    const chain = await epochChain({ faults })
    const { ceremony } = await chain.finishEpoch()

    expect(ceremony.result).toBe('succeeded')
    expect(ceremony.dealers.find(({ publicKey }) => publicKey === chain.key(0))!.log).toBe(log)
    expect(chain.outcome(11).dealers).toEqual([1, 2, 3].map(chain.key).sort())
    expect(chain.outcome(11).revealed).toEqual(revealed.map(chain.key))
  })

  test.each([
    { faults: [fault('silentDealer', 0), fault('silentDealer', 1)], reason: '2 silent' },
    { faults: [fault('missingAck', 0), fault('missingAck', 1)], reason: '2 lacked too many' },
    { faults: [fault('offline', 0), fault('badShare', 1, [2])], reason: 'ments, 1 offline' },
  ])('a failed ceremony repeats the outcome: $reason', async ({ faults, reason }) => {
    const chain = await epochChain({ faults })
    const { ceremony } = await chain.finishEpoch()

    expect(ceremony).toMatchObject({ result: 'failed', reason: expect.stringContaining(reason) })
    expect(chain.outcome(11)).toEqual({ ...chain.outcome(0), epoch: 1n })
    await chain.expectBlocksToImport()
  })

  test('two of four offline halt the chain, until the faults are cleared', async () => {
    const { sim, epochs, node, mineTo } = await epochChain()
    await mineTo(2)
    await epochs.addFault(fault('offline', 0))
    await mineTo(3)
    await epochs.addFault(fault('offline', 1))

    await expect(sim.mine()).rejects.toThrow(ChainHaltedError)
    await expect(sim.mine()).rejects.toThrow('2 of 4 committee members are offline')
    expect(node.head.number).toBe(3n)
    await epochs.clearFaults()
    await sim.mine()
    expect(node.head.number).toBe(4n)
  })

  test('a fault holds from its first epoch through its last', async () => {
    const faults = [{ ...fault('silentDealer', 0), epoch: 1, lastEpoch: 2 }]
    const { epochs, mineTo } = await epochChain({ validators: 1, length: 5, faults })
    await mineTo(19)

    const results = epochs.history().map(({ ceremony }) => ceremony.result)
    expect(results).toEqual(['succeeded', 'failed', 'failed', 'succeeded'])
    await expect(epochs.addFault(fault('offline', 0))).rejects.toThrow('epoch 0 is over')
  })

  test('a dealer that goes offline after the midpoint has acknowledged, but has no log', async () => {
    const chain = await epochChain()
    await chain.mineTo(6)
    await chain.epochs.addFault(fault('offline', 0))
    const { ceremony } = await chain.finishEpoch()

    expect(ceremony.dealers.flatMap(({ unacknowledged }) => unacknowledged)).toEqual([])
    expect(chain.outcome(11).dealers).not.toContain(chain.key(0))
  })

  // Among five, f + 1 is 2, and the quorum less f is 3.
  test.each([
    { hardfork: 'T11', revealed: true },
    { hardfork: 'T12', revealed: false },
  ])('two reveals among five expose a share at $hardfork: $revealed', async (row) => {
    const chain = await epochChain({ validators: 5, length: 14 }, { hardfork: row.hardfork })
    const [first, second, , , last] = chain.epochs.committee()
    await chain.epochs.addFault({
      kind: 'missingAck',
      validator: last!,
      peers: [first!, second!],
      epoch: 0,
    })

    expect((await chain.finishEpoch()).ceremony.revealed).toEqual(row.revealed ? [last] : [])
  })
})

describe('proposers', () => {
  test('take turns, and the view of one that is offline passes', async () => {
    const { epochs, header, mineTo } = await epochChain()
    const committee = epochs.committee()
    await epochs.addFault({ kind: 'offline', validator: committee[2]!, epoch: 0 })
    await mineTo(12)

    expect([1, 2, 3, 12].map((number) => header(number).consensusContext)).toEqual([
      { epoch: 0n, view: 1n, parentView: 0n, proposer: committee[1] },
      { epoch: 0n, view: 3n, parentView: 1n, proposer: committee[3] },
      { epoch: 0n, view: 4n, parentView: 3n, proposer: committee[0] },
      { epoch: 1n, view: 1n, parentView: 0n, proposer: committee[2] },
    ])
  })

  test.each([
    { name: 'itself at T11', options: { hardfork: 'T11' }, isHashed: false },
    { name: 'hashed at T12', options: { hardfork: 'T12' }, isHashed: true },
    {
      name: 'itself where T12 comes in mid-epoch',
      options: { forkTimes: { T12: startTime + 1 } },
      isHashed: false,
    },
  ])('are drawn by the seed of the view before: $name', async ({ options, isHashed }) => {
    const chain = await epochChain({ election: 'random', length: 100 }, options)
    await chain.mineTo(6)
    const { secret, players } = unpackTerm((chain.node.memo as EpochMemo).term).sharing
    const drawn = range(1, 5).map((view) => {
      const message = { namespace: 'TEMPO_SEED', message: Uint8Array.of(0, view) }
      const seed = hexToBytes(signBls(secret[0]!, message))
      return players[Number(bytesToBigInt(isHashed ? sha256(seed) : seed) % 4n)]
    })

    const proposers = range(1, 6).map((number) => chain.header(number).consensusContext!.proposer)
    expect(proposers).toEqual([players[1], ...drawn])
  })
})
