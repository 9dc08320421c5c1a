import { BlockExecutor } from '../evm/block/executor.js'
import type { Address } from '../protocol/bytes.js'
import { InputError } from '../protocol/errors.js'
import { impersonatedSender } from '../protocol/transaction/sign.js'
import { combineChanges, differenceOf } from '../state/changes.js'
import { StateOverlay } from '../state/overlay.js'
import type { StateChanges, StateReader } from '../state/reader.js'
import { blockHashes, type Chain } from './chain.js'
import type { SimulatedNode } from './node.js'
import type { EnvironmentBlock, FixtureBlock, WholeBlock } from './replay/fixture.js'
import { type StateDiff, stateDiffOf } from './replay/state-diff.js'
import { type FixtureJson, fixtureToJson } from './replay/write-fixture.js'
import { PrunedHistoryError, type StoredBlock } from './store/chain-store.js'

export interface FixtureLabels {
  readonly name?: string | undefined
  readonly description?: string | undefined
}

/** The canonical chain, with the cheats since its head, as a fixture that `replay` passes. */
export function exportFixture(node: SimulatedNode, labels: FixtureLabels): Promise<FixtureJson> {
  return node.inTurn(async () => {
    const { chain } = node
    const { store, genesis, network } = chain
    if (store.earliest > 0n) {
      throw new InputError(
        `a fixture starts at the genesis, but this chain's history is kept only from block ${store.earliest} on: it was pruned, or forked from another node`,
      )
    }
    const blocks: FixtureBlock[] = []
    for (const stored of blocksUpTo(chain, node.head.number, 1n)) {
      blocks.push(await chain.withState(() => fixtureBlockOf(chain, stored)))
    }
    if (node.cheats.size > 0) blocks.push(await chain.withState(() => closingBlock(node)))
    const expect = { stateRoot: store.state(0n).root, hash: store.blockHash(0n) }
    const { name, description } = labels
    const { zoneRuntimes } = network
    const source = 'tempo-sim'
    return fixtureToJson({ name, description, source, genesis, zoneRuntimes, expect, blocks })
  })
}

/** A mined block with its cheats and all that it produced. It reads state: see `withState`. */
export function fixtureBlockOf(chain: Chain, stored: StoredBlock): WholeBlock {
  const { block, transactions, cheats, changes } = stored
  const { number, hash } = block.header
  const start = withCheats(chain.store.state(number - 1n), cheats)
  const ownChanges =
    cheats.size === 0 ? changes : differenceOf(start, chain.store.state(number), [cheats, changes])
  return {
    kind: 'whole',
    block,
    setState: setStateOf(chain, number - 1n, cheats),
    impersonated: block.transactions
      .filter(({ signature }) => impersonatedSender(signature))
      .map((signed) => signed.hash),
    expect: {
      hash,
      stateDiff: stateDiffOf(ownChanges),
      transactions: transactions.map(({ signed, status, gasUsed, output, receipt }) => ({
        hash: signed.hash,
        from: signed.sender,
        status: status === 'success' ? 1n : 0n,
        gasUsed,
        output,
        logs: receipt.logs,
      })),
    },
  }
}

/**
 * Cheats that no block has taken in yet go into one without transactions or a header. It has the
 * head's time, so that it activates no fork.
 */
async function closingBlock({ chain, head, cheats }: SimulatedNode): Promise<EnvironmentBlock> {
  const parentState = chain.store.state(head.number)
  const input = { header: head, skipsSystemCalls: true, blockHash: blockHashes(chain) }
  const executor = new BlockExecutor(chain.network, withCheats(parentState, cheats), input)
  await executor.start()
  const { state } = parentState.apply(combineChanges(parentState, cheats, executor.state.changes()))
  const { timestamp, beneficiary: coinbase, gasLimit, baseFeePerGas = 0n, mixHash } = head
  return {
    kind: 'environment',
    number: head.number + 1n,
    timestamp,
    coinbase,
    gasLimit,
    baseFeePerGas,
    mixHash,
    setState: setStateOf(chain, head.number, cheats),
    transactions: [],
    expect: { stateRoot: state.root },
  }
}

function withCheats(state: StateReader, cheats: StateChanges): StateReader {
  const overlay = new StateOverlay(state)
  overlay.apply(cheats)
  return overlay
}

function setStateOf(chain: Chain, parentNumber: bigint, cheats: StateChanges): StateDiff {
  const diff = new Map(stateDiffOf(cheats))
  for (const [address, account] of diff) {
    if (!account || !cheats.get(address)?.storageWiped) continue
    // It was removed and made anew, which the format can say only by clearing each old slot.
    const cleared = slotsEverSet(chain, parentNumber, address).map((slot) => [slot, 0n] as const)
    diff.set(address, { ...account, storage: new Map([...cleared, ...(account.storage ?? [])]) })
  }
  return diff
}

function slotsEverSet(chain: Chain, last: bigint, address: Address): bigint[] {
  const later = Array.from(blocksUpTo(chain, last), ({ changes }) => changes.get(address))
  return [chain.genesis.alloc.get(address), ...later].flatMap((account) => [
    ...(account?.storage?.keys() ?? []),
  ])
}

function* blocksUpTo({ store }: Chain, last: bigint, first = 0n): Generator<StoredBlock> {
  for (let number = first; number <= last; number++) {
    const stored = store.block(number)
    if (!stored) throw new PrunedHistoryError(number, store.earliest)
    yield stored
  }
}
