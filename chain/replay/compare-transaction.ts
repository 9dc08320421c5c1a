import { InvalidTransactionError } from '../../evm/invalid-transaction.js'
import type { TransactionOutcome } from '../../evm/runner.js'
import type { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import { bytesToHex, equalBytes } from '../../protocol/bytes.js'
import type { Log } from '../../protocol/log.js'
import { InvalidSignatureError } from '../../protocol/signature/signature.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import { callsOf } from '../../protocol/transaction/transaction.js'
import type { Difference } from './case.js'
import { compareValue } from './compare-values.js'
import type { TransactionExpectation } from './fixture.js'
import type { ReplayedTransaction } from './fixture-chain.js'

export function compareTransaction(
  expected: TransactionExpectation,
  actual: ReplayedTransaction,
  describer: AbiDescriber,
): Difference | undefined {
  const { signed, outcome } = actual
  const difference =
    compareInclusion(expected, actual, describer) ??
    compareValue<string>('hash', expected.hash, signed?.hash ?? 'none') ??
    (expected.from && compareValue<string>('from', expected.from, senderOf(signed))) ??
    (outcome && compareOutcome(expected, signed, outcome, describer))
  return difference && { ...difference, details: signed && describeCalls(signed, describer) }
}

/** A line for each call, by name where its function is known. */
export function describeCalls(signed: SignedTransaction, describer: AbiDescriber): string[] {
  return callsOf(signed.transaction).map(({ to, data }) => {
    if (!to) return 'creates a contract'
    return `calls ${to} ${describer.call(to, data)?.text ?? `with ${data.length} bytes`}`
  })
}

/** Such as `success` or `revert Unauthorized()`. */
export function describeStatus(
  outcome: Pick<TransactionOutcome, 'status' | 'haltReason' | 'output'>,
  describer: AbiDescriber,
): string {
  if (outcome.status === 'halt') return `halt ${outcome.haltReason}`
  if (outcome.status === 'success') return 'success'
  return `revert ${describer.revert(outcome.output)?.text ?? bytesToHex(outcome.output)}`
}

function compareInclusion(
  expected: TransactionExpectation,
  { outcome, rejection }: ReplayedTransaction,
  describer: AbiDescriber,
): Difference | undefined {
  if (outcome) {
    if (expected.rejected === undefined) return undefined
    const actual = `included: ${describeStatus(outcome, describer)}`
    return { field: 'rejected', expected: `rejected: ${expected.rejected}`, actual }
  }
  const { rejected, status, gasUsed, output, logs } = expected
  if (rejected !== undefined && (status ?? gasUsed ?? output ?? logs) === undefined)
    return undefined
  const reason = rejection instanceof InvalidTransactionError ? ` (${rejection.reason})` : ''
  return {
    field: 'rejected',
    expected: 'included',
    actual: `rejected${reason}: ${rejection.message}`,
  }
}

function senderOf(signed: SignedTransaction | undefined): string {
  try {
    return signed?.sender ?? 'none'
  } catch (error) {
    if (error instanceof InvalidSignatureError) return 'none'
    throw error
  }
}

/** Causes come before their effects: the fee's log, for one, follows from the gas. */
function compareOutcome(
  expected: TransactionExpectation,
  signed: SignedTransaction,
  outcome: TransactionOutcome,
  describer: AbiDescriber,
): Difference | undefined {
  const status = compareValue('status', expected.status, outcome.status === 'success' ? 1n : 0n)
  if (status) {
    const error = expected.output && describer.revert(expected.output)?.text
    const failure = error ? `revert ${error}` : 'failure'
    const expectedDecoded = expected.status === 1n ? 'success' : failure
    return { ...status, expectedDecoded, actualDecoded: describeStatus(outcome, describer) }
  }
  if (expected.output && !equalBytes(expected.output, outcome.output)) {
    const last = callsOf(signed.transaction).at(-1)
    const decode = (output: Uint8Array): string | undefined =>
      outcome.status === 'success'
        ? last?.to && describer.result(last.to, last.data, output)?.text
        : describer.revert(output, last?.to)?.text
    return {
      field: 'output',
      expected: bytesToHex(expected.output),
      actual: bytesToHex(outcome.output),
      expectedDecoded: decode(expected.output),
      actualDecoded: outcome.haltReason ? `halt ${outcome.haltReason}` : decode(outcome.output),
    }
  }
  return (
    compareValue('gasUsed', expected.gasUsed, outcome.gasUsed) ??
    (expected.logs && compareLogs(expected.logs, outcome.logs, describer))
  )
}

function compareLogs(
  expectedLogs: readonly Log[],
  actualLogs: readonly Log[],
  describer: AbiDescriber,
): Difference | undefined {
  for (let index = 0; index < Math.max(expectedLogs.length, actualLogs.length); index++) {
    const expected = expectedLogs[index]
    const actual = actualLogs[index]
    const difference = compareLog(`logs[${index}]`, expected, actual)
    if (!difference) continue
    return {
      ...difference,
      expectedDecoded: expected && describer.log(expected)?.text,
      actualDecoded: actual && describer.log(actual)?.text,
    }
  }
  return undefined
}

function compareLog(
  field: string,
  expected: Log | undefined,
  actual: Log | undefined,
): Difference | undefined {
  if (!expected || !actual) return { field, expected: logText(expected), actual: logText(actual) }
  return (
    compareValue(`${field}.address`, expected.address, actual.address) ??
    compareValue(`${field}.topics`, topicsText(expected), topicsText(actual)) ??
    compareValue(`${field}.data`, bytesToHex(expected.data), bytesToHex(actual.data))
  )
}

function topicsText({ topics }: Log): string {
  return `[${topics.join(', ')}]`
}

function logText(log: Log | undefined): string {
  return log ? `${log.address} ${topicsText(log)} ${bytesToHex(log.data)}` : 'no log'
}
