import type { TransactionOutcome } from '../../../evm/runner.js'
import { AbiDescriber } from '../../../precompiles/describe/abi-describer.js'
import { describeSlot } from '../../../precompiles/describe/slots.js'
import { encodeCall } from '../../../precompiles/dispatch.js'
import type { PrecompileRegistry } from '../../../precompiles/registry.js'
import type { SlotPreimages } from '../../../precompiles/storage/slot-names.js'
import { feeManagerAddress } from '../../../protocol/addresses.js'
import { type Address, bigIntToHex, bytesToHex, equalBytes } from '../../../protocol/bytes.js'
import type { Log } from '../../../protocol/log.js'
import type { SignedTransaction } from '../../../protocol/transaction/signed-transaction.js'
import { callsOf } from '../../../protocol/transaction/transaction.js'
import { type AccountChange, emptyAccount } from '../../../state/reader.js'
import { describeStatus } from '../../replay/compare-transaction.js'
import { count, grouped, tokenAmount } from '../wording.js'
import type { Attempt } from './attempt.js'
import type { Change, Result, Target } from './report.js'

type Included = Attempt & { readonly outcome: TransactionOutcome }

/** Tells how two attempts at one transaction differ, in the contracts' own names. */
export class Comparer {
  readonly #registry: PrecompileRegistry
  readonly describer: AbiDescriber

  constructor(registry: PrecompileRegistry) {
    this.#registry = registry
    this.describer = new AbiDescriber(registry)
  }

