import { BlockExecutor } from '../../../evm/block/executor.js'
import type { BlockInput } from '../../../evm/network.js'
import { TempoNetwork } from '../../../evm/tempo/network.js'
import { isPayment } from '../../../evm/tempo/payments.js'
import { SlotPreimages } from '../../../precompiles/storage/slot-names.js'
import { InputError } from '../../../protocol/errors.js'
import { scheduleStartingAt } from '../../../protocol/fork-schedule.js'
import type { Hardfork } from '../../../protocol/hardforks.js'
import type { TempoHeader } from '../../../protocol/header.js'
import { type Rules, rulesAt } from '../../../protocol/rules.js'
import { maxFeePerGasOf } from '../../../protocol/transaction/pricing.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { StateOverlay } from '../../../state/overlay.js'
import { MissingCodeError, MissingTrieNodeError } from '../../../state/trie/errors.js'
import { checkBlock } from '../../replay/check-block.js'
import { type Fixture, type FixtureBlock, positionOf } from '../../replay/fixture.js'
import { FixtureChain } from '../../replay/fixture-chain.js'
import { changesOf } from '../../replay/state-diff.js'
import { grouped } from '../wording.js'
import { type Attempt, attempt } from './attempt.js'
import { BaseFees } from './base-fee.js'
import { Comparer, differing } from './compare.js'
import { TrialRecorder } from './recorder.js'
import type { Change, TransactionReport } from './report.js'

export interface TrialSettings {
  readonly to: Hardfork
  readonly keepBaseFee?: boolean | undefined
  readonly withFixture?: boolean | undefined
}

interface BlockScope {
  readonly own: BlockExecutor<TempoHeader>
  readonly ownRules: Rules
  readonly input: BlockInput<TempoHeader>
  readonly baseFee: bigint
}

type Position = Pick<TransactionReport, 'block' | 'index' | 'note'>

/**
 * Walks a fixture under its own rules, and tries each transaction under the other fork's on the
 * very state that it had. One that breaks therefore takes no later one with it.
 */
export class Trials {
  readonly transactions: TransactionReport[] = []
  readonly ownForks = new Set<Hardfork>()
  readonly warnings: string[] = []
  /** What the other fork read and the witness lacks. */
  readonly misses: (MissingTrieNodeError | MissingCodeError)[] = []
  readonly baseFees: BaseFees
  readonly recorder: TrialRecorder | undefined
  readonly #chain: FixtureChain
  readonly #network: TempoNetwork
  readonly #rules: Rules
  readonly #comparer: Comparer

