import type { JsonReader } from '../../protocol/input/reader.js'
import type { Log } from '../../protocol/log.js'
import type {
  BlockExpectation,
  Fixture,
  TransactionExpectation,
  WholeBlockExpectation,
} from './fixture.js'
import type { AccountDiff, StateDiff } from './state-diff.js'

const startFields = ['stateRoot', 'hash']
const blockFields = ['gasUsed', 'transactionsRoot', 'receiptsRoot', 'stateRoot', 'stateDiff']
const outcomeFields = ['hash', 'from', 'status', 'gasUsed', 'output', 'logs']

export function readStartExpectation(fixture: JsonReader): NonNullable<Fixture['expect']> {
  const expect = expectOf(fixture, startFields)
  return {
    stateRoot: expect?.optional('stateRoot')?.hash(),
    hash: expect?.optional('hash')?.hash(),
  }
}

export function readBlockExpectation(block: JsonReader): BlockExpectation | undefined {
  const expect = expectOf(block, blockFields)
  return expect && readBlockFields(expect)
}

export function readWholeBlockExpectation(block: JsonReader): WholeBlockExpectation | undefined {
  const expect = expectOf(block, [...blockFields, 'hash', 'transactions'])
  if (!expect) return undefined
  const transactions = expect.optional('transactions')?.array()
  return {
    hash: expect.optional('hash')?.hash(),
    ...readBlockFields(expect),
    transactions: transactions?.map((each) => readOutcome(closed(each, outcomeFields))),
  }
}

export function readTransactionExpectation(
  transaction: JsonReader,
): TransactionExpectation | undefined {
  const expect = expectOf(transaction, [...outcomeFields, 'rejected'])
  return expect && { rejected: expect.optional('rejected')?.string(), ...readOutcome(expect) }
}

export function readStateDiff(diff: JsonReader): StateDiff {
  return diff.map((key) => key.address(), readAccountDiff)
}

/** An expectation that stands beside `expect`, not inside it, would never be checked. */
function expectOf(owner: JsonReader, fields: readonly string[]): JsonReader | undefined {
  for (const name of fields) {
    const misplaced = owner.optional(name)
    if (misplaced) throw misplaced.error('belongs inside "expect"')
  }
  const expect = owner.optional('expect')
  return expect && closed(expect, fields)
}

/** Elsewhere unknown fields pass. Here one would look like a check and be none. */
function closed(object: JsonReader, fields: readonly string[]): JsonReader {
  for (const [key, value] of object.object(fields).entries()) {
    const name = key.string()
    if (fields.includes(name) || value.isNull || /^(?:[_$]|(?:comment|note)$)/.test(name)) continue
    throw key.error(`unknown field; use ${fields.join(', ')}, or start a remark's name with "_"`)
  }
  return object
}

function readBlockFields(expect: JsonReader): BlockExpectation {
  const stateDiff = expect.optional('stateDiff')
  return {
    gasUsed: expect.optional('gasUsed')?.quantity(),
    transactionsRoot: expect.optional('transactionsRoot')?.hash(),
    receiptsRoot: expect.optional('receiptsRoot')?.hash(),
    stateRoot: expect.optional('stateRoot')?.hash(),
    stateDiff: stateDiff && readStateDiff(stateDiff),
  }
}

function readOutcome(expect: JsonReader): TransactionExpectation {
  return {
    hash: expect.optional('hash')?.hash(),
    from: expect.optional('from')?.address(),
    status: expect.optional('status')?.quantity(),
    gasUsed: expect.optional('gasUsed')?.quantity(),
    output: expect.optional('output')?.bytes(),
    logs: expect.optional('logs')?.array().map(readLog),
  }
}

function readLog(log: JsonReader): Log {
  log.object(['address', 'topics', 'data'])
  return {
    address: log.field('address').address(),
    topics: log
      .field('topics')
      .array()
      .map((topic) => topic.hash()),
    data: log.field('data').bytes(),
  }
}

function readAccountDiff(account: JsonReader): AccountDiff | null {
  if (account.isNull) return null
  closed(account, ['nonce', 'balance', 'code', 'storage'])
  const readWord = (word: JsonReader): bigint => word.word()
  return {
    nonce: account.optional('nonce')?.quantity(64),
    balance: account.optional('balance')?.quantity(),
    code: account.optional('code')?.bytes(),
    storage: account.optional('storage')?.map(readWord, readWord),
  }
}
