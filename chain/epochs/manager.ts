import { emptyBytes, type Hex } from '../../protocol/bytes.js'
import { rulesAt } from '../../protocol/rules.js'
import type { Consensus, Proposal, ProposalRequest } from '../consensus.js'
import { BoundedCache } from './bounded-cache.js'
import { Ceremony } from './dkg/ceremony.js'
import { quorum } from './dkg/quorum.js'
import { leaderOf } from './election.js'
import { ChainHaltedError } from './errors.js'
import { boundaryExtraData, logsFit, requireRoom } from './extra-data.js'
import { EpochFaults } from './faults.js'
import { Keyring } from './keyring.js'
import {
  dealingsOf,
  type EpochMemo,
  keysIn,
  maskOf,
  packDealings,
  packTerm,
  publishedLogs,
  type Term,
  unpackTerm,
} from './memo.js'
import type { EpochSettings } from './options.js'
import { recordOf } from './record.js'
import { eligibleKeys, feeRecipientOf, readAt, readRegistry } from './registry.js'
import { phaseAt } from './schedule.js'
import { firstTerm, nextTerm } from './terms.js'
import { abridgedOutcomeWarning, warningsOf } from './warnings.js'

/** A chain's head: a proposal's request, less what belongs to the next block. */
export type Head = Omit<ProposalRequest, 'timestamp' | 'rules'>

/** The epoch that the next block falls in. */
interface OpenEpoch {
  readonly term: Term
  readonly memo: EpochMemo
  readonly faults: EpochFaults
}

interface Step {
  readonly extraData: Uint8Array
  readonly memo: EpochMemo
}

/** Keys of the seed that are looked for beyond the first set, for validators that join later. */
const spareKeys = 64

/** Plays every validator of a chain. It keeps nothing of the chain itself but caches. */
export class EpochManager implements Consensus {
  readonly settings: EpochSettings
  readonly #keyring: Keyring
  readonly #warn: (message: string) => void
  readonly #warned = new Set<string>()
  readonly #ceremonies = new BoundedCache<Ceremony>(2)

  constructor(settings: EpochSettings, warn: (message: string) => void) {
    const { seed, validators = 0, keys } = settings
    this.settings = settings
    this.#keyring = new Keyring(seed, validators + spareKeys, keys)
    this.#warn = warn
  }

  propose(request: ProposalRequest): Proposal {
    const { config, parent, rules } = request
    const open = this.open(request)
    const parentView = open.memo.view
    if (parentView === 0) this.announce(open, config.epochLength)
    const { view, proposer } = this.#elect(open)
    const epoch = { ...open, memo: { ...open.memo, view } }

    const steps = {
      dealing: (): Step => ({ extraData: emptyBytes, memo: epoch.memo }),
      midpoint: () => this.#exchangeShares(epoch),
      logs: () => this.#publishLog(epoch, proposer),
      boundary: () => this.#conclude(epoch, request),
    }
    const context = {
      epoch: BigInt(open.term.epoch),
      view: BigInt(view),
      parentView: BigInt(parentView),
      proposer,
    }
    return {
      beneficiary: readAt(request, (contracts) => feeRecipientOf(contracts, proposer)),
      consensusContext: rules.hasConsensusContext ? context : undefined,
      ...steps[phaseAt((parent.number + 1n) % config.epochLength, config.epochLength)](),
    }
  }

  /** The head's memo, or the first one where consensus has not run yet. */
  memoOf(head: Head): EpochMemo {
    if (head.memo !== null) return head.memo as EpochMemo
    const { seed, faults } = this.settings
    const term = firstTerm(seed, head)
    const context = head.parent.consensusContext
    const view = context?.epoch === BigInt(term.epoch) ? Number(context.view) : 0
    return { term: packTerm(term), view, faults, logged: '0' }
  }

  open(head: Head): OpenEpoch {
    const { closed: _, ...memo } = this.memoOf(head)
    const term = unpackTerm(memo.term)
    const faults = new EpochFaults(memo.faults, term.epoch)
    if (term.registered) return { term, memo, faults }
    // The boundary's own state is there only now that the block is done.
    const opened = { ...term, registered: eligibleKeys(readAt(head, readRegistry)) }
    return { term: opened, memo: { ...memo, term: packTerm(opened) }, faults }
  }