  constructor(fixture: Fixture, { to, keepBaseFee = false, withFixture }: TrialSettings) {
    const { genesis, witness, zoneRuntimes } = fixture
    const chain = new FixtureChain(fixture)
    const config = { ...genesis.config, schedule: scheduleStartingAt(to) }
    // A time before any fork makes the network install what the fixture's state does not have yet.
    const timestamp = chain.network.rulesAt(chain.head.timestamp).upgradesZoneRuntimes ? 0n : -1n
    const onWarning = (message: string): void => void this.warnings.push(message)
    this.#chain = chain
    this.#network = new TempoNetwork({ config, timestamp }, { zoneRuntimes, onWarning })
    this.#rules = rulesAt(to)
    this.#comparer = new Comparer(chain.network.precompiles)
    this.baseFees = new BaseFees(this.#rules, chain.head, keepBaseFee)
    const start = { genesis: { ...genesis, config }, witness, zoneRuntimes }
    this.recorder = withFixture ? new TrialRecorder(start) : undefined
  }

  async runBlock(block: FixtureBlock): Promise<void> {
    const chain = this.#chain
    const { number, timestamp } = positionOf(block)
    const checked = await checkBlock(chain, block, this.#comparer.describer)
    if (checked.difference) {
      const { field, expected, actual } = checked.difference
      throw new InputError(
        `the fixture does not replay under its own rules, so there is nothing to compare with: in block ${number}, ${field} is ${actual} and should be ${expected}`,
      )
    }
    const { run } = checked
    const input = chain.inputOf(block)
    const ownRules = chain.network.rulesAt(timestamp)
    const baseFee = this.baseFees.next(ownRules, input.header.baseFeePerGas ?? 0n, run.gasUsed)
    const own = new BlockExecutor(chain.network, run.before, input)
    await own.start()
    this.ownForks.add(ownRules.hardfork)
    if (block.setState) this.recorder?.touch(changesOf(block.setState, chain.state))
    this.recorder?.touch(own.state.changes())

    for (const [index, { signed }] of run.transactions.entries()) {
      if (!signed || signed.isSystem) continue
      const note = block.kind === 'environment' ? block.transactions[index]?.note : undefined
      const position = { block: Number(number), index, note }
      this.transactions.push(
        await this.#compare({ own, ownRules, input, baseFee }, signed, position),
      )
    }
    this.recorder?.touch(run.changes)
    chain.advance(run)
  }

  async #compare(
    scope: BlockScope,
    signed: SignedTransaction,
    position: Position,
  ): Promise<TransactionReport> {
    const comparer = this.#comparer
    const { transaction } = signed
    const preimages = new SlotPreimages()
    const recordedFee = scope.input.header.baseFeePerGas ?? 0n
    const feeCap = maxFeePerGasOf(transaction)
    const isUnderpriced = recordedFee <= feeCap && feeCap < scope.baseFee

    const other = await this.#try(scope, signed, preimages, scope.baseFee, position)
    const repriced = isUnderpriced ? await this.#try(scope, signed, preimages, recordedFee) : other
    const own = await attempt(scope.own, signed, preimages)
    if (own.outcome) this.recorder?.touch(own.outcome.changes)

    const before = comparer.result(own)
    const after = typeof other === 'string' ? undefined : comparer.result(other)
    const changes: Change[] =
      typeof repriced === 'string'
        ? [{ kind: 'undetermined', before: before.error ?? 'success', after: repriced }]
        : comparer.changes(own, repriced, preimages)
    if (isUnderpriced && own.outcome) {
      const [cap, fee] = [grouped(feeCap), grouped(scope.baseFee)]
      const text = `refused: its fee cap of ${cap} is below the base fee of ${fee}`
      changes.unshift({ kind: 'underpriced', before: before.error ?? 'success', after: text })
    }
    const lane = (rules: Rules): string => (isPayment(rules, transaction) ? 'payment' : 'general')
    if (own.outcome) changes.push(...differing('lane', lane(scope.ownRules), lane(this.#rules)))
    return {
      ...position,
      hash: signed.hash,
      ...comparer.target(signed, typeof repriced === 'string' ? undefined : repriced),
      broken: before.status === 'success' && after !== undefined && after.status !== 'success',
      before,
      after,
      changes,
    }
  }

  /** Under the other fork, changing nothing. Gives the reason where the result cannot be known. */
  async #try(
    { own, input }: BlockScope,
    signed: SignedTransaction,
    preimages: SlotPreimages,
    baseFeePerGas: bigint,
    recordedAs?: Position,
  ): Promise<Attempt | string> {
    const header = { ...input.header, baseFeePerGas }
    try {
      const executor = new BlockExecutor(this.#network, own.state, {
        ...input,
        header,
        skipsSystemCalls: true,
      })
      await executor.start()
      const activation = executor.state.changes()
      const result = await attempt(executor, signed, preimages)
      if (recordedAs && this.recorder) {
        const state = new StateOverlay(own.state)
        state.apply(activation)
        this.recorder.touch(activation)
        const note = recordedAs.note ?? `transaction ${recordedAs.index}`
        await this.recorder.add({ header, state, signed, note, attempt: result })
      }
      return result
    } catch (error) {
      if (!(error instanceof MissingTrieNodeError || error instanceof MissingCodeError)) throw error
      this.misses.push(error)
      return `${this.#rules.hardfork} reads state that the witness lacks: ${error.message}`
    }
  }
}
