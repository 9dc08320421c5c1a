import { deepStrictEqual as same } from 'node:assert'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { nonceLayout } from '../../../precompiles/nonce/layout.js'
import { nonceManagerAddress } from '../../../protocol/addresses.js'
import { maxUint256 } from '../../../protocol/bytes.js'
import { type Item, laneOf, limits, NaivePool } from './naive-pool.js'
import { alice, bob, gwei, PoolHost, tx } from './pool-host.js'

const senders = [alice, bob]
const nonceKeys = [0n, 1n, 2n]
const hashes = (list) => list.map((entry) => (entry.signed ?? entry).hash)

const kinds = {
  add: 30,
  mine: 2,
  drop: 1,
  dropWithDescendants: 1,
  setNonce: 2,
  reorg: 1,
  baseFee: 3,
  wait: 1,
  clone: 1,
}
const operation = fc.record({
  kind: fc.constantFrom(
    ...Object.entries(kinds).flatMap(([kind, weight]) => Array(weight).fill(kind)),
  ),
  sender: fc.constantFrom(...senders),
  nonceKey: fc.constantFrom(0n, 0n, ...nonceKeys, maxUint256),
  ahead: fc.constantFrom(-1n, 0n, 0n, 1n, 1n, 2n, 2n, 3n, 4n, 5n, 6n),
  feeCap: fc.constantFrom(10n, 11n, 12n, 14n, 20n, 22n),
  tipCap: fc.constantFrom(0n, 1n, 2n, 2n, 9n, 10n),
  origin: fc.constantFrom('local', 'external'),
  pick: fc.nat(99),
})

/** Does each operation to a real pool and to the model. */
class Twins {
  host = new PoolHost({ ...limits, maxQueuedSeconds: Number.POSITIVE_INFINITY })
  model = new NaivePool()
  lastMined: Item[] = []
  outcomes: Set<string>

  constructor(outcomes: Set<string>) {
    this.outcomes = outcomes
  }

  add({ sender, nonceKey, ahead, feeCap, tipCap, origin, pick }) {
    const { host, model } = this
    const validBefore =
      nonceKey === maxUint256 ? host.block.timestamp + 3n + BigInt(pick % 9) : undefined
    const wanted = model.stateNonce(`${sender} ${nonceKey}`) + ahead
    const nonce = validBefore || wanted < 0n ? 0n : wanted
    const prices = { maxFeePerGas: feeCap * gwei, maxPriorityFeePerGas: tipCap * gwei }
    const signed = tx({ nonceKey, nonce, validBefore, ...prices }, sender)
    // The runner refuses the replay of an expiring nonce, and the model has no such rule.
    if (model.nonces.get(signed.hash)) return
    const item = { signed, origin, sender, nonceKey, nonce, feeCap, tipCap, validBefore }
    const [result] = host.pool.addAll([signed], host.view, origin)
    const expected = model.add(item, host.block.timestamp)
    same(typeof result === 'string' ? result : result.reason, expected)
    this.outcomes.add(expected)
  }

  mine({ pick }) {
    const { model } = this
    const chosen = model.best(model.baseFee, () => false).slice(0, 1 + (pick % 4))
    this.lastMined = chosen.map(
      (hash) => model.items.find(({ signed }) => signed.hash === hash) as Item,
    )
    model.remove((item) => this.lastMined.includes(item), 'mined')
    const changes = this.#writeNonces(this.lastMined.map((item) => [item, item.nonce + 1n]))
    this.#update({ changes, mined: this.lastMined.map(({ signed }) => signed) })
  }

  reorg() {
    const undone = this.lastMined.splice(0)
    const changes = this.#writeNonces(undone.toReversed().map((item) => [item, item.nonce]))
    this.#update({ changes, reverted: undone.map(({ signed }) => signed) }, undone)
  }

  setNonce({ sender, pick }) {
    const lane = { sender, nonceKey: nonceKeys[pick % 3] }
    this.#update({ changes: this.#writeNonces([[lane, BigInt(pick % 8)]]) })
  }

  baseFee({ pick }) {
    this.model.baseFee = 8n + BigInt(pick % 7)
    this.host.block = { ...this.host.block, baseFeePerGas: this.model.baseFee * gwei }
    this.#update({})
  }

  wait({ pick }) {
    const timestamp = this.host.block.timestamp + BigInt(pick % 6)
    this.host.block = { ...this.host.block, timestamp }
    this.model.remove(
      ({ validBefore }) => !!validBefore && validBefore <= timestamp + 3n,
      'expired',
    )
    this.#update({})
  }

  drop({ pick, sender }) {
    const { model, host } = this
    const target = model.items[pick % model.items.length]
    if (target && pick < 80) {
      same(host.pool.drop(target.signed.hash), true)
      model.remove((item) => item === target, 'dropped')
    } else {
      const dropped = model.remove((item) => item.sender === sender, 'dropped')
      same(hashes(host.pool.dropSender(sender)), dropped)
    }
  }

  dropWithDescendants({ pick }) {
    const target = this.model.items[pick % this.model.items.length]
    if (!target) return
    const follows = (item) => laneOf(item) === laneOf(target) && item.nonce >= target.nonce
    const dropped = this.host.pool.dropWithDescendants(target.signed.hash)
    same(hashes(dropped), this.model.remove(follows, 'dropped'))
  }

