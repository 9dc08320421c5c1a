import type { HeaderTemplate } from '../../../evm/network.js'
import { InputError } from '../../../protocol/errors.js'
import type { TempoHeader } from '../../../protocol/header.js'
import { impersonatedSender } from '../../../protocol/transaction/sign.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { differenceOf } from '../../../state/changes.js'
import type { StateChanges, StateReader } from '../../../state/reader.js'
import { MissingCodeError, MissingTrieNodeError } from '../../../state/trie/errors.js'
import type { EnvironmentBlock, Fixture, TransactionExpectation } from '../../replay/fixture.js'
import { FixtureChain } from '../../replay/fixture-chain.js'
import { stateDiffOf } from '../../replay/state-diff.js'
import { type FixtureJson, fixtureToJson } from '../../replay/write-fixture.js'
import type { Attempt } from './attempt.js'

export interface Trial {
  readonly header: HeaderTemplate<TempoHeader>
  /** What the transaction started on. */
  readonly state: StateReader
  readonly signed: SignedTransaction
  readonly note: string
  readonly attempt: Attempt
}

/**
 * Writes the other fork's side as a fixture. Each transaction has a block of its own, whose
 * `setState` puts back the state that the transaction had in the recording.
 */
export class TrialRecorder {
  /** Transactions that need more than a bare block gives: a block hash, or more of a witness. */
  leftOut = 0
  readonly #start: Omit<Fixture, 'blocks'>
  readonly #chain: FixtureChain
  readonly #blocks: EnvironmentBlock[] = []
  #touched: StateChanges[] = []

  constructor(start: Omit<Fixture, 'blocks'>) {
    this.#start = start
    this.#chain = new FixtureChain(start)
  }

  /** Hears of every change to the recording's state. */
  touch(changes: StateChanges): void {
    this.#touched.push(changes)
  }

  async add({ header, state, signed, note, attempt }: Trial): Promise<void> {
    const chain = this.#chain
    const {
      number,
      timestamp,
      beneficiary: coinbase,
      gasLimit,
      baseFeePerGas = 0n,
      mixHash,
    } = header
    try {
      const block: EnvironmentBlock = {
        kind: 'environment',
        ...{ number, timestamp, coinbase, gasLimit, baseFeePerGas, mixHash },
        setState: stateDiffOf(differenceOf(chain.state, state, this.#touched)),
        impersonated: impersonatedSender(signed.signature) ? [signed.hash] : [],
        transactions: [{ note, raw: signed.encoded, expect: expectationOf(attempt) }],
      }
      const run = await chain.execute(block)
      const [outcome, expected] = [run.transactions[0]?.outcome, attempt.outcome]
      if (!isSame(expectationOf({ outcome }), expectationOf({ outcome: expected }))) {
        this.leftOut++
        return
      }
      chain.advance(run)
      this.#blocks.push({ ...block, expect: { stateDiff: stateDiffOf(run.changes) } })
      this.#touched = [run.changes]
    } catch (error) {
      const kinds = [MissingTrieNodeError, MissingCodeError, InputError]
      if (!kinds.some((kind) => error instanceof kind)) throw error
      this.leftOut++
    }
  }

  toJson(name: string, description: string): FixtureJson {
    return fixtureToJson({
      ...this.#start,
      name,
      description,
      source: 'tempo-sim',
      blocks: this.#blocks,
    })
  }
}

function expectationOf({
  outcome,
  refusal,
}: Partial<Pick<Attempt, 'outcome' | 'refusal'>>): TransactionExpectation {
  if (!outcome) return { rejected: refusal?.message ?? 'refused' }
  const { status, gasUsed, output, logs } = outcome
  return { status: status === 'success' ? 1n : 0n, gasUsed, output, logs }
}

function isSame(left: TransactionExpectation, right: TransactionExpectation): boolean {
  const spell = (_key: string, value: unknown): unknown =>
    typeof value === 'bigint' || value instanceof Uint8Array ? String(value) : value
  return JSON.stringify(left, spell) === JSON.stringify(right, spell)
}
