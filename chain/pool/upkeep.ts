import {
  accountKeychainAddress,
  feeManagerAddress,
  nonceManagerAddress,
} from '../../protocol/addresses.js'
import { type Address, type Hex, zeroAddress } from '../../protocol/bytes.js'
import type { Log } from '../../protocol/log.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { nonceKeyOf } from '../../protocol/transaction/transaction.js'
import type { StateChanges } from '../../state/reader.js'
import { type Entry, sequenceIdOf } from './entry.js'
import type { Departure } from './fates.js'
import type { NoncePool, Sequence } from './nonce-pool.js'

export interface PoolUpdate {
  readonly mined?: readonly SignedTransaction[] | undefined
  /** After a reorg, the net change from the old head to the new. */
  readonly changes?: StateChanges | undefined
  readonly logs?: readonly Log[] | undefined
  /** Transactions of blocks that a reorg undid. They are offered again. */
  readonly reverted?: readonly SignedTransaction[] | undefined
}

type FateOf = (entry: Entry) => Departure | undefined

/** Moves each sequence whose nonce changed. */
export function followNonces(
  protocolPool: NoncePool,
  pool2d: NoncePool,
  changes: StateChanges,
  fateOf: FateOf,
): void {
  for (const [address, { after }] of changes) {
    const sequence = protocolPool.sequences.get(address)
    if (sequence) protocolPool.setStateNonce(sequence, after?.nonce ?? 0n, fateOf)
  }
  const change = changes.get(nonceManagerAddress)
  if (!change) return
  const isWiped = change.storageWiped || !change.after
  for (const slot of isWiped ? pool2d.sequencesBySlot.keys() : change.storage.keys()) {
    const sequence = pool2d.sequencesBySlot.get(slot)
    const word = change.storage.get(slot)?.after ?? 0n
    if (sequence) pool2d.setStateNonce(sequence, nonceIn(sequence, word), fateOf)
  }
}

/** The slot of an expiring nonce holds its expiry once it is used. */
function nonceIn({ entries }: Sequence, word: bigint): bigint {
  if (entries.get(0n)?.isExpiring) return word === 0n ? 0n : 1n
  return BigInt.asUintN(64, word)
}

/** Explains a transaction whose nonce is used up: by itself, by a rival, or by neither. */
export function fateOfPassed(mined: ReadonlyMap<Hex, SignedTransaction>): FateOf {
  let byPlace: Map<string, Hex> | undefined
  return ({ signed, isExpiring }) => {
    if (mined.has(signed.hash)) return undefined
    byPlace ??= new Map([...mined].flatMap(([hash, tx]) => placesOf(tx).map((id) => [id, hash])))
    const by = byPlace.get(placesOf(signed)[isExpiring ? 1 : 0])
    if (by) return { status: 'replaced', by, message: `${by} was mined with its nonce` }
    return { status: 'evicted', reason: 'NonceTooLow', message: 'the chain has passed its nonce' }
  }
}

function placesOf(signed: SignedTransaction): [byNonce: string, byContent: string] {
  const { sender, transaction, uniqueId } = signed
  return [`${sequenceIdOf(sender, nonceKeyOf(transaction))}#${transaction.nonce}`, uniqueId]
}

const eventTopics = {
  UserTokenSet: '0xabc7758d4ca817ce0d125eb731121a1304c36077b791253be835b95472368856',
  SpendingLimitUpdated: '0x2ed96330c6ac81a9996d367bd5d4a227c02b9b3ca4c2b077cb943abc6342d00d',
}

/** Settings that make the node evict the transactions admitted before them, valid or not. */
export class ChangedSettings {
  readonly accounts = new Set<Address>()
  readonly #feeTokenUsers = new Set<Address>()
  readonly #limits = new Set<string>()

  constructor(logs: readonly Log[]) {
    for (const { address, topics } of logs) {
      if (address !== feeManagerAddress && address !== accountKeychainAddress) continue
      const [account = zeroAddress, ...others] = topics.slice(1).map(addressIn)
      if (topics[0] === eventTopics.UserTokenSet) {
        this.#feeTokenUsers.add(account)
      } else if (topics[0] === eventTopics.SpendingLimitUpdated) {
        this.#limits.add([account, ...others].join())
      } else continue
      this.accounts.add(account)
    }
  }

  fateOf(signed: SignedTransaction, feeToken: Address): Departure | undefined {
    const { transaction, sender, accessKeyId, feePayer = sender } = signed
    if (feePayer === sender && this.#limits.has([sender, accessKeyId, feeToken].join())) {
      const message = `the limit of access key ${accessKeyId} for ${feeToken} was updated`
      return { status: 'evicted', reason: 'SpendingLimitChanged', message }
    }
    const namesToken = transaction.type === 'tempo' && transaction.feeToken !== undefined
    if (namesToken || !this.#feeTokenUsers.has(feePayer)) return undefined
    const message = `it names no fee token, and ${feePayer} chose a new one`
    return { status: 'evicted', reason: 'FeeTokenChanged', message }
  }
}

function addressIn(topic: Hex): Address {
  return `0x${topic.slice(-40)}`
}
