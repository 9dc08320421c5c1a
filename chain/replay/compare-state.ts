import { seedPreimages } from '../../precompiles/describe/seed-preimages.js'
import { describeSlot, formatFields } from '../../precompiles/describe/slots.js'
import { SlotPreimages } from '../../precompiles/storage/slot-names.js'
import { type Address, bigIntToHex, wordToAddress } from '../../protocol/bytes.js'
import { callsOf } from '../../protocol/transaction/transaction.js'
import { MissingTrieNodeError } from '../../state/trie/errors.js'
import type { Difference } from './case.js'
import type { BlockRun, FixtureChain } from './fixture-chain.js'
import { type DiffEntry, diffEntries, type StateDiff, stateDiffOf } from './state-diff.js'

const unchanged = 'unchanged'

/** Holds a block's changes against a diff, in both directions. */
export async function compareStateDiff(
  diff: StateDiff,
  run: BlockRun,
  chain: FixtureChain,
): Promise<Difference | undefined> {
  const expectedEntries = diffEntries(diff)
  const actualEntries = diffEntries(stateDiffOf(run.changes))
  const differing = [...new Map([...expectedEntries, ...actualEntries]).values()].filter(
    ({ key }) => expectedEntries.get(key)?.value !== actualEntries.get(key)?.value,
  )
  const [first] = differing
  if (!first) return undefined

  const expected = expectedEntries.get(first.key)?.value
  const actual = actualEntries.get(first.key)?.value
  const { label, decode } = await decoderOf(first, run, chain, [...diff.keys()])
  const before = slotBefore(first, run)
  const details = before ? [`before the block: ${decode(before) ?? before}`] : []
  if (differing.length > 1) details.push(`${differing.length} values of stateDiff differ`)
  return {
    field: `stateDiff.${first.key}`,
    label,
    expected: expected ?? unchanged,
    actual: actual ?? unchanged,
    expectedDecoded: expected && decode(expected),
    actualDecoded: actual && decode(actual),
    details,
  }
}

interface EntryDecoder {
  readonly label?: string | undefined
  decode(value: string): string | undefined
}

async function decoderOf(
  { address, field, slot }: DiffEntry,
  run: BlockRun,
  chain: FixtureChain,
  addresses: readonly Address[],
): Promise<EntryDecoder> {
  if (field === 'nonce' || field === 'balance') return { decode: (value) => String(BigInt(value)) }
  const registry = chain.network.precompiles
  const { name, layout } = registry.at(address) ?? {}
  if (slot === undefined || !layout) return { label: name, decode: () => undefined }

  // Watching for keys slows every load and store, so the block runs again only now.
  const preimages = new SlotPreimages()
  await chain.execute(run.block, () => ({ observer: { preimages, step: () => undefined } }))
  if (preimages.fieldsAt(layout.root, slot).length === 0) {
    const words = topicsOf(run)
    const inTopics = words.filter((word) => word >> 160n === 0n).map(wordToAddress)
    seedPreimages(preimages, layout, {
      addresses: [...partiesOf(run), ...addresses, ...inTopics],
      words,
    })
  }
  const fieldsIn = (word: bigint): ReturnType<typeof describeSlot> =>
    describeSlot(registry, preimages, { address, slot }, word)
  const paths = fieldsIn(0n).map(({ path }) => path)
  return {
    label: `${name} ${paths.join(', ')}`.trim(),
    decode: (value) => formatFields(fieldsIn(BigInt(value))) || undefined,
  }
}

function slotBefore({ address, slot }: DiffEntry, { before }: BlockRun): string | undefined {
  try {
    return slot === undefined ? undefined : bigIntToHex(before.storage(address, slot), 32)
  } catch (error) {
    // A witness need not hold a slot that the block left alone.
    if (error instanceof MissingTrieNodeError) return undefined
    throw error
  }
}

function partiesOf({ transactions }: BlockRun): Address[] {
  return transactions.flatMap(({ signed, outcome }) =>
    outcome ? [signed.sender, ...callsOf(signed.transaction).flatMap(({ to }) => to ?? [])] : [],
  )
}

function topicsOf({ transactions }: BlockRun): bigint[] {
  const logs = transactions.flatMap(({ outcome }) => outcome?.logs ?? [])
  return logs.flatMap(({ topics }) => topics.slice(1).map(BigInt))
}
