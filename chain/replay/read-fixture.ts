import type { ZoneRuntimeSet, ZoneRuntimes } from '../../evm/tempo/activation.js'
import { decodeTempoBlock } from '../../protocol/block.js'
import type { Hex } from '../../protocol/bytes.js'
import { type Genesis, readGenesis } from '../../protocol/genesis.js'
import { keccak256Hex } from '../../protocol/hash.js'
import { decodeTempoHeader, type Sealed, type TempoHeader } from '../../protocol/header.js'
import { quote } from '../../protocol/input/json-path.js'
import { JsonReader } from '../../protocol/input/reader.js'
import { decodeTransaction } from '../../protocol/transaction/envelope.js'
import { impersonatedSender } from '../../protocol/transaction/sign.js'
import type { SignedTransaction } from '../../protocol/transaction/signed-transaction.js'
import {
  type EnvironmentBlock,
  type Fixture,
  type FixtureBlock,
  type FixtureTransaction,
  type FixtureWitness,
  fixtureFormat,
  type WholeBlock,
} from './fixture.js'
import {
  readBlockExpectation,
  readStartExpectation,
  readStateDiff,
  readTransactionExpectation,
  readWholeBlockExpectation,
} from './read-expectations.js'

const textFields = ['format', 'name', 'description', 'source']
const environmentFields = [
  'number',
  'timestamp',
  'coinbase',
  'gasLimit',
  'baseFeePerGas',
  'mixHash',
]
const commonBlockFields = ['transactions', 'expect', 'setState', 'impersonated']

/** Throws a `JsonInputError`, or a `NotImplementedError` for a fork that we do not run. */
export function readFixture(json: JsonReader): Fixture {
  checkFixtureFormat(json)
  const witness = json.optional('witness')
  const zoneRuntimes = json.optional('zoneRuntimes')
  const genesis = json.field('genesis')
  return {
    name: json.optional('name')?.string(),
    description: json.optional('description')?.string(),
    source: json.optional('source')?.string(),
    genesis: witness ? readGenesisWithoutState(genesis) : readGenesis(genesis),
    witness: witness && readWitness(witness),
    zoneRuntimes: zoneRuntimes && readZoneRuntimes(zoneRuntimes),
    expect: readStartExpectation(json),
    blocks: readBlocks(json.field('blocks')),
  }
}

export function checkFixtureFormat(json: JsonReader): void {
  const format = json.optional('format')
  if (format && format.string() !== fixtureFormat) {
    throw format.error(`unknown format ${quote(format.string())}; expected "${fixtureFormat}"`)
  }
  if (!format && json.optional('config') && json.optional('alloc')) {
    throw json.error('is a genesis.json, not a fixture: it has no blocks to run')
  }
  json.object([...textFields, 'genesis', 'witness', 'zoneRuntimes', 'expect', 'blocks'])
  json.field('format')
}

function readZoneRuntimes(runtimes: JsonReader): ZoneRuntimes {
  runtimes.object(['initial', 'upgraded'])
  const initial = runtimes.optional('initial')
  const upgraded = runtimes.optional('upgraded')
  if (!initial && !upgraded) throw runtimes.error('must have "initial", "upgraded" or both')
  return {
    initial: initial && readRuntimeSet(initial),
    upgraded: upgraded && readRuntimeSet(upgraded),
  }
}

function readRuntimeSet(set: JsonReader): ZoneRuntimeSet {
  set.object(['portal', 'verifier', 'messenger'])
  return {
    portal: set.field('portal').bytes(),
    verifier: set.field('verifier').bytes(),
    messenger: set.field('messenger').bytes(),
  }
}

function readGenesisWithoutState(genesis: JsonReader): Genesis {
  const alloc = genesis.optional('alloc')
  if (alloc?.entries().length) throw alloc.error('must be empty: "witness" takes its place')
  const completed = { genesis: { gasLimit: 0, ...(genesis.value as object), alloc: {} } }
  return readGenesis(new JsonReader(completed, genesis.source).field('genesis'))
}