  clone() {
    const original = this.host.pool
    this.host.pool = original.clone()
    same(this.host.pool.metrics, original.metrics)
    original.clear()
    const empty = { pending: 0, queued: 0, senders: 0, sequences: 0 }
    expect(original.metrics).toMatchObject({ protocol: empty, aa2d: empty })
  }

  #writeNonces(moves) {
    return this.host.write((context) => {
      const storage = nonceLayout.bind(context, nonceManagerAddress)
      for (const [item, nonce] of moves) {
        this.model.nonces.set(laneOf(item), nonce)
        this.model.remove(
          (other) => laneOf(other) === laneOf(item) && other.nonce < nonce,
          'evicted',
        )
        if (item.validBefore) {
          storage.expiringNonceSeen.at(item.signed.uniqueId).write(nonce * item.validBefore)
        } else if (item.nonceKey === 0n) context.environment.journal.setNonce(item.sender, nonce)
        else storage.nonces.at(item.sender).at(item.nonceKey).write(nonce)
      }
    })
  }

  #update(update, returning: Item[] = []) {
    this.host.pool.update(update, this.host.view)
    for (const item of returning)
      this.model.add({ ...item, origin: 'external' }, this.host.block.timestamp)
    this.model.trim(true)
    this.model.trim(false)
  }
}

function checkListings({ host: { pool }, model }: Twins) {
  for (const placement of ['pending', 'queued'] as const) {
    const held = model.items.filter((item) => model.placement(item) === placement)
    same(hashes(pool[placement]()), hashes(held))
    for (const sender of senders) {
      same(
        hashes(pool[placement]({ sender })),
        hashes(held.filter((item) => item.sender === sender)),
      )
    }
    same(
      hashes(pool[placement]({ origin: 'local' })),
      hashes(held.filter((item) => item.origin === 'local')),
    )
    const maxBytes = held[0]?.signed.encoded.length
    same(hashes(pool[placement]({ maxBytes })), hashes(held.slice(0, 2)))
  }
}

function checkFates({ host: { pool }, model, outcomes }: Twins) {
  const pooled = hashes(model.items)
  for (const [hash, status] of model.fates) {
    if (pooled.includes(hash)) continue
    same([pool.get(hash), pool.fate(hash)?.status ?? 'mined'], [undefined, status])
    outcomes.add(status)
  }
  for (const item of model.items) {
    const fate = pool.fate(item.signed.hash)
    const obstacle = fate.reason === 'FeeCapBelowBaseFee' ? 'base fee' : fate.waitsForNonce
    same(
      [pool.get(item.signed.hash)?.hash, fate.status, obstacle],
      [item.signed.hash, model.placement(item), model.obstacle(item)],
    )
    if (obstacle === 'base fee') outcomes.add(obstacle)
  }
}

function checkOrder({ host: { pool }, model }: Twins, pick: number) {
  const baseFee = 9n + BigInt(pick % 4)
  const skips = ({ hash }) => (Number(hash.slice(0, 4)) + pick) % 5 === 0
  const best = pool.best(baseFee * gwei)
  const order: string[] = []
  for (const signed of best) {
    order.push(signed.hash)
    if (skips(signed)) best.skipSequence()
  }
  same(order, model.best(baseFee, skips))
  for (const sender of senders) {
    for (const nonceKey of nonceKeys) {
      const lane = `${sender} ${nonceKey}`
      let free = model.stateNonce(lane)
      while (model.at(lane, free)) free++
      same(pool.nextNonce(sender, nonceKey, model.stateNonce(lane)), free)
    }
  }
}

function checkMetrics({ host: { pool }, model }: Twins) {
  for (const name of ['protocol', 'aa2d'] as const) {
    const items = model.items.filter((item) => (item.nonceKey === 0n) === (name === 'protocol'))
    const [pending, queued] = ['pending', 'queued'].map((placement) =>
      items.filter((item) => model.placement(item) === placement),
    )
    const bytes = (list) => list.reduce((sum, { signed }) => sum + signed.encoded.length, 0)
    const sequences = new Set(items.map(laneOf)).size
    const { inserted, removed, promoted: _, demoted: __, ...gauges } = pool.metrics[name]
    same(inserted - removed, items.length)
    same(gauges, {
      pending: pending.length,
      queued: queued.length,
      pendingBytes: bytes(pending),
      queuedBytes: bytes(queued),
      senders: new Set(items.map(({ sender }) => sender)).size,
      sequences,
      nonceSlots: name === 'aa2d' ? sequences : 0,
    })
  }
}

test('random operations leave every index as a naive model has it', () => {
  const outcomes = new Set<string>()

  fc.assert(
    fc.property(fc.array(operation, { maxLength: 200, size: 'max' }), (operations) => {
      const twins = new Twins(outcomes)
      for (const step of operations) {
        twins[step.kind](step)
        checkListings(twins)
        checkFates(twins)
        checkOrder(twins, step.pick)
        checkMetrics(twins)
      }
    }),
    { seed: 1009, numRuns: 50, unbiased: true },
  )

  expect([...outcomes]).toEqual(
    expect.arrayContaining([
      'pending',
      'queued',
      'base fee',
      'mined',
      'replaced',
      'evicted',
      'expired',
      'dropped',
      'AlreadyKnown',
      'ReplacementUnderpriced',
      'SenderLimit',
      'PoolFull',
      'NonceTooLow',
    ]),
  )
})
