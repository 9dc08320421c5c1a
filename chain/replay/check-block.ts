import { InvalidBlockError, type InvalidBlockReason } from '../../evm/block/invalid-block.js'
import type { AbiDescriber } from '../../precompiles/describe/abi-describer.js'
import type { Difference } from './case.js'
import { compareStateDiff } from './compare-state.js'
import { compareTransaction, describeCalls, describeStatus } from './compare-transaction.js'
import { compareValue } from './compare-values.js'
import type { FixtureBlock, TransactionExpectation, WholeBlock } from './fixture.js'
import type { BlockRun, FixtureChain } from './fixture-chain.js'

type Checked = { run: BlockRun; difference?: undefined } | { difference: Difference }

/** The reasons for which running the body again can tell more than the refusal does. */
const executionReasons: readonly InvalidBlockReason[] = [
  'Transaction',
  'GasUsed',
  'ReceiptsRoot',
  'LogsBloom',
  'StateRoot',
]
const maxListedTransactions = 20

/** Runs the chain's next block and holds it against all that the fixture says of it. */
export async function checkBlock(
  chain: FixtureChain,
  block: FixtureBlock,
  describer: AbiDescriber,
): Promise<Checked> {
  if (block.kind === 'whole') {
    const difference = checkLinks(chain, block)
    if (difference) return { difference }
  }
  let run: BlockRun
  try {
    run = block.kind === 'whole' ? await chain.import(block) : await chain.execute(block)
  } catch (error) {
    if (!(error instanceof InvalidBlockError)) throw error
    return { difference: await explainRefusal(error, chain, block, describer) }
  }
  const { expect = {} } = block
  const difference =
    compareTransactions(run, describer) ??
    compareValue('gasUsed', expect.gasUsed, run.gasUsed) ??
    (expect.stateDiff && (await compareStateDiff(expect.stateDiff, run, chain))) ??
    compareValue('transactionsRoot', expect.transactionsRoot, run.transactionsRoot) ??
    compareValue('receiptsRoot', expect.receiptsRoot, run.receiptsRoot) ??
    compareValue('stateRoot', expect.stateRoot, run.state.root)
  return difference ? { difference } : { run }
}

/** What can be told of a whole block without running it. */
function checkLinks(chain: FixtureChain, whole: WholeBlock): Difference | undefined {
  const { block, parentHeader, expect } = whole
  const { header, transactions } = block
  const listed = expect?.transactions && BigInt(expect.transactions.length)
  const difference =
    compareValue('hash', expect?.hash, header.hash) ??
    compareValue('transactions.length', listed, BigInt(transactions.length))
  if (difference || !parentHeader) return difference
  if (parentHeader.number < chain.head.number) {
    const actual = String(parentHeader.number)
    return { field: 'parentHeader.number', expected: `at least ${chain.head.number}`, actual }
  }
  return (
    compareValue('parentHeader.hash', header.parentHash, parentHeader.hash) ??
    compareValue('parentHeader.stateRoot', parentHeader.stateRoot, chain.state.root)
  )
}

function compareTransactions(run: BlockRun, describer: AbiDescriber): Difference | undefined {
  for (const [transaction, actual] of run.transactions.entries()) {
    const { note, expect = {} } = listingOf(run.block, transaction)
    const difference = compareTransaction(expect, actual, describer)
    if (difference) return { transaction, note, ...difference }
  }
  return undefined
}

function listingOf(
  block: FixtureBlock,
  index: number,
): { note?: string | undefined; expect?: TransactionExpectation | undefined } {
  if (block.kind === 'whole') return { expect: block.expect?.transactions?.[index] }
  return block.transactions[index] ?? {}
}

/** A root says only that something differs, so a finer expectation speaks first if there is one. */
async function explainRefusal(
  error: InvalidBlockError,
  chain: FixtureChain,
  block: FixtureBlock,
  describer: AbiDescriber,
): Promise<Difference> {
  const { reason, message, mismatch, transactionIndex: transaction } = error
  const refused = `a node refuses the block (${reason}): ${message}`
  const difference: Difference = mismatch
    ? { field: mismatch.field, expected: mismatch.header, actual: mismatch.computed }
    : { transaction, field: 'block', expected: 'valid', actual: `invalid (${reason}): ${message}` }
  if (!executionReasons.includes(reason)) {
    return { ...difference, details: mismatch && [`a node refuses the block (${reason})`] }
  }

  const run = await chain.execute(block)
  const stateDiff = block.expect?.stateDiff
  const finer =
    compareTransactions(run, describer) ??
    (stateDiff && (await compareStateDiff(stateDiff, run, chain)))
  if (finer) return { ...finer, details: [...(finer.details ?? []), refused] }
  const details = [`a node refuses the block (${reason})`, ...summaryOf(run, describer)]
  return { ...difference, details }
}

function summaryOf({ transactions }: BlockRun, describer: AbiDescriber): string[] {
  const lines = transactions.slice(0, maxListedTransactions).map(({ signed, outcome }, index) => {
    if (!outcome) return `transaction ${index}: rejected`
    const calls = signed.isSystem ? 'system' : describeCalls(signed, describer).join('; ')
    const status = describeStatus(outcome, describer)
    return `transaction ${index}: ${status}, ${outcome.gasUsed} gas, ${calls}`
  })
  const rest = transactions.length - lines.length
  return rest > 0 ? [...lines, `and ${rest} more transactions`] : lines
}
