import { currentCommittee } from '../../precompiles/current-committee/precompile.js'
import { encodeCall } from '../../precompiles/dispatch.js'
import type { BlockEnvironment } from '../../protocol/block-environment.js'
import { type Address, zeroAddress, zeroHash } from '../../protocol/bytes.js'
import { type DkgOutcome, decodeDkgOutcome } from '../../protocol/dkg-outcome.js'
import { DecodingError } from '../../protocol/errors.js'
import { emptyRequestsHash, type TempoHeader } from '../../protocol/header.js'
import type { Receipt } from '../../protocol/receipt.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { callsOf } from '../../protocol/transaction/transaction.js'
import { Journal } from '../../state/journal.js'
import type { StateOverlay } from '../../state/overlay.js'
import { InvalidBlockError } from '../block/invalid-block.js'
import {
  collectRequests,
  recordHash,
  runSystemCall,
  systemContracts,
} from '../block/system-calls.js'
import type { Tracer } from '../frame.js'
import { InvalidTransactionError } from '../invalid-transaction.js'
import type { BlockInput, BlockRules } from '../network.js'
import { runTransaction, type TransactionOutcome } from '../runner.js'
import { type ActivationContext, applyForkChanges } from './activation.js'
import { Lanes } from './lanes.js'
import type { TempoProtocol } from './protocol.js'

export interface TempoBlockScope {
  readonly protocol: TempoProtocol
  readonly block: BlockEnvironment
  readonly input: BlockInput<TempoHeader>
  readonly activation: ActivationContext
  readonly depositContract: Address
}

/** What Tempo does before, between and after the transactions of one block. */
export class TempoBlockRules implements BlockRules {
  readonly #scope: TempoBlockScope
  readonly #lanes: Lanes

  constructor(scope: TempoBlockScope) {
    this.#scope = scope
    this.#lanes = new Lanes(scope.protocol.rules, scope.input)
  }

  async start(state: StateOverlay): Promise<void> {
    const { protocol, input, activation } = this.#scope
    const { parentHash, parentBeaconBlockRoot = zeroHash } = input.header
    if (!input.skipsSystemCalls) {
      await recordHash(this.#scope, state, systemContracts.blockHashes, parentHash)
      if (protocol.rules.runsBeaconSystemCalls) {
        await recordHash(this.#scope, state, systemContracts.beaconRoots, parentBeaconBlockRoot)
      }
    }
    const journal = new Journal(state)
    applyForkChanges(journal, protocol.rules, activation)
    state.apply(journal.changes())
  }

  async execute(
    state: StateOverlay,
    signed: SignedTransaction,
    tracer: Tracer | undefined,
  ): Promise<TransactionOutcome> {
    const { protocol, block } = this.#scope
    const coinbase = this.#lanes.place(signed)
    const environment = coinbase === block.coinbase ? block : { ...block, coinbase }
    const outcome = signed.isSystem
      ? await this.#runSystemTransaction(state, signed)
      : await runTransaction(protocol, environment, state, signed, { tracer })
    this.#lanes.count(signed, outcome.gasUsed)
    return outcome
  }

  async finish(
    state: StateOverlay,
    receipts: readonly Receipt[],
  ): ReturnType<BlockRules['finish']> {
    const { protocol, block, depositContract } = this.#scope
    this.#lanes.close()
    const endsEpoch = (block.number + 1n) % block.epochLength === 0n
    if (protocol.rules.hasCurrentCommittee && endsEpoch) await this.#recordCommittee(state)
    const requestsHash = protocol.rules.runsBeaconSystemCalls
      ? await collectRequests(this.#scope, state, receipts, depositContract)
      : emptyRequestsHash
    return { requestsHash, blobGasUsed: 0n }
  }

  async #runSystemTransaction(
    state: StateOverlay,
    signed: SignedTransaction,
  ): Promise<TransactionOutcome> {
    const input = callsOf(signed.transaction)[0]?.data ?? new Uint8Array()
    const outcome = await runSystemCall(this.#scope, state, {
      sender: zeroAddress,
      to: zeroAddress,
      input,
    })
    if (outcome.status === 'success') return outcome
    throw new InvalidTransactionError(
      'SystemTransactionFailed',
      'system transaction execution failed',
    )
  }

  async #recordCommittee(state: StateOverlay): Promise<void> {
    const { epoch, players } = boundaryOutcome(this.#scope.input.header.extraData)
    const input = encodeCall(currentCommittee, 'setCommitteeMembers', [epoch, players])
    const call = { sender: zeroAddress, to: currentCommittee.address, input }
    const outcome = await runSystemCall(this.#scope, state, call)
    if (outcome.status !== 'success') {
      throw new InvalidBlockError('SystemCall', 'the call that records the committee failed')
    }
    state.apply(outcome.changes)
  }
}

function boundaryOutcome(extraData: Uint8Array): DkgOutcome {
  try {
    return decodeDkgOutcome(extraData)
  } catch (cause) {
    if (!(cause instanceof DecodingError)) throw cause
    const message = `the last block of an epoch must carry a DKG outcome: ${cause.message}`
    throw new InvalidBlockError('DkgOutcome', message, { cause })
  }
}