  warnings({ term, faults }: OpenEpoch, length: bigint): string[] {
    return warningsOf(term, { length, faults, keyring: this.#keyring })
  }

  /** Passes on the warnings that were not given before. */
  announce(epoch: OpenEpoch, length: bigint): void {
    for (const warning of this.warnings(epoch, length)) {
      if (!this.#warned.has(warning)) this.#warn(warning)
      this.#warned.add(warning)
    }
  }

  /** The view of a leader that is offline passes without a block. */
  #elect({ term, memo, faults }: OpenEpoch): { view: number; proposer: Hex } {
    const { epoch, sharing } = term
    const size = sharing.players.length
    const online = sharing.players.filter((member) => !faults.isOffline(member)).length
    if (online < quorum(size)) {
      const cause = `${size - online} of ${size} committee members are offline, and a block needs ${quorum(size)} votes`
      throw new ChainHaltedError('offline', epoch, cause)
    }
    const rules = rulesAt(term.hardfork)
    for (let view = memo.view + 1; ; view++) {
      const proposer = leaderOf(this.settings.election, { rules, epoch, sharing }, view)
      if (!faults.isOffline(proposer)) return { view, proposer }
    }
  }

  /** The first half's messages leave no trace on the chain, so all are delivered at its end. */
  #exchangeShares({ term, memo, faults }: OpenEpoch): Step {
    const dealings = this.#ceremony(term).exchange(faults)
    const bypassesChain = this.settings.oversized === 'abridge' && !logsFit(term.players.length)
    const logged = maskOf(term.sharing.players, bypassesChain ? [...dealings.keys()] : [])
    const unacknowledged = packDealings(term, dealings)
    return { extraData: emptyBytes, memo: { ...memo, unacknowledged, logged } }
  }

  #publishLog(epoch: OpenEpoch, proposer: Hex): Step {
    const { term, faults } = epoch
    // A chain that is taken over in the second half has missed its midpoint.
    const memo = epoch.memo.unacknowledged ? epoch.memo : this.#exchangeShares(epoch).memo
    const logged = keysIn(term.sharing.players, memo.logged)
    const unacknowledged = dealingsOf(term, memo, [proposer]).get(proposer)
    if (!unacknowledged || logged.includes(proposer) || !faults.deals(proposer)) {
      return { extraData: emptyBytes, memo }
    }
    const log = this.#ceremony(term).signedLog(proposer, unacknowledged, (publicKey, message) =>
      this.#keyring.sign(publicKey, message),
    )
    return {
      extraData: requireRoom(term.epoch, `a dealer log for ${term.players.length} players`, log),
      memo: { ...memo, logged: maskOf(term.sharing.players, [...logged, proposer]) },
    }
  }

  #conclude(epoch: OpenEpoch, request: ProposalRequest): Step {
    const { term, memo } = epoch
    const sharing = this.#ceremony(term).conclude(publishedLogs(term, memo))
    const next = nextTerm(term, sharing, request, this.settings.staticUntil)
    const { extraData, isAbridged } = boundaryExtraData(next, this.settings.oversized)
    const warnings = this.warnings(epoch, request.config.epochLength)
    if (isAbridged) warnings.push(abridgedOutcomeWarning)
    const nextMemo: EpochMemo = {
      term: packTerm(next),
      view: 0,
      faults: memo.faults.filter(({ lastEpoch }) => lastEpoch > term.epoch),
      logged: '0',
      closed: recordOf(term, memo, warnings, sharing ?? 'failed'),
    }
    return { extraData, memo: nextMemo }
  }

  #ceremony({ hardfork, epoch, sharing, players, isRotation }: Term): Ceremony {
    const parameters = { epoch, sharing, players, isRotation }
    const key = JSON.stringify([hardfork, parameters], (_, value: unknown) =>
      typeof value === 'bigint' ? value.toString(16) : value,
    )
    return this.#ceremonies.obtain(
      key,
      () => new Ceremony(this.settings.seed, { ...parameters, rules: rulesAt(hardfork) }),
    )
  }
}