  target({ transaction }: SignedTransaction, other: Attempt | undefined): Target {
    const failed = other?.outcome?.status !== 'success' && other?.lastCall?.kind === 'CALL'
    const { to, data } = failed
      ? { to: other.lastCall.address, data: other.lastCall.input }
      : (callsOf(transaction)[0] ?? {})
    if (!to || !data) return { contract: 'new contract', function: 'create' }
    const selector = data.length < 4 ? 'fallback' : bytesToHex(data, 0, 4)
    const name = this.describer.call(to, data)?.name ?? selector
    return { address: to, contract: this.#registry.at(to)?.name ?? 'contract', function: name }
  }

  result({ outcome, refusal }: Attempt): Result {
    if (!outcome) {
      return { status: 'refused', gasUsed: 0, fee: '0', error: `refused: ${refusal.message}` }
    }
    const figures = { gasUsed: Number(outcome.gasUsed), fee: String(outcome.fee?.amount ?? 0n) }
    if (outcome.status === 'success') return { status: 'success', ...figures }
    const isSilent = outcome.status === 'revert' && outcome.output.length === 0
    const error = isSilent ? 'revert without data' : describeStatus(outcome, this.describer)
    return { status: 'reverted', ...figures, error }
  }

  /** Where the status changes, all else changes with it, and only the status is given. */
  changes(own: Attempt, other: Attempt, preimages: SlotPreimages): Change[] {
    const [before, after] = [this.result(own), this.result(other)]
    const texts = { before: before.error ?? 'success', after: after.error ?? 'success' }
    if (before.status === 'success' && after.status === 'reverted') {
      return [{ ...texts, kind: 'newlyReverting', after: texts.after + this.#hint(other) }]
    }
    if (before.status !== after.status) {
      const kinds = {
        refused: 'newlyRefused',
        success: 'newlySucceeding',
        reverted: 'failure',
      } as const
      return [{ ...texts, kind: kinds[after.status] }]
    }
    if (!own.outcome || !other.outcome) {
      return own.refusal?.reason === other.refusal?.reason ? [] : [{ ...texts, kind: 'failure' }]
    }
    const [first, second] = [own.outcome, other.outcome]
    const [output, otherOutput] = [bytesToHex(first.output), bytesToHex(second.output)]
    const hasNewOutput = first.status === 'success' && !equalBytes(first.output, second.output)
    return [
      ...differing('failure', texts.before, texts.after),
      ...(hasNewOutput ? differing('output', output, otherOutput) : []),
      ...this.#logChanges(first, second),
      ...this.#stateChanges(own, other, preimages),
      ...differing('gas', grouped(first.gasUsed), grouped(second.gasUsed)),
      ...differing('fee', feeText(first, second), feeText(second, first)),
    ]
  }

  /** The causes that a bare revert or halt does not tell. */
  #hint({ outcome, lastCall }: Attempt): string {
    if (outcome?.haltReason === 'OutOfGas') return ` (its limit is ${grouped(outcome.gasUsed)} gas)`
    if (!lastCall || outcome?.output.length !== 0) return ''
    const { address, input } = lastCall
    const [precompile, call] = [this.#registry.at(address), this.describer.call(address, input)]
    const method = precompile?.methods.filter(({ item }) => item.name === call?.name)
    if (!precompile || !call || method?.length !== 1) return ''
    const trailing =
      input.length - encodeCall(precompile, call.name, Object.values(call.args)).length
    return trailing > 0 ? ` (its calldata has ${count(trailing, 'trailing byte')})` : ''
  }

  #logChanges(first: TransactionOutcome, second: TransactionOutcome): Change[] {
    const [before, after] = [first, second].map((outcome) =>
      withoutFeeLog(outcome).map((log) => this.#logText(log)),
    ) as [string[], string[]]
    if (before.join('\n') === after.join('\n')) return []
    // Only what is in one list and not the other, so that a new log does not shift all the rest.
    const gone = [...before]
    const added = after.filter((text) => {
      const at = gone.indexOf(text)
      return at < 0 || gone.splice(at, 1).length === 0
    })
    if (gone.length + added.length === 0) {
      return differing('logs', before.join('; '), after.join('; '), 'order')
    }
    return Array.from({ length: Math.max(gone.length, added.length) }, (_, at) => ({
      kind: 'logs',
      before: gone[at] ?? 'no log',
      after: added[at] ?? 'no log',
    }))
  }

  #logText(log: Log): string {
    const raw = (): string => `[${log.topics.join(', ')}] ${bytesToHex(log.data)}`
    return `${this.describer.log(log)?.text ?? raw()} at ${log.address}`
  }

  #stateChanges(own: Included, other: Included, preimages: SlotPreimages): Change[] {
    const [first, second] = [own.outcome, other.outcome]
    const feeGap = (first.fee?.amount ?? 0n) - (second.fee?.amount ?? 0n)
    // What only the size of the fee explains is told once, as the fee.
    const followsFromFee = (address: Address, slot: bigint, gap: bigint): boolean => {
      const isCalled = [own, other].some(({ stored }) => stored.has(`${address}:${slot}`))
      const isFeeAccount = address === feeManagerAddress && !isCalled
      const isSameGap =
        (gap === feeGap || gap === -feeGap) && this.#registry.at(address) !== undefined
      return feeGap !== 0n && (isFeeAccount || isSameGap)
    }
    const changes: Change[] = []
    for (const address of new Set([...first.changes.keys(), ...second.changes.keys()])) {
      const [left, right] = [first.changes.get(address), second.changes.get(address)]
      changes.push(...accountChanges(address, left, right))
      for (const [slot, { before }] of new Map([
        ...(left?.storage ?? []),
        ...(right?.storage ?? []),
      ])) {
        const ownValue = left?.storage.get(slot)?.after ?? before
        const otherValue = right?.storage.get(slot)?.after ?? before
        if (ownValue === otherValue || followsFromFee(address, slot, ownValue - otherValue))
          continue
        changes.push(...this.#slotChanges(preimages, { address, slot }, ownValue, otherValue))
      }
    }
    return changes
  }

  #slotChanges(
    preimages: SlotPreimages,
    place: { address: Address; slot: bigint },
    before: bigint,
    after: bigint,
  ): Change[] {
    const name = this.#registry.at(place.address)?.name ?? place.address
    const afterFields = describeSlot(this.#registry, preimages, place, after)
    const named = describeSlot(this.#registry, preimages, place, before).flatMap(
      ({ path, value }, at) =>
        differing('storage', value, afterFields[at]?.value ?? value, `${name} ${path}`),
    )
    const subject = `${name} slot ${bigIntToHex(place.slot)}`
    return named.length > 0
      ? named
      : differing('storage', bigIntToHex(before), bigIntToHex(after), subject)
  }
}

export function differing(
  kind: Change['kind'],
  before: string,
  after: string,
  subject?: string,
): Change[] {
  return before === after ? [] : [{ kind, subject, before, after }]
}

function accountChanges(address: Address, left?: AccountChange, right?: AccountChange): Change[] {
  const [first = emptyAccount, second = emptyAccount] = [
    left ? left.after : right?.before,
    right ? right.after : left?.before,
  ]
  return (['nonce', 'balance', 'codeHash'] as const).flatMap((field) =>
    differing('storage', String(first[field]), String(second[field]), `${address} ${field}`),
  )
}

/** The protocol logs a fee that is not zero last, as a transfer. */
function withoutFeeLog({ logs, fee }: TransactionOutcome): readonly Log[] {
  const last = logs.at(-1)
  const isFeeLog =
    fee?.amount &&
    last?.address === fee.token &&
    last?.topics[2]?.endsWith(feeManagerAddress.slice(2))
  return isFeeLog ? logs.slice(0, -1) : logs
}

function feeText({ fee }: TransactionOutcome, other: TransactionOutcome): string {
  const amount = tokenAmount(fee?.amount ?? 0n)
  return fee?.token === other.fee?.token ? amount : `${amount} of ${fee?.token}`
}
