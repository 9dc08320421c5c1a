import { transactionsRoot } from '../../evm/block/header-checks.js'
import { decodeTempoBlock, type TempoBlock } from '../../protocol/block.js'
import { bigIntToHex, type Hex } from '../../protocol/bytes.js'
import { InputError } from '../../protocol/errors.js'
import type { Sealed, TempoHeader } from '../../protocol/header.js'
import { JsonReader } from '../../protocol/input/reader.js'
import { encodeReceipt, type Receipt } from '../../protocol/receipt.js'
import { orderedTrieRoot } from '../../state/trie/ordered-root.js'
import { type Endpoint, type RemoteCall, resultOf } from './endpoint.js'
import { EndpointError, InvalidAnswerError } from './errors.js'
import { readHeader, readReceipt, readTransaction } from './read-block.js'

export interface RemoteBlock {
  readonly block: TempoBlock
  readonly receipts: readonly Receipt[]
}

/** The numbers from `first` to `last`, both included. */
export function numbersFrom(first: bigint, last: bigint): bigint[] {
  return Array.from({ length: Number(last - first) + 1 }, (_, index) => first + BigInt(index))
}

export async function fetchHeader(
  endpoint: Endpoint,
  number: bigint | 'latest',
): Promise<Sealed<TempoHeader>> {
  return headerIn(endpoint, await endpoint.request(...blockCall(number, false)), number)
}

export async function fetchHeaders(
  endpoint: Endpoint,
  numbers: readonly bigint[],
): Promise<Sealed<TempoHeader>[]> {
  const answers = await endpoint.batch(numbers.map((number) => blockCall(number, false)))
  return numbers.map((number, index) => headerIn(endpoint, resultOf(answers[index]), number))
}

export function checkParent(
  endpoint: Endpoint,
  parent: Sealed<TempoHeader>,
  child: Sealed<TempoHeader>,
): void {
  if (child.parentHash === parent.hash) return
  const reason = `block ${parent.number} is ${parent.hash}, but the parent of block ${child.number} is ${child.parentHash}`
  throw new InvalidAnswerError(endpoint.origin, reason)
}

/** Blocks with their receipts, each checked against the roots in its header. */
export async function fetchBlocks(
  endpoint: Endpoint,
  numbers: readonly bigint[],
): Promise<RemoteBlock[]> {
  const answers = await endpoint.batch(
    numbers.flatMap((number): RemoteCall[] => [
      blockCall(number, true),
      ['debug_getRawBlock', bigIntToHex(number)],
      ['eth_getBlockReceipts', bigIntToHex(number)],
    ]),
  )
  const blocks: RemoteBlock[] = []
  for (const [index, number] of numbers.entries()) {
    const [json, raw, listed] = answers.slice(3 * index)
    const block = blockIn(endpoint, number, resultOf(json), served(raw))
    blocks.push({ block, receipts: await receiptsOf(endpoint, block, served(listed)) })
  }
  return blocks
}

function served(answer: unknown): JsonReader | undefined {
  return answer instanceof JsonReader && !answer.isNull ? answer : undefined
}

function blockCall(number: bigint | 'latest', withTransactions: boolean): RemoteCall {
  const id = number === 'latest' ? number : bigIntToHex(number)
  return ['eth_getBlockByNumber', id, withTransactions]
}

function headerIn(
  endpoint: Endpoint,
  json: JsonReader,
  number: bigint | 'latest',
): Sealed<TempoHeader> {
  if (json.isNull) throw new InputError(`${endpoint.origin} has no block ${number}`)
  return endpoint.reading(() => {
    const header = json.within(() => readHeader(json))
    if (number === 'latest' || header.number === number) return header
    throw json.error(`block ${header.number} came for block ${number}`)
  })
}

function blockIn(
  endpoint: Endpoint,
  number: bigint,
  json: JsonReader,
  raw: JsonReader | undefined,
): TempoBlock {
  const header = headerIn(endpoint, json, number)
  const transactions = endpoint.reading(() =>
    raw
      ? decodeTempoBlock(raw.bytes()).transactions
      : json.field('transactions').array().map(readTransaction),
  )
  checkRoot(endpoint, header, 'transactionsRoot', transactionsRoot(transactions))
  return { header, transactions, ommers: [], withdrawals: [] }
}

async function receiptsOf(
  endpoint: Endpoint,
  { header, transactions }: TempoBlock,
  listed: JsonReader | undefined,
): Promise<Receipt[]> {
  const calls = transactions.map(({ hash }): RemoteCall => ['eth_getTransactionReceipt', hash])
  const list = listed
    ? endpoint.reading(() => listed.array())
    : (await endpoint.batch(calls)).map(resultOf)
  if (list.some((json) => json.isNull))
    throw new EndpointError(
      `${endpoint.origin} does not have the receipts of block ${header.number}`,
    )
  const receipts = endpoint.reading(() => list.map(readReceipt))
  checkRoot(endpoint, header, 'receiptsRoot', orderedTrieRoot(receipts.map(encodeReceipt)))
  return receipts
}

function checkRoot(
  endpoint: Endpoint,
  header: TempoHeader,
  field: 'transactionsRoot' | 'receiptsRoot',
  actual: Hex,
): void {
  if (header[field] === actual) return
  const reason = `the ${field} of block ${header.number} is ${header[field]}, but what came with it gives ${actual}`
  throw new InvalidAnswerError(endpoint.origin, reason)
}
