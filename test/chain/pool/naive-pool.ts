import { min } from '../../../protocol/math.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'

export interface Item {
  signed: SignedTransaction
  origin: 'local' | 'external'
  sender: string
  nonceKey: bigint
  nonce: bigint
  feeCap: bigint
  tipCap: bigint
  /** Set for an expiring nonce. */
  validBefore: bigint | undefined
}

export const limits = { maxPending: 7, maxQueued: 4, maxPerSender: 6 }

const isProtocol = (item: Item) => item.nonceKey === 0n
const tip = (item: Item, baseFee: bigint) => min(item.tipCap, item.feeCap - baseFee)
export const laneOf = (item: Item) =>
  item.validBefore ? item.signed.hash : `${item.sender} ${item.nonceKey}`

/** The pool's rules over one list in the order of arrival, worked out afresh for each question. */
export class NaivePool {
  items: Item[] = []
  nonces = new Map<string, bigint>()
  fates = new Map<string, string>()
  baseFee = 10n

  stateNonce(lane: string) {
    return this.nonces.get(lane) ?? 0n
  }

  at(lane: string, nonce: bigint) {
    return this.items.find((item) => laneOf(item) === lane && item.nonce === nonce)
  }

  /** What keeps it from being pending: a missing nonce, or the base fee. */
  obstacle(item: Item): bigint | 'base fee' | undefined {
    for (let nonce = this.stateNonce(laneOf(item)); nonce <= item.nonce; nonce++) {
      const step = this.at(laneOf(item), nonce)
      if (!step) return nonce
      if (isProtocol(step) && step.feeCap < this.baseFee) return 'base fee'
    }
    return undefined
  }

  placement(item: Item) {
    return this.obstacle(item) === undefined ? 'pending' : 'queued'
  }

  remove(doomed: (item: Item) => boolean, fate: string) {
    const removed = this.items.filter(doomed)
    this.items = this.items.filter((item) => !removed.includes(item))
    for (const { signed } of removed) this.fates.set(signed.hash, fate)
    return removed.map(({ signed }) => signed.hash)
  }

  add(item: Item, now: bigint): string {
    const { hash } = item.signed
    const refusal = this.#refusal(item, now)
    if (!refusal) {
      this.remove((other) => other === this.at(laneOf(item), item.nonce), 'replaced')
      this.items.push(item)
      this.trim(isProtocol(item))
      if (this.items.includes(item)) return this.placement(item)
    }
    this.fates.set(hash, 'refused')
    return refusal ?? 'PoolFull'
  }

  trim(protocol: boolean) {
    for (const placement of ['queued', 'pending', 'queued']) {
      const most = placement === 'queued' ? limits.maxQueued : limits.maxPending
      for (;;) {
        const held = this.items.filter(
          (item) => isProtocol(item) === protocol && this.placement(item) === placement,
        )
        if (held.length <= most) break
        const worst = held.reduce((a, b) => (tip(b, this.baseFee) <= tip(a, this.baseFee) ? b : a))
        this.remove((item) => item === worst, 'evicted')
      }
    }
  }

  best(baseFee: bigint, skips: (signed: SignedTransaction) => boolean) {
    const next = new Map(this.nonces)
    const order: string[] = []
    for (;;) {
      const [best] = this.items
        .filter((item) => item.nonce === (next.get(laneOf(item)) ?? 0n) && item.feeCap >= baseFee)
        .sort(
          (a, b) => Number(tip(b, baseFee) - tip(a, baseFee)) || +isProtocol(b) - +isProtocol(a),
        )
      if (!best) return order
      order.push(best.signed.hash)
      next.set(laneOf(best), skips(best.signed) ? -1n : best.nonce + 1n)
    }
  }

  #refusal(item: Item, now: bigint) {
    const stateNonce = this.stateNonce(laneOf(item))
    if (item.validBefore && item.validBefore <= now + 3n) return 'InvalidValidBefore'
    if (item.feeCap < this.baseFee) return 'FeeCapBelowBaseFee'
    if (item.nonce < stateNonce) return 'NonceTooLow'
    const rival = this.at(laneOf(item), item.nonce)
    if (rival?.signed.hash === item.signed.hash) return 'AlreadyKnown'
    const own = this.items.filter(
      (other) => other.sender === item.sender && isProtocol(other) === isProtocol(item),
    )
    const isExempt = isProtocol(item) ? item.nonce === stateNonce : rival
    if (own.length >= limits.maxPerSender && !isExempt) return 'SenderLimit'
    if (!rival) return undefined
    const raisesCap = item.feeCap * 10n >= rival.feeCap * 11n
    const raisesTip = item.tipCap === 0n || item.tipCap * 10n >= rival.tipCap * 11n
    return raisesCap && raisesTip ? undefined : 'ReplacementUnderpriced'
  }
}