function readWitness(witness: JsonReader): FixtureWitness {
  witness.object(['state', 'codes', 'headers'])
  const list = witness.field('headers')
  // Nodes differ on the order of the list.
  const ancestors = list
    .array()
    .map((json) => ({ json, header: readHeader(json) }))
    .sort((left, right) => Number(left.header.number - right.header.number))
  if (ancestors.length === 0) throw list.error("must hold the first block's parent")
  for (const [index, { json, header }] of ancestors.entries()) {
    const child = ancestors[index + 1]?.header
    if (child && child.parentHash !== header.hash) {
      throw json.error(`is not the parent of the next header, block ${child.number}`)
    }
  }
  const bytesOf = (json: JsonReader): Uint8Array => json.bytes()
  return {
    state: witness.field('state').array().map(bytesOf),
    codes: witness.optional('codes')?.array().map(bytesOf) ?? [],
    headers: ancestors.map(({ header }) => header),
  }
}

function readHeader(json: JsonReader): Sealed<TempoHeader> {
  return json.within(() => decodeTempoHeader(json.bytes()))
}

function readBlocks(list: JsonReader): FixtureBlock[] {
  const blocks: FixtureBlock[] = []
  for (const json of list.array()) {
    json.object(['rlp', 'parentHeader', ...environmentFields, ...commonBlockFields])
    const isWhole = json.optional('rlp') || !environmentFields.some((key) => json.optional(key))
    const block = isWhole ? readWholeBlock(json) : readEnvironmentBlock(json)
    if (block.kind === 'whole' && !block.parentHeader && blocks.at(-1)?.kind === 'environment') {
      throw json.error('needs a "parentHeader", because the block before it has no header')
    }
    const setState = json.optional('setState')
    const impersonated = json.optional('impersonated')
    blocks.push({
      ...block,
      setState: setState && readStateDiff(setState),
      impersonated: impersonated && readImpersonated(impersonated, block),
    })
  }
  return blocks
}

function readWholeBlock(json: JsonReader): WholeBlock {
  const rlp = json.field('rlp')
  for (const name of [...environmentFields, 'transactions']) {
    const stray = json.optional(name)
    if (stray) throw stray.error('has no place beside "rlp", which holds the whole block')
  }
  const parentHeader = json.optional('parentHeader')
  return {
    kind: 'whole',
    block: rlp.within(() => decodeTempoBlock(rlp.bytes())),
    parentHeader: parentHeader && readHeader(parentHeader),
    expect: readWholeBlockExpectation(json),
  }
}

function readEnvironmentBlock(json: JsonReader): EnvironmentBlock {
  const stray = json.optional('parentHeader')
  if (stray) throw stray.error('has no place in a block without "rlp"')
  return {
    kind: 'environment',
    number: json.field('number').quantity(64),
    timestamp: json.field('timestamp').quantity(64),
    coinbase: json.field('coinbase').address(),
    gasLimit: json.field('gasLimit').quantity(64),
    baseFeePerGas: json.field('baseFeePerGas').quantity(64),
    mixHash: json.field('mixHash').hash(),
    transactions: json.field('transactions').array().map(readTransaction),
    expect: readBlockExpectation(json),
  }
}

function readTransaction(json: JsonReader): FixtureTransaction {
  json.object(['note', 'raw', 'expect'])
  return {
    note: json.optional('note')?.string(),
    raw: json.field('raw').bytes(),
    expect: readTransactionExpectation(json),
  }
}

function readImpersonated(list: JsonReader, block: FixtureBlock): Hex[] {
  const byHash = new Map<Hex, () => SignedTransaction>(
    block.kind === 'whole'
      ? block.block.transactions.map((signed) => [signed.hash, () => signed])
      : block.transactions.map(({ raw }) => [keccak256Hex(raw), () => decodeTransaction(raw)]),
  )
  return list.array().map((json) => {
    const decode = byHash.get(json.hash())
    if (!decode) throw json.error('is not the hash of a transaction in this block')
    if (!impersonatedSender(json.within(decode).signature)) {
      throw json.error('the signature of this transaction holds no impersonated sender')
    }
    return json.hash()
  })
}
