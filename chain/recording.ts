import { BlockExecutor } from '../evm/block/executor.js'
import type { Address } from '../protocol/bytes.js'
import { InputError } from '../protocol/errors.js'
import { impersonatedSender } from '../protocol/transaction/sign.js'
import { combineChanges, differenceOf } from '../state/changes.js'
import { StateOverlay } from '../state/overlay.js'
import type { AccountChange, StateChanges, StateReader } from '../state/reader.js'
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
    const first = store.block(0n)?.block.header
    if (!first) {
      throw new InputError(
        `a fixture starts at the genesis, but this chain's history is kept only from block ${store.earliest} on: it was pruned, or forked from another node`,
      )
    }
    const blocks: FixtureBlock[] = []
    for (let stored = store.block(1n); stored; ) {
      const current = stored
      blocks.push(...(await chain.withState(() => fixtureBlocksOf(chain, current))))
      stored = store.block(current.block.header.number + 1n)
    }
    if (node.cheats.size > 0) blocks.push(...(await chain.withState(() => closingBlocks(node))))
    return fixtureToJson({
      name: labels.name,
      description: labels.description,
      source: 'tempo-sim',
      genesis,
      zoneRuntimes: network.zoneRuntimes,
      expect: { stateRoot: first.stateRoot, hash: first.hash },
      blocks,
    })
  })
}

/** A mined block with its cheats and all that it produced. It reads state: see `withState`. */
export function fixtureBlocksOf(chain: Chain, stored: StoredBlock): FixtureBlock[] {
  const { block, transactions, cheats, changes } = stored
  const { number, hash } = block.header
  const start = withCheats(chain.store.state(number - 1n), cheats)
  const ownChanges =
    cheats.size === 0 ? changes : differenceOf(start, chain.store.state(number), [cheats, changes])
  const whole: WholeBlock = {
    kind: 'whole',
    block,
    setState: setStateOf(cheats, start),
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
  return [...removals(chain, number - 1n, cheats), whole]
}

/** Cheats that no block has taken in yet go into one without transactions or a header. */
async function closingBlocks({ chain, head, cheats }: SimulatedNode): Promise<FixtureBlock[]> {
  const parentState = chain.store.state(head.number)
  const start = withCheats(parentState, cheats)
  const input = { header: head, skipsSystemCalls: true, blockHash: blockHashes(chain) }
  const executor = new BlockExecutor(chain.network, start, input)
  await executor.start()
  const { state } = parentState.apply(combineChanges(parentState, cheats, executor.state.changes()))
  const block = stateBlock(chain, head.number, setStateOf(cheats, start))
  return [...removals(chain, head.number, cheats), { ...block, expect: { stateRoot: state.root } }]
}

function withCheats(state: StateReader, cheats: StateChanges): StateReader {
  const overlay = new StateOverlay(state)
  overlay.apply(cheats)
  return overlay
}

function isRemade({ storageWiped, after }: AccountChange): boolean {
  return storageWiped && after !== undefined
}

/** One `setState` cannot both remove an account and make it anew, so the removal goes first. */
function removals(chain: Chain, parentNumber: bigint, cheats: StateChanges): FixtureBlock[] {
  const removed = new Map<Address, null>()
  for (const [address, change] of cheats) if (isRemade(change)) removed.set(address, null)
  return removed.size === 0 ? [] : [stateBlock(chain, parentNumber, removed)]
}

function setStateOf(cheats: StateChanges, result: StateReader): StateDiff {
  const fromNothing = [...cheats].map(([address, change]): [Address, AccountChange] => [
    address,
    isRemade(change) ? { ...change, before: undefined, code: result.code(address) } : change,
  ])
  return stateDiffOf(new Map(fromNothing))
}

/** Only sets state. It has its parent's time, so that it activates no fork. */
function stateBlock({ store }: Chain, parentNumber: bigint, setState: StateDiff): EnvironmentBlock {
  const parent = store.block(parentNumber)?.block.header
  if (!parent) throw new PrunedHistoryError(parentNumber, store.earliest)
  const { timestamp, beneficiary: coinbase, gasLimit, baseFeePerGas = 0n, mixHash } = parent
  const environment = { timestamp, coinbase, gasLimit, baseFeePerGas, mixHash }
  return {
    kind: 'environment',
    number: parentNumber + 1n,
    ...environment,
    setState,
    transactions: [],
  }
}
