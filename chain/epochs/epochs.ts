import type { Hex } from '../../protocol/bytes.js'
import type { NamespacedMessage } from '../../protocol/ed25519.js'
import { InputError } from '../../protocol/errors.js'
import { JsonReader } from '../../protocol/input/reader.js'
import type { SimulatedNode } from '../node.js'
import { shareAt } from './dkg/polynomial.js'
import { groupKeyOf } from './dkg/sharing.js'
import { combineSignatures, type PartialSignature, signBls, verifyBls } from './dkg/threshold.js'
import { type Fault, readFault, readValidatorName, type ValidatorName } from './faults.js'
import type { EpochManager, Head } from './manager.js'
import { type EpochMemo, peersOf, type Term, unpackTerm } from './memo.js'
import { type EpochRecord, recordOf } from './record.js'
import { type Registry, readAt, readRegistry } from './registry.js'
import { boundaryBefore } from './schedule.js'
import { type SeededValidator, seededValidator } from './validators.js'

/** The validators of a running chain. The current epoch is the one that the next block falls in. */
export class Epochs {
  readonly #node: SimulatedNode
  readonly #manager: EpochManager

  constructor(node: SimulatedNode, manager: EpochManager) {
    this.#node = node
    this.#manager = manager
  }

  /** @internal The same validators on a branch of the chain. */
  forBranch(branch: SimulatedNode): Epochs {
    return new Epochs(branch, this.#manager)
  }

  /** Blocks in an epoch. */
  get length(): bigint {
    return this.#node.chain.network.config.epochLength
  }

  /** The seed's validator at an index, with its keys, whether it is registered or not. */
  validator(index: number): SeededValidator {
    return seededValidator(this.#manager.settings.seed, new JsonReader(index, 'index').number())
  }

  /** What the validator contract holds now. */
  registry(): Registry {
    return readAt(headOf(this.#node), readRegistry)
  }

  /** Who is dealt shares in the current epoch. */
  players(): readonly Hex[] {
    return this.#term.players
  }

  /** Who holds shares, and proposes and signs blocks, in the current epoch. */
  committee(): readonly Hex[] {
    return this.#term.sharing.players
  }

  /** The peers of the current epoch and of the two before it, oldest first. */
  peers(): { epoch: number; peers: readonly Hex[] }[] {
    const { term } = this.#manager.open(headOf(this.#node))
    const first = term.epoch - term.formerPeers.length
    return [...term.formerPeers, peersOf(term)].map((peers, at) => ({ epoch: first + at, peers }))
  }

  current(): EpochRecord {
    const epoch = this.#manager.open(headOf(this.#node))
    return recordOf(epoch.term, epoch.memo, this.#manager.warnings(epoch, this.length))
  }

  /** The epochs that have ended, oldest first, as far as their boundary blocks are kept. */
  history(): EpochRecord[] {
    const { store } = this.#node.chain
    const records: EpochRecord[] = []
    for (let epoch = this.#term.epoch; epoch > 0; epoch--) {
      const memo = store.block(boundaryBefore(epoch, this.length))?.memo as EpochMemo | undefined
      if (!memo?.closed) break
      records.push(structuredClone(memo.closed))
    }
    return records.reverse()
  }

  /** Takes effect with the next block, and is undone by a revert like any other change. */
  async addFault(fault: Fault): Promise<void> {
    const added = readFault(new JsonReader(fault, 'fault'), this.#manager.settings.seed)
    await this.#node.amendMemo(() => {
      const memo = this.#manager.memoOf(headOf(this.#node))
      if (added.lastEpoch < memo.term.epoch) {
        throw new InputError(`epoch ${added.lastEpoch} is over: the chain is in ${memo.term.epoch}`)
      }
      return { ...memo, faults: [...memo.faults, added] }
    })
  }

  /** Ends all faults, present and scheduled. A chain that they halted can then go on. */
  async clearFaults(): Promise<void> {
    await this.#node.amendMemo(() => ({ ...this.#manager.memoOf(headOf(this.#node)), faults: [] }))
  }

  /** Signs with the share that a committee member holds now. */
  signShare(validator: ValidatorName, message: Hex): PartialSignature {
    const name = new JsonReader(validator, 'validator')
    const publicKey = readValidatorName(name, this.#manager.settings.seed)
    const { sharing, epoch } = this.#term
    const index = sharing.players.indexOf(publicKey)
    if (index < 0) throw name.error(`${publicKey} is not in the committee of epoch ${epoch}`)
    return { index, signature: signBls(shareAt(sharing.secret, index), namespaced(message)) }
  }

  /** The group's signature, given a threshold of one epoch's shares. Fewer give an invalid one. */
  combine(partials: readonly PartialSignature[]): Hex {
    return combineSignatures(partials)
  }

  /** Checks a signature against a group key, by default the current one. */
  verify(message: Hex, signature: Hex, groupKey: Hex = groupKeyOf(this.#term.sharing)): boolean {
    return verifyBls(groupKey, namespaced(message), signature)
  }

  get #term(): Term {
    return unpackTerm(this.#manager.memoOf(headOf(this.#node)).term)
  }
}

export function headOf({ chain, head, memo, state }: SimulatedNode): Head {
  return {
    config: chain.network.config,
    parent: head,
    memo,
    state,
    header: (number) => chain.store.block(number)?.block.header,
  }
}

function namespaced(message: Hex): NamespacedMessage {
  return { namespace: 'TEMPO', message: new JsonReader(message, 'message').bytes() }
}
